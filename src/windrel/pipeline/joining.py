"""From the batches' parts to the study's tables."""

import json
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windrel.core.names import ALL_SITES
from windrel.core.parquet import described, row_groups, schema_of, write_table
from windrel.core.storage import atomic
from windrel.core.tables import NOTES
from windrel.pipeline.leftovers import remove, saved_models
from windrel.pipeline.tasks import Joining

_MOST_IN_METADATA = 200


def join_tables(task: Joining) -> None:
    """Rows follow the study's order of sites, however these were batched."""
    work, batches = task.folder / "work", list(dict.fromkeys(task.sites.values()))
    facts = _in_order(task, "compute_speeds/provenance.parquet")
    metadata = described(
        task.settings, _provenance(row for part in facts for row in part.to_pylist())
    )
    for name, steps in task.tables.items():
        files = [f"{step}/{name}.parquet" for step in steps]
        first = next(
            path for b in (batches[0], ALL_SITES) if (path := work / b / files[0]).exists()
        )
        parts: Iterable[pa.Table] = (part for file in files for part in _in_order(task, file))
        if name == "notes":
            parts = [_first_mentions(parts, task.sites)]
        write_table(
            task.folder / "tables" / f"{name}.parquet", pq.read_schema(first), parts, metadata
        )
    if "models" in task.tables:
        _publish_models(task.folder, [work / batch / task.tables["models"][0] for batch in batches])


def _publish_models(folder: Path, fits: Sequence[Path]) -> None:
    remove(saved_models(folder), folder)
    for fit in fits:
        for model in fit.glob("*.*.json"):
            with atomic(folder / "models" / model.name.partition(".")[0] / model.name) as copy:
                shutil.copy(model, copy)


def _in_order(task: Joining, file: str) -> Iterator[pa.Table]:
    if (whole := task.folder / "work" / ALL_SITES / file).exists():
        yield from row_groups([whole])
        return
    sizes = Counter(task.sites.values())
    for batch, run in groupby(task.sites, task.sites.__getitem__):
        names, path = list(run), task.folder / "work" / batch / file
        if len(names) == sizes[batch]:
            yield from row_groups([path])
        else:  # a site that was added later stands among this batch's
            yield pq.read_table(path, filters=[("site", "in", names)])


def _provenance(rows: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """The facts of each site, or with very many sites the sources and where to find the rest."""
    sites, credits, count = {}, set(), 0
    for row in rows:
        facts, count = json.loads(row["facts"]), count + 1
        credits |= {facts.get("credit"), facts.get("reference", {}).get("credit")}
        if count <= _MOST_IN_METADATA:
            sites[row["site"]] = facts
    listed = {"sites": sites} if count <= _MOST_IN_METADATA else {"see": "provenance.parquet"}
    return {"citations": sorted(filter(None, credits))} | listed


def _first_mentions(parts: Iterable[pa.Table], sites: Iterable[str]) -> pa.Table:
    """The notes by site, each once: several steps may come upon the same thing."""
    by_site: dict[str, dict[str, Any]] = {site: {} for site in sites}
    for note in (row for part in parts for row in part.to_pylist()):
        by_site.setdefault(note["site"], {}).setdefault(note["message"], note)
    return pa.Table.from_pylist(
        [note for own in by_site.values() for note in own.values()], schema_of(NOTES)
    )
