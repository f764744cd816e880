"""The answer at the end of a run, under `snakemake` and under `windrel run`."""

import json
import shlex
import sys
import textwrap
from pathlib import Path

from windrel.analyses.markov.headlines import rates_in_words
from windrel.core.errors import listing
from windrel.core.names import FEW_SITES
from windrel.core.study_tables import StudyTables
from windrel.core.wording import step_in_words
from windrel.report.grids import Grid
from windrel.report.headlines import HEADLINES, findings_of, has_wind, headlines, in_words, openings
from windrel.report.notes import closing_notes, grave_notes
from windrel.study.settings import Study

_MOST_TURBINES = 6  # so that a farm's answer fits one screen


def print_table(headings: list[str], rows: list[list[str]]) -> None:
    """The first column to the left, and the numbers to the right."""
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    for row in (headings, *rows):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join([row[0].ljust(widths[0]), *cells[1:]]))


def print_headlines(study: Study, folder: Path) -> None:
    table = headlines(StudyTables(folder / "tables", study.tables()))
    if table[list(HEADLINES)].isna().all(axis=None):
        return
    bases = table.dropna(subset="stops").groupby("basis", sort=False).groups
    if len(table) > _most_rows(study):
        table = table[list(HEADLINES)].quantile([0, 0.5, 1])
        table.index = ["lowest", "median", "highest"]
    words = in_words(table).drop(columns="Basis", errors="ignore")
    print(f"\n{folder.name}: how the wind stops the turbine")
    print_table(["Site", *words.columns], [list(row) for row in words.itertuples()])
    for basis, sites in bases.items():
        where = f" at {listing(sites, 4)}" if len(bases) > 1 else ""
        print(f"Basis{where}: {basis}.", flush=True)


def _most_rows(study: Study) -> int:
    return _MOST_TURBINES if study.power else FEW_SITES


def print_summary(
    study: Study, folder: Path, with_headlines: bool = True, among_others: bool = False
) -> None:
    results = StudyTables(folder / "tables", study.tables())
    is_markov_study = "stops" not in results
    if with_headlines and not (study.paper and is_markov_study):
        print_headlines(study, folder)
    if is_markov_study or {"markov", "uncertainty"} & set(study.analyses):
        _print_rates(folder.name, results, _most_rows(study))
    elif among_others and not with_headlines:
        print(f"\n{folder.name}:")
    # The findings of a single site say all that its opening tables do.
    for title, rows in openings(results) if len(results.sites) > 1 else ():
        grid = Grid.of_opening(title, rows[:_MOST_TURBINES])
        part = f" (the first {_MOST_TURBINES} of {len(rows)})" if len(rows) > _MOST_TURBINES else ""
        print(f"\n{title}{part}")
        print_table(grid.headings, [[text for text, _ in row] for row in grid.rows])
    _print_findings(study, results)
    for line in closing_notes(results.folder / "notes.parquet"):
        print(line)
    _print_hints(study, results)
    if study.figures:
        print(f"Report: {folder / 'report.html'}")
    else:
        print(f"Tables: {results.folder}")
    sys.stdout.flush()


def print_grave_notes(folder: Path, files: list[Path]) -> None:
    """On a cluster the jobs' own words stay on their nodes, so a partial run ends with these."""
    if lines := grave_notes(files):
        print(f"\n{folder.name}:", *lines, sep="\n", flush=True)


def _print_rates(name: str, results: StudyTables, most_rows: int) -> None:
    words = rates_in_words(results, most_rows)
    if words.empty:
        return
    stand_in = ", on stand-in data" if results.stand_in_for else ""
    print(f"\n{name}: the Markov model's long-run rates{stand_in}")
    print_table(["Site", *words.columns], [list(row) for row in words.itertuples()])
    steps = listing(dict.fromkeys(map(step_in_words, results.step_h.values())), 4)
    has_bounds = words.stack().str.contains(" to ").any()
    bounds = ", with 95% confidence intervals" if has_bounds else ""
    print(f"ROCOF counts stops, and TMR all changes of state. Basis: {steps} values{bounds}.")


def _print_findings(study: Study, results: StudyTables) -> None:
    subjects = [""]  # all the sites together
    if len(results.sites) == 1:
        subjects += results.sites
    asked = study.analyses if has_wind(results) else ["droughts"]  # all that power alone tells
    analyses = [
        each
        for each in study.running()
        if each.in_summary or (each.across_sites and each.name in asked)
    ]
    for site in subjects:
        for analysis in analyses:
            for sentence in findings_of(analysis, results, site):
                print(textwrap.fill(sentence, 100))


def _print_hints(study: Study, results: StudyTables) -> None:
    """What one more setting would add."""
    if len(results.sites) == 1:
        facts = json.loads(results["provenance"].facts.iloc[0])
        if column := facts.get("unused_power_column"):
            flag = f"--power {shlex.quote(column)}"
            print(f"If {column!r} is the turbine's power, `power` ({flag}) counts its real stops.")
        if facts.get("has_waves") and not study.setting("jobs"):
            print(
                "The waves are not used yet; a job with `max_wave` under `planning.jobs` uses them."
            )
    has_energy = study.turbine.power_curve or study.power
    if "planning" in study.analyses and has_wind(results) and not has_energy:
        print("There is no energy table; --power-curve or `turbine.power_curve` adds it.")
