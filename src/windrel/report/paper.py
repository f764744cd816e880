"""What a paper's page opens on: its conclusions, and then its printed numbers."""

from typing import Any

import pandas as pd

from windrel.analyses.claims.statements import CLAIMS
from windrel.core.errors import counted, joined_by_and, listing
from windrel.core.papers import PAPERS
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown
from windrel.report.grids import Grid
from windrel.report.published import as_printed
from windrel.report.records import sites_by_record

_MOST_RECORDS = 100
_VERDICTS = {"holds": "holds", "fails": "fails", "unclear": "is unclear"}


def paper_page(results: StudyTables, paper: str) -> dict[str, Any]:
    published = results["published"]
    return {
        "about": PAPERS[paper],
        "records": sites_by_record(results["sites"][:_MOST_RECORDS], with_notes=True),
        "claims": _claims(results["claims"], paper),
        "verdicts": published.verdict.value_counts().to_dict(),
        "printed": _printed(published.assign(published=as_printed(published, paper))),
    }


def _claims(table: pd.DataFrame, paper: str) -> list[dict[str, Any]]:
    claims = []
    for name, rows in table.groupby("claim", sort=False):
        claim = CLAIMS[paper][name]
        cells = [
            [
                (row.site, None),
                (
                    _with_range(row.value, row.lower, row.upper),
                    None if pd.isna(row.value) else row.value,
                ),
                (row.verdict if pd.notna(row.verdict) else "not measurable", None),
            ]
            for row in rows.itertuples()
        ]
        headings = ["Site", "Value (95% interval)", "Verdict"]
        claims.append(
            {
                "statement": claim.statement,
                "section": claim.section,
                "is_slip": claim.kind == "slip",
                "outcome": _outcome(rows.verdict),
                "remark": f"{_remarks(rows, claim.statement)} {claim.caveat}".strip(),
                "sites": Grid(claim.measure, headings, cells, [None] * len(cells)),
            }
        )
    return claims


def _with_range(value: float, lower: float, upper: float) -> str:
    return shown(value, ".3g") + bracketed_span(lower, upper, ".3g")


def _outcome(verdicts: pd.Series) -> str:
    """Every site is counted."""
    if verdicts.isna().all():
        return "These records cannot tell."
    if len(verdicts) == 1:
        return f"It {_VERDICTS[verdicts.iloc[0]]}."
    counts = verdicts.value_counts()
    parts = [f"holds at {counts.get('holds', 0)} of {counted(len(verdicts), 'site')}"]
    parts += [
        f"{_VERDICTS[each]} at {counts[each]}" for each in ("fails", "unclear") if each in counts
    ]
    if verdicts.isna().any():
        parts.append(f"cannot be measured at {verdicts.isna().sum()}")
    return f"It {joined_by_and(parts)}."


def _remarks(rows: pd.DataFrame, statement: str) -> str:
    """What the table adds to the claim's own statement, such as the model that won."""
    remarks = rows.statement.str.removeprefix(statement).str.strip()
    if remarks.nunique() == 1:
        return str(remarks.iloc[0])
    by_remark = rows.site.groupby(remarks, sort=False)
    return " ".join(f"{listing(sites, 3)}: {remark}" for remark, sites in by_remark if remark)


def _printed(rows: pd.DataFrame) -> Grid:
    """Every printed number under its own site's name, with each note under what it is about."""
    is_elsewhere = rows.computed_at.notna() & (rows.computed_at != rows.site)
    table = pd.DataFrame(
        {
            "What": rows.what + " (" + rows["item"] + ")" + ("\n" + rows.note).fillna(""),
            "Printed": rows.published,
            "Ours": rows.computed,
        }
    )
    if rows.site.nunique() > 1:
        table["What"] = rows.site + ": " + table.What
    if is_elsewhere.any() and rows.site.nunique() > 1:
        table["Ours is of"] = rows.computed_at.fillna("no stand-in")
    if rows.by_holding.notna().any():
        table["By holding"] = rows.by_holding.astype(object).where(rows.by_holding.notna(), "")
    if (rows.verdict != "not comparable").any():
        table["Verdict"] = rows.verdict
    return Grid.of("", table, "#.4g")
