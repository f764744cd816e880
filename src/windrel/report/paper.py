"""What a paper's page opens on: its conclusions, and then its printed numbers."""

from typing import Any

import pandas as pd

from windrel.analyses.claims.statements import CLAIMS
from windrel.core.errors import counted
from windrel.core.papers import PAPERS
from windrel.core.study_tables import StudyTables
from windrel.core.wording import bracketed_span, shown
from windrel.report.grids import Grid


def paper_page(results: StudyTables, paper: str) -> dict[str, Any]:
    published = results["published"]
    stand_ins = results["sites"].dropna(subset="stand_in_for")
    return {
        "about": PAPERS[paper],
        "remarks": stand_ins.note.dropna().unique().tolist(),
        "claims": _claims(results["claims"], paper),
        "verdicts": published.verdict.value_counts().to_dict(),
        "printed": _printed(published),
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
        headings = ["Site", "Value (95% range)", "Verdict"]
        claims.append(
            {
                "statement": claim.statement,
                "section": claim.section,
                "is_slip": claim.kind == "slip",
                "outcome": _outcome(rows.verdict),
                "sites": Grid(claim.measure, headings, cells, [None] * len(cells)),
            }
        )
    return claims


def _with_range(value: float, lower: float, upper: float) -> str:
    return shown(value, ".3g") + bracketed_span(lower, upper, ".3g")


def _outcome(verdicts: pd.Series) -> str:
    judged = verdicts.dropna()
    if judged.empty:
        return "These records cannot tell."
    if len(verdicts) == 1:
        return {"holds": "It holds.", "fails": "It fails."}.get(judged.iloc[0], "It is unclear.")
    counts = judged.value_counts()
    text = f"It holds at {counts.get('holds', 0)} of {counted(len(judged), 'site')}"
    if "fails" in counts:
        text += f", and fails at {counts['fails']}"
    return f"{text}."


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
    return Grid.of("", table)
