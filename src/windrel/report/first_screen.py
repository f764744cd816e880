"""What the report says first: each site's answers in plain words, and the sites side by side."""

from typing import Any

import pandas as pd

from windrel.analyses.downtime.opening import worst_first
from windrel.analyses.record.findings import unit_caveat
from windrel.analyses.registry import ANALYSES
from windrel.core.errors import counted
from windrel.core.names import HOURS_PER_YEAR, TURBINE_LABEL
from windrel.core.study_tables import StudyTables
from windrel.core.wording import shown, span, step_in_words, years_in_words
from windrel.report.grids import Grid
from windrel.report.headlines import HEADLINES, findings_of


def first_site_shown(results: StudyTables, table: pd.DataFrame) -> int:
    """The number of the turbine that lost the most, or else of the most productive site."""
    if "downtime" in results and len(results["downtime"]):
        return results.sites.index(worst_first(results).index[0])
    return int(table.producing.fillna(-1).to_numpy(float).argmax()) if len(table) else 0


def comparison(table: pd.DataFrame, has_power: bool) -> Grid:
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
    title = "What the wind alone allows, without outages and curtailment." if has_power else ""
    return Grid(title, headings, rows, list(ranked.index))


def answers(
    results: StudyTables, table: pd.DataFrame, turbine: dict[str, Any], few: bool
) -> list[dict[str, Any]]:
    """For each site, the texts of the page's fields of the same names."""
    facts = results["provenance"].set_index("site").facts
    warnings = results["notes"].site.value_counts()
    every_site = []
    for site, row in zip(results["sites"].itertuples(), table.itertuples(), strict=True):
        if few:
            caveats = findings_of(ANALYSES[0], results, site.site)
        else:
            caveats = list(unit_caveat(facts[site.site]))
        if site.site in warnings:
            caveats.append(f"This site has {counted(warnings[site.site], 'note')} under Warnings.")
        fields = _figures(row) | _trust(site, row, turbine)
        every_site.append(fields | {"name": site.site, "record": " ".join(caveats)})
    return every_site


def _figures(row: Any) -> dict[str, str]:
    fields = {
        "producing": _with_unit(row.producing, ".1f", "%"),
        "stops": shown(row.stops, ",.0f"),
        "interval": "",
        "length": _with_unit(row.stop_h, ",.1f", " h"),
        "long": "",
        "season": "Not counted",
        "seasons": "" if pd.isna(row.stops) else "Add `stops` to the study's analyses.",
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


def _trust(site: Any, row: Any, turbine: dict[str, Any]) -> dict[str, str]:
    """What the figures rest on, how wrong they may be, and what would improve them."""
    years = site.n_valid * site.step_minutes / 60 / HOURS_PER_YEAR
    values = f"{years_in_words(years)} of {step_in_words(site.step_minutes / 60)} values"
    if pd.isna(row.stops):
        return {
            "rests_on": f"{values}.",
            "error": "No stops could be counted.",
            "remedy": "The notes under Warnings say what is missing.",
        }
    rests_on = f"{values}. Basis: {row.basis}."
    if row.basis != TURBINE_LABEL:
        rests_on += f" The turbine works from {turbine['cut_in']:g}"
        rests_on += f" to {turbine['cut_out']:g} m/s." if turbine["cut_out"] else " m/s up."
    if years < 0.9:
        return {
            "rests_on": rests_on,
            "error": "The record is under a year long, and a whole year may be quite different.",
            "remedy": "A whole year of data, or a long record of the region as its `reference`.",
        }
    return {"rests_on": rests_on, "error": row.error, "remedy": row.remedy}
