"""The live charts of the weather windows and the outlook."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.planning.findings import described_window
from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart, with_counted
from windrel.plotting.palette import TURBINE_LABELS, window_label


def charts(results: StudyTables) -> Iterator[Chart]:
    windows = results["windows"].query("month > 0")
    windows = windows.assign(choice=list(map(window_label, windows.limit, windows.duration_h)))
    windows["percent"] = 100 * windows.best_probability
    chance = {"percent": "Chance (%)"}
    wait = {"best_wait_mean_h": "Mean", "best_wait_p90_h": "Nine in ten within"}
    yield Chart.of(
        windows,
        "month",
        chance,
        title="The chance that a window starts at once",
        x_label="Month",
        y_label="% of the time",
        choose="Window",
        opens_on=window_label(*described_window(results)),
    )
    yield Chart.of(
        windows,
        "month",
        wait,
        title="The wait for a window",
        x_label="Month",
        y_label="Hours",
        choose="Window",
    )

    speeds = {"speed_p50": "Median", "speed_p10": "10% below", "speed_p90": "90% below"}
    yield Chart.of(
        as_drawn(results["outlook"]),
        "lead_h",
        with_counted(TURBINE_LABELS, "observed_{}"),
        title="The turbine after the record's last value",
        x_label="Hours ahead",
        y_label="Chance",
    )
    yield Chart.of(
        results["outlook"],
        "lead_h",
        with_counted(speeds, "observed_{}"),
        title="The wind after the record's last value",
        x_label="Hours ahead",
        y_label="m/s",
    )


def as_drawn(outlook: pd.DataFrame) -> pd.DataFrame:
    """Blank the restart of a turbine that produces now, and the unbroken run of one that stands."""
    is_producing = outlook.site.isin(outlook.site[outlook.no_stop > 0])
    outlook = outlook.copy()
    outlook.loc[is_producing, ["restart", "observed_restart"]] = float("nan")
    outlook.loc[~is_producing, ["no_stop", "observed_no_stop"]] = float("nan")
    return outlook
