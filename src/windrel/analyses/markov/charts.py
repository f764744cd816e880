"""The live charts of the indicators, from each state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from windrel.core.results import Results
from windrel.core.wording import speeds_in_words
from windrel.plotting.charts import Chart

_POINTS = 50
_CHANCES = {
    "availability": "Producing",
    "reliability": "No stop yet",
    "maintainability": "Restarted",
}
_RATES = {
    "rocof": "Into a stopped class (ROCOF)",
    "rocor": "Out of one (ROCOR)",
    "roi": "Other changes (ROI)",
    "tmr": "All changes (TMR)",
}


def charts(results: Results) -> Iterator[Chart]:
    model, counted = (
        results[name].round({"time_h": 6}) for name in ("indicators", "observed_curves")
    )
    shared = np.intersect1d(model.time_h, counted.time_h)
    times = shared if len(shared) > _POINTS / 3 else model.time_h.unique()
    if not len(times):
        return
    kept = times[np.rint(np.linspace(0, 1, _POINTS) ** 2 * (len(times) - 1)).astype(int)]
    states = results["states"].rename(columns={"state": "initial_state"})
    states["choice"] = [
        f"{speeds_in_words(row.lower, row.upper)}, "
        + ("producing" if row.working else "stopped")
        + _how_seen(row)
        for row in states.itertuples()
    ]
    table = (
        model[model.time_h.isin(kept)]
        .merge(counted, "left", ["site", "initial_state", "time_h"], suffixes=("", "_counted"))
        .merge(states[["site", "initial_state", "choice", "working"]])
    )
    stopped = ~table.working.astype(bool)
    table.loc[stopped, ["reliability", "reliability_counted"]] = np.nan
    table.loc[~stopped, ["maintainability", "maintainability_counted"]] = np.nan
    pooled = results["long_run"].pivot(index="site", columns="indicator", values="observed")
    for key in _RATES:  # the record has only the long-run rate, which is drawn at the end
        table[f"{key}_counted"] = table.site.map(pooled[key]).where(table.time_h == kept[-1])
    for lines, title, unit in (
        (_CHANCES, "The Markov model's chances, against the record's", "Chance"),
        (_RATES, "Changes of the class of speed, by the Markov model", "Per hour"),
    ):
        both = lines | {f"{key}_counted": f"{text}, counted" for key, text in lines.items()}
        yield Chart.of(table, "time_h", both, title, "Hours ahead", unit, choose="The wind now")


def _how_seen(state: Any) -> str:
    if not state.count:
        return " (never seen)"
    return " (rarely seen)" if state.rare else ""
