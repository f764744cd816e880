"""The few numbers that a run's summary and the report lead with."""

import pandas as pd

from windrel.analyses.declaration import Analysis
from windrel.analyses.registry import ANALYSES, tables_of
from windrel.core.names import TEN_MINUTES_H
from windrel.core.study_tables import StudyTables
from windrel.core.wording import shown, span

HEADLINES = {
    "producing": ("Producing (%)", ".1f"),
    "stops": ("Stops a year", ",.0f"),
    "stop_h": ("Mean stop (h)", ",.1f"),
    "long_stops": ("Of 6 h or more", ",.0f"),
}
_DETAILS = ("lower", "upper", "basis", "error", "remedy", "on_own_step", "season", "seasons")


def headlines(results: StudyTables) -> pd.DataFrame:
    """A row for each site, from the first analysis that has run and has headlines."""
    having_run = (analysis for analysis in ANALYSES if has_run(analysis, results))
    leading = next(analysis for analysis in having_run if analysis.file("headlines").is_file())
    table = leading.function("headlines", "headlines")(results)
    table = table.reindex(results.sites, columns=[*HEADLINES, *_DETAILS])
    is_coarse = pd.Series(results.step_h, dtype=float) > TEN_MINUTES_H
    misses_stops = table.on_own_step.eq(True) & is_coarse
    with_caution = table.basis.astype(str) + "; a turbine stops more often"
    table["basis"] = table.basis.mask(misses_stops, with_caution)
    return table


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """The headlines as text under their headings, without the columns that no site has."""
    words = pd.DataFrame(index=table.index.rename(None))
    for key, (heading, form) in HEADLINES.items():
        if table[key].notna().any():
            words[heading] = [shown(value, form) for value in table[key]]
    if "lower" in table and table.lower.notna().any():
        words["Likely range of stops"] = list(map(span, table.lower, table.upper))
    if "basis" in table:
        words["Basis"] = [shown(basis, "") for basis in table.basis]
    return words


def has_wind(results: StudyTables) -> bool:
    """A study may have waves alone."""
    return bool(results["sites"]["mean"].notna().any())


def has_run(analysis: Analysis, results: StudyTables) -> bool:
    return any(name in results for name in tables_of(analysis))


def findings_of(analysis: Analysis, results: StudyTables, site: str) -> list[str]:
    """An analysis's findings on a site, or with no site those across sites."""
    is_asked_across_sites = not site
    if not has_run(analysis, results) or analysis.across_sites != is_asked_across_sites:
        return []
    findings = analysis.function("findings", "findings")
    return list(findings(results, site)) if findings else []


def openings(results: StudyTables) -> list[tuple[str, pd.DataFrame]]:
    """The titled tables that come before the headlines."""
    tables = []
    for analysis in ANALYSES:
        if has_run(analysis, results) and (opening := analysis.function("opening", "opening")):
            tables += opening(results)
    return tables
