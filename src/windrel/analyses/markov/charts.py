"""The live charts of the indicators, from each state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windrel.core.arrays import denser_at_first
from windrel.core.study_tables import StudyTables
from windrel.core.wording import speeds_in_words, step_in_words
from windrel.plotting.charts import Chart, with_counted

_POINTS = 50
_CHANCES = {
    "availability": "Producing",
    "reliability": "No stop yet",
    "maintainability": "Restarted",
}
_RATES = {
    "rocof": "Stops (ROCOF)",
    "rocor": "Restarts (ROCOR)",
    "roi": "Other changes (ROI)",
    "tmr": "All changes (TMR)",
}


def charts(results: StudyTables) -> Iterator[Chart]:
    model = results["indicators"].round({"time_h": 6})
    counted = results["observed_curves"].round({"time_h": 6})
    times = np.intersect1d(model.time_h, counted.time_h)
    if len(times) <= _POINTS / 3:  # the record's step is too coarse for a smooth line
        times = model.time_h.unique()
    if not len(times):
        return
    steps = {step_in_words(step_h) for step_h in results.step_h.values()}
    model_name = f"the {steps.pop()} model" if len(steps) == 1 else "the model of the record's step"
    shown_times = times[denser_at_first(len(times), _POINTS)]
    states = results["states"].rename(columns={"state": "initial_state"})
    states["choice"] = [_state_label(state) for state in states.itertuples()]
    table = (
        model[model.time_h.isin(shown_times)]
        .merge(counted, "left", ["site", "initial_state", "time_h"], suffixes=("", "_counted"))
        .merge(states[["site", "initial_state", "choice", "working"]])
    )
    stopped = ~table.working.astype(bool)
    table.loc[stopped, ["reliability", "reliability_counted"]] = np.nan
    table.loc[table.availability.isna(), [f"{name}_counted" for name in _CHANCES]] = np.nan
    table.loc[~stopped, ["maintainability", "maintainability_counted"]] = np.nan
    pooled = results["long_run"].pivot(index="site", columns="indicator", values="observed")
    # The record has only the long-run rates, which are drawn where a curve ends.
    is_end_of_curve = (table.time_h == shown_times[-1]) & table.tmr.notna()
    for key in _RATES:
        table[f"{key}_counted"] = table.site.map(pooled[key]).where(is_end_of_curve)
    yield Chart.of(
        table,
        "time_h",
        with_counted(_CHANCES, "{}_counted"),
        title=f"The chances by {model_name}, against the record's",
        x_label="Hours ahead",
        y_label="Chance",
        choose="The wind now",
    )
    yield Chart.of(
        table,
        "time_h",
        with_counted(_RATES, "{}_counted", "counted in the long run"),
        title=f"The papers' rates: changes of the class of speed in {model_name}",
        x_label="Hours ahead",
        y_label="Per hour",
        choose="The wind now",
    )


def _state_label(state: Any) -> str:
    label = speeds_in_words(state.lower, state.upper)
    label += ", producing" if state.working else ", stopped"
    if not state.count:
        return f"{label} (never seen)"
    if state.rare:
        return f"{label} (rarely seen)"
    return label
