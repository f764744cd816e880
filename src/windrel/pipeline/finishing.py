"""The last job of a study: clear what is outdated, and fail if a site has bad data."""

from pathlib import Path

from windrel.core.errors import InputError, listing
from windrel.core.names import ALL_SITES
from windrel.core.parquet import rows_of
from windrel.core.storage import write_text
from windrel.pipeline.leftovers import leftovers, remove
from windrel.pipeline.logs import Say

_MOST_LISTED = 10


def check_results(
    contents: Path, work: list[str], log: Say, products: list[str], job_names: list[str]
) -> None:
    """Fail if the study has, and else list its `products` and its `work` in `contents`."""
    folder = contents.parents[1]
    outdated = leftovers(folder, {folder / file for file in products + work}, job_names)
    remove(outdated, folder)
    for file in outdated:
        log(f"Removed {file}, which is outdated.")
    _raise_if_failed(folder)
    write_text(contents, "".join(f"{file}\n" for file in products + work))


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
    if sites == [ALL_SITES]:
        return "The sites"
    return f"Site{'s' * (len(sites) > 1)} {listing(map(repr, sites), 4)}"
