"""What the report says first: each site's answers in plain words, and the sites side by side."""

from calendar import month_name
from typing import Any

import pandas as pd

from windrel.analyses.record.findings import unit_caveat
from windrel.analyses.registry import ANALYSES
from windrel.core.errors import counted
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.results import Results
from windrel.core.wording import shown, span, step_in_words
from windrel.report.grids import Grid
from windrel.report.headlines import HEADLINES, said_by


def comparison(table: pd.DataFrame) -> Grid:
    """The headlines of every site, the most productive first."""
    columns = {key: form for key, (_, form) in HEADLINES.items() if table[key].notna().any()}
    ranked = table.reset_index(names="site").sort_values(
        "producing", ascending=False, kind="stable"
    )
    rows = [
        [
            (row["site"], None),
            *(
                (shown(row[key], form), row[key] if pd.notna(row[key]) else None)
                for key, form in columns.items()
            ),
            (shown(row["basis"], ""), None),
        ]
        for row in ranked.to_dict("records")
    ]
    headings = ["Site", *(HEADLINES[key][0] for key in columns), "Counted on"]
    return Grid("", headings, rows, list(ranked.index))


def answers(results: Results, table: pd.DataFrame, few: bool) -> list[dict[str, Any]]:
    """For each site, the texts of the page's fields of the same names."""
    has_stops = "stops" in results
    months = dict(list(results["stop_months"].dropna().groupby("site"))) if has_stops else {}
    bases = results["stop_bases"].query("best").set_index("site").rests_on if has_stops else {}
    facts = results["provenance"].set_index("site").facts
    warned = results["notes"].site.value_counts()
    return [
        {
            "name": site.site,
            "producing": _with_unit(row.producing, ".1f", "%"),
            "stops": shown(row.stops, ",.0f"),
            "interval": f"likely range {span(row.lower, row.upper)}" * pd.notna(row.lower),
            "length": _with_unit(row.stop_h, ",.1f", " h"),
            "long": f"{row.long_stops:,.0f} a year last 6 h or more" * pd.notna(row.long_stops),
            "record": " ".join(
                said_by(ANALYSES[0], results, site.site) if few else unit_caveat(facts[site.site])
            ),
            **_season(months.get(site.site)),
            "trust": _trust(site, row.basis, bases.get(site.site, ""), warned.get(site.site, 0)),
        }
        for site, row in zip(results["sites"].itertuples(), table.itertuples(), strict=True)
    ]


def _with_unit(value: float, form: str, unit: str) -> str:
    return shown(value, form) + unit * bool(pd.notna(value))


def _season(months: pd.DataFrame | None) -> dict[str, str]:
    if months is None:
        return {"season": "Not counted", "seasons": "Add `stops` to the study's analyses."}
    if len(months) < 2 or not months.share.any():
        return {"season": "Unknown", "seasons": "The record has too few months or stops."}
    share = months.set_index("month").share
    text = (
        f"{share.max():.0%} of the time, against {share.min():.0%} in {month_name[share.idxmin()]}"
    )
    part = f"; the record has {len(share)} of the 12 months" * (len(share) < 12)
    return {"season": month_name[share.idxmax()], "seasons": text + part}


def _trust(site: Any, basis: Any, rests_on: str, warnings: int) -> str:
    years = site.n_valid * site.step_minutes / 60 / HOURS_PER_YEAR
    length = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:,.0f} days"
    sentences = [
        f"These figures rest on {length} of {step_in_words(site.step_minutes / 60)} values.",
        "That is less than a year, so a whole year may be quite different." * (years < 0.9),
        f"Basis: {basis}." * pd.notna(basis),
        rests_on,
        f"Read this site's {counted(warnings, 'warning')} under Warnings." * bool(warnings),
    ]
    return " ".join(filter(None, sentences))
