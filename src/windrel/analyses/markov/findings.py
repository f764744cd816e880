"""What a study found, site by site, in numbers and in plain words."""

from collections.abc import Iterator

import pandas as pd

from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown
from windrel.core.names import HOURS_PER_YEAR

# name: heading, the long-run indicator behind it, its scale, and its format
HEADLINES = {
    "producing": ("Producing (%)", "availability", 100, ".1f"),
    "stops": ("Stops a year", "rocof", HOURS_PER_YEAR, ",.0f"),
    "stop_h": ("Mean stop (h)", "mean_down_h", 1, ",.1f"),
    "run_h": ("Mean run (h)", "mean_up_h", 1, ",.1f"),
    "moves": ("Changes of state a day", "tmr", 24, ".1f"),
}


def headlines(results: Results, column: str) -> pd.DataFrame:
    """One column of `long_run` in everyday units, with a row for each site."""
    table = results["long_run"].pivot(index="site", columns="indicator", values=column)
    table = table.reindex(
        results.sites, columns=[indicator for _, indicator, _, _ in HEADLINES.values()]
    )
    return pd.DataFrame({name: table[of] * scale for name, (_, of, scale, _) in HEADLINES.items()})


def findings(results: Results, site: str) -> Iterator[str]:
    own, value, lower, upper = (
        headlines(results, column).loc[site] for column in ("observed", "value", "lower", "upper")
    )
    yield f"In the record, the wind lets the turbine produce {own.producing:.1f}% of the time."
    if own.stops > 0 and pd.notna(own.stop_h):
        stop, run = shown(own.stop_h, ",.1f"), shown(own.run_h, ",.1f")
        yield f"It stops {own.stops:,.0f} times a year; a stop lasts {stop} h, and a run {run} h."
    if pd.notna(value.stops):
        within = f" (95% interval {lower.stops:,.0f} to {upper.stops:,.0f})" * pd.notna(lower.stops)
        yield f"The continuous-time model gives {value.stops:,.0f} a year{within}."
    yield from results.of("notes", [site]).query("level == 'declined' and step == 'markov'").message
