"""Keeping a study's folder: its settings in full, what is outdated, and the exit status."""

from pathlib import Path
from typing import Any

from windrel.core.errors import InputError
from windrel.core.names import EVERY_SITE
from windrel.core.parquet import rows_of
from windrel.core.storage import write_text
from windrel.pipeline.leftovers import leftovers, remove
from windrel.pipeline.tasks import Contents
from windrel.study.yaml_text import dump_yaml

_MOST_LISTED = 10


def finish(contents: Contents) -> None:
    """Clear the leftovers. Then raise if a site has bad data, or if no site has a model."""
    remove(leftovers(contents), contents.folder)
    name, tables = contents.folder.name, contents.folder / "tables"
    modelled = any(row["used"] for row in rows_of([tables / "generators.parquet"]))
    problems = [
        row
        for row in rows_of([tables / "notes.parquet"])
        if row["level"] == "failed"
        or (row["level"] == "declined" and row["step"] == "markov" and not modelled)
    ]
    lines = [
        ("The sites" if row["site"] == EVERY_SITE else f"Site {row['site']!r}")
        + f" of {name}: {row['message']}"
        for row in problems[:_MOST_LISTED]
    ]
    if len(problems) > _MOST_LISTED:
        lines.append(f"{len(problems):,} sites failed in all; see {tables / 'notes.parquet'}.")
    if problems:
        raise InputError("\n".join(lines + [f"The rest of {name} is finished."] * modelled))


def write_settings(settings: dict[str, Any], folder: Path) -> None:
    write_text(folder / "settings.yaml", dump_yaml(settings))
