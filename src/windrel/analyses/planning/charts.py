"""The live charts of the weather windows and the outlook."""

from collections.abc import Iterator

from windrel.core.results import Results
from windrel.plotting.charts import Chart
from windrel.plotting.palette import TURBINE_LABELS


def charts(results: Results) -> Iterator[Chart]:
    windows = results["windows"].query("month > 0")
    windows = windows.assign(
        choice=[f"{row.duration_h:g} h below {row.limit:g} m/s" for row in windows.itertuples()]
    )
    chance = {"best_probability": "Chance"}
    wait = {"best_wait_mean_h": "Mean", "best_wait_p90_h": "Nine in ten within"}
    for lines, title, unit in (
        (chance, "The chance that a window starts at once", "Chance"),
        (wait, "The wait for a window", "Hours"),
    ):
        yield Chart.of(windows, "month", lines, title, "Month", unit, choose="Window")
    speeds = {"speed_p50": "Median", "speed_p10": "10% below", "speed_p90": "90% below"}
    for lines, title, unit in (
        (TURBINE_LABELS, "The turbine", "Chance"),
        (speeds, "The wind", "m/s"),
    ):
        title += " after the record's last value"
        both = lines | {f"observed_{key}": f"{text}, counted" for key, text in lines.items()}
        yield Chart.of(results["outlook"], "lead_h", both, title, "Hours ahead", unit)
