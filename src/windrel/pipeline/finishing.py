"""The last job of a study: clear what is outdated, and fail if a site has bad data."""

import sys
from pathlib import Path

from windrel.core.errors import InputError, listing
from windrel.core.names import EVERY_SITE
from windrel.core.parquet import rows_of
from windrel.core.storage import write_text
from windrel.pipeline.leftovers import leftovers, remove
from windrel.pipeline.logs import NOTE, marked
from windrel.pipeline.notes import closing_notes

_MOST_LISTED = 10


def check_results(files: list[Path], contents: Path) -> None:
    """`files` are all that belongs in the study's folder. If all is well, `contents` lists them."""
    folder = contents.parents[1]
    remove(leftovers(folder, set(files)), folder)
    notes = closing_notes(folder / "tables" / "notes.parquet")
    sys.stderr.write(marked(NOTE.format(study=folder.name), "\n".join(notes)))
    _raise_if_failed(folder)
    write_text(contents, "".join(f"{file.relative_to(folder).as_posix()}\n" for file in files))


def _raise_if_failed(folder: Path) -> None:
    """A study has failed if a site has bad data, or if no site has a model."""
    name = folder.name
    tables = folder / "tables"
    modelled = any(row["used"] for row in rows_of([tables / "generators.parquet"]))
    problems = [
        row
        for row in rows_of([tables / "notes.parquet"])
        if row["level"] == "failed"
        or (row["level"] == "declined" and row["step"] == "markov" and not modelled)
    ]
    sites_by_message: dict[str, list[str]] = {}
    for row in problems:
        sites_by_message.setdefault(row["message"], []).append(row["site"])
    lines = [f"{_named(sites)} of {name}: {text}" for text, sites in sites_by_message.items()]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [
            f"{len(problems):,} sites failed in all; see {tables / 'notes.parquet'}."
        ]
    if problems:
        if modelled:
            lines.append(f"The rest of {name} is finished.")
        raise InputError("\n".join(lines))


def _named(sites: list[str]) -> str:
    if sites == [EVERY_SITE]:
        return "The sites"
    return f"Site{'s' * (len(sites) > 1)} {listing(map(repr, sites), 4)}"
