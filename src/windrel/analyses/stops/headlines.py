"""The stops of each site on its best basis, as the summary and the report lead with them."""

from calendar import month_name

import pandas as pd

from windrel.analyses.stops.findings import best_stops
from windrel.analyses.stops.trust import trust
from windrel.core.study_tables import StudyTables
from windrel.core.wording import shown

_LONG_STOP_H = 6


def headlines(results: StudyTables) -> pd.DataFrame:
    best = best_stops(results)
    stops = results["stops"].merge(best.basis.reset_index())
    long_stops = stops[(stops.cause == "any") & (stops.min_duration_h == _LONG_STOP_H)]
    table = pd.DataFrame(
        {
            "producing": 100 * (1 - best.share),
            "stops": best.per_year,
            "stop_h": best.mean_h,
            "long_stops": long_stops.set_index("site").per_year,
            "lower": best.lower,
            "upper": best.upper,
            "basis": best.label,
            "on_own_step": best.basis == "record",
        }
    )
    table = table.join(trust(results))
    months = results["stop_months"].dropna()
    seasons = {site: _season(rows) for site, rows in months.groupby("site")}
    return table.join(pd.DataFrame.from_dict(seasons, orient="index"))


def _season(months: pd.DataFrame) -> dict[str, str]:
    """The month with the most time stopped, and a sentence about it."""
    if len(months) < 2 or not months.share.any():
        return {"season": "Unknown", "seasons": "The record has too few months or stops."}
    share = months.set_index("month").share
    best_month = month_name[share.idxmin()]
    most, least = shown(share.max(), ".0%"), shown(share.min(), ".0%")
    text = f"{most} of the time, against {least} in {best_month}"
    if len(share) < 12:
        text += f"; the record has {len(share)} of the 12 months"
    return {"season": month_name[share.idxmax()], "seasons": text}
