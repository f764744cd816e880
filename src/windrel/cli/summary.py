"""The headline numbers at the end of a run."""

import json
import shlex
import textwrap

import pandas as pd

from windrel.core.errors import listing
from windrel.core.names import FEW_SITES
from windrel.core.results import Results
from windrel.core.wording import shown, span
from windrel.pipeline.plan import Plan
from windrel.report.headlines import HEADLINES, headlines, said_by

_MOST_NOTES = 6


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    """The first column to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join([row[0].ljust(widths[0]), *cells[1:]]))


def print_headlines(plan: Plan) -> None:
    table = headlines(Results(plan.folder / "tables", plan.tables()))
    bases = table.dropna(subset="basis").groupby("basis", sort=False).groups
    if len(table) > FEW_SITES:
        table = (
            table[list(HEADLINES)].quantile([0, 0.5, 1]).set_axis(["lowest", "median", "highest"])
        )
    if table.empty:
        return
    cells = {
        heading: [shown(value, form) for value in table[key]]
        for key, (heading, form) in HEADLINES.items()
        if table[key].notna().any()
    }
    if "lower" in table and table.lower.notna().any():
        cells["Likely range of stops"] = [
            span(*pair) for pair in zip(table.lower, table.upper, strict=True)
        ]
    print(f"\n{plan.name}: how the wind stops the turbine")
    print_table(
        ["Site", *cells], [list(row) for row in zip(table.index, *cells.values(), strict=True)]
    )
    for basis, sites in bases.items():
        print(f"Basis{f' at {listing(sites, 4)}' * (len(bases) > 1)}: {basis}.", flush=True)


def print_summary(plan: Plan, with_headlines: bool, among_others: bool) -> None:
    results = Results(plan.folder / "tables", plan.tables())
    if with_headlines:
        print_headlines(plan)
    elif among_others:
        print(f"\n{plan.name}:")
    for site in ["", *results.sites[:1] * (len(results.sites) == 1)]:
        for analysis in (each for each in plan.analyses if each.in_summary):
            for sentence in said_by(analysis, results, site):
                print(textwrap.fill(sentence, 100))
    notes: pd.DataFrame = results["notes"].query("level != 'failed'")
    notes = notes.sort_values("level", kind="stable")
    for note in notes[:_MOST_NOTES].itertuples():
        print(f"Note, {note.site}: {note.message}")
    if len(notes) > _MOST_NOTES:
        print(f"All {len(notes):,} notes are in {plan.folder / 'tables' / 'notes.parquet'}.")
    if len(results.sites) == 1:
        facts = json.loads(results["provenance"].facts.iloc[0])
        if column := facts.get("unused_power_column"):
            flag = f"--power {shlex.quote(column)}"
            print(f"If {column!r} is the turbine's power, `power` ({flag}) counts its real stops.")
    if "planning" in plan.study.analyses and not plan.curve:
        print("There is no energy table; --power-curve or `turbine.power_curve` adds it.")
    print(
        f"Report: {plan.folder / 'report.html'}"
        if plan.study.figures
        else f"Tables: {results.folder}"
    )
