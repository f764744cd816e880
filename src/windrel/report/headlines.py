"""The few numbers that a run's summary and the report lead with."""

import pandas as pd

from windrel.analyses.declaration import Analysis
from windrel.analyses.registry import tables_of
from windrel.analyses.stops.findings import best_stops
from windrel.core.names import HOURS_PER_YEAR, TEN_MINUTES_H
from windrel.core.results import Results
from windrel.core.wording import step_in_words

HEADLINES = {
    "producing": ("Producing (%)", ".1f"),
    "stops": ("Stops a year", ",.0f"),
    "stop_h": ("Mean stop (h)", ",.1f"),
    "long_stops": ("Of 6 h or more", ",.0f"),
}


def headlines(results: Results) -> pd.DataFrame:
    """A row for each site, on its best basis, with `lower` and `upper` for the stops and `basis`.

    Without the `stops` analysis, only the crossings on the record's own step are at hand.
    """
    if "stops" in results:
        best = best_stops(results)
        long = (
            results["stops"]
            .query("cause == 'any' and min_duration_h == 6")
            .merge(best.basis.reset_index())
        )
        columns = {
            "producing": 100 * (1 - best.share),
            "stops": best.per_year,
            "stop_h": best.mean_h,
        }
        columns |= {
            "long_stops": long.set_index("site").per_year,
            "lower": best.lower,
            "upper": best.upper,
        }
        table = pd.DataFrame(columns | {"basis": best.label}).reindex(results.sites)
        plain = best.basis.reindex(results.sites) == "record"
    else:
        own = results["long_run"].pivot(index="site", columns="indicator", values="balanced")
        own = own.reindex(results.sites, columns=["availability", "rocof", "mean_down_h"])
        table = pd.DataFrame(
            {
                "producing": 100 * own.availability,
                "stops": own.rocof * HOURS_PER_YEAR,
                "stop_h": own.mean_down_h,
            }
        )
        table["basis"] = [f"{step_in_words(results.step_h[site])} record" for site in table.index]
        plain = pd.Series(True, table.index)
    coarse = plain & (pd.Series(results.step_h, dtype=float) > TEN_MINUTES_H)
    table["basis"] = table.basis.mask(
        coarse, table.basis.astype(str) + "; a turbine stops more often"
    )
    return table.reindex(columns=[*HEADLINES, "lower", "upper", "basis"])


def said_by(analysis: Analysis, results: Results, site: str) -> list[str]:
    """An analysis's findings on a site, or with no site those across sites."""
    ran = results.names & set(tables_of(analysis)) and analysis.across_sites != bool(site)
    tell = ran and analysis.function("findings", "findings")
    return list(tell(results, site)) if tell else []
