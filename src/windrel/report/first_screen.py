"""What the report says first: each site's answers in plain words, and the sites side by side."""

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
    ranked = table.reset_index(names="site")
    ranked = ranked.sort_values("producing", ascending=False, kind="stable")
    rows = []
    for site in ranked.to_dict("records"):
        # A cell is its text, and the number by which its column is sorted.
        cells: list[tuple[str, float | None]] = [(site["site"], None)]
        for key, form in columns.items():
            number = site[key] if pd.notna(site[key]) else None
            cells.append((shown(site[key], form), number))
        cells.append((shown(site["basis"], ""), None))
        rows.append(cells)
    headings = ["Site", *(HEADLINES[key][0] for key in columns), "Counted on"]
    return Grid("", headings, rows, list(ranked.index))


def answers(results: Results, table: pd.DataFrame, few: bool) -> list[dict[str, Any]]:
    """For each site, the texts of the page's fields of the same names."""
    facts = results["provenance"].set_index("site").facts
    warnings = results["notes"].site.value_counts()
    every_site = []
    for site, row in zip(results["sites"].itertuples(), table.itertuples(), strict=True):
        fields = _figures(row)
        if few:
            fields["record"] = " ".join(said_by(ANALYSES[0], results, site.site))
        else:
            fields["record"] = " ".join(unit_caveat(facts[site.site]))
        fields["name"] = site.site
        fields["trust"] = _trust(site, row, warnings.get(site.site, 0))
        every_site.append(fields)
    return every_site


def _figures(row: Any) -> dict[str, str]:
    fields = {
        "producing": _with_unit(row.producing, ".1f", "%"),
        "stops": shown(row.stops, ",.0f"),
        "interval": "",
        "length": _with_unit(row.stop_h, ",.1f", " h"),
        "long": "",
        "season": "Not counted",
        "seasons": "Add `stops` to the study's analyses.",
    }
    if pd.notna(row.lower):
        fields["interval"] = f"likely range {span(row.lower, row.upper)}"
    if pd.notna(row.long_stops):
        fields["long"] = f"{row.long_stops:,.0f} a year last 6 h or more"
    if pd.notna(row.season):
        fields["season"] = row.season
        fields["seasons"] = row.seasons
    return fields


def _with_unit(value: float, form: str, unit: str) -> str:
    text = shown(value, form)
    return text + unit if pd.notna(value) else text


def _trust(site: Any, row: Any, warnings: int) -> str:
    years = site.n_valid * site.step_minutes / 60 / HOURS_PER_YEAR
    length = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:,.0f} days"
    sentences = [
        f"These figures rest on {length} of {step_in_words(site.step_minutes / 60)} values."
    ]
    if years < 0.9:
        sentences.append("That is less than a year, so a whole year may be quite different.")
    if pd.notna(row.basis):
        sentences.append(f"Basis: {row.basis}.")
    if pd.notna(row.rests_on):
        sentences.append(row.rests_on)
    if warnings:
        sentences.append(f"Read this site's {counted(warnings, 'warning')} under Warnings.")
    return " ".join(sentences)
