"""The last steps: the resolved settings, clearing what is outdated, and the exit status."""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from windrel.errors import InputError
from windrel.pipeline.batches import recorded_batches
from windrel.storage import write_text
from windrel.study.yaml_text import dump_yaml
from windrel.tables.parquet import rows_of

_MOST_LISTED = 10


def write_settings(settings: dict[str, Any], path: Path) -> None:
    write_text(path, dump_yaml(settings))


def clear_outdated(folder: Path, products: list[str], batches: list[str], steps: list[str]) -> None:
    """Remove what earlier settings delivered and these do not. Other files are never touched."""
    manifest = folder / "work" / "manifest.json"
    earlier = json.loads(manifest.read_bytes()) if manifest.exists() else []
    for name in set(earlier) - set(products):
        (folder / name).unlink(missing_ok=True)
    for batch in recorded_batches(folder / "work"):
        if batch not in batches or "fit" not in steps:
            shutil.rmtree(folder / "models" / batch, ignore_errors=True)
        if batch not in batches:
            shutil.rmtree(folder / "work" / batch)
    write_text(manifest, json.dumps(products))


def check_sites(folders: Sequence[Path]) -> None:
    """Raise if a site has bad data, or if a study has no model at all."""
    lines = []
    for folder in folders:
        tables = folder / "tables"
        modelled = any(row["used"] for row in rows_of([tables / "generators.parquet"]))
        problems = [
            row
            for row in rows_of([tables / "notes.parquet"])
            if row["level"] == "failed"
            or (row["level"] == "declined" and row["step"] == "markov" and not modelled)
        ]
        lines += [
            f"Site {row['site']!r} of {folder.name}: {row['message']}"
            for row in problems[:_MOST_LISTED]
        ]
        if len(problems) > _MOST_LISTED:
            lines.append(f"{len(problems):,} sites failed in all; see {tables / 'notes.parquet'}.")
        if problems and modelled:
            lines.append(f"The other sites of {folder.name} are finished.")
    if lines:
        raise InputError("\n".join(lines))
