"""From the batches' parts to the study's tables."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windrel.tables.parquet import described, row_groups, rows_of, write_table

_MOST_IN_METADATA = 200


def join_tables(
    parts: Sequence[Path], series: Sequence[Path], outputs: Sequence[Path], settings: dict[str, Any]
) -> None:
    metadata = described(settings, _provenance(series))
    for output in outputs:
        paths = [folder / output.name for folder in parts]
        groups = _first_mentions(paths) if output.stem == "notes" else row_groups(paths)
        write_table(output, pq.read_schema(paths[0]), groups, metadata)


def _provenance(series: Sequence[Path]) -> dict[str, Any]:
    """The facts of each site, or with very many sites the sources and where to find the rest."""
    sites, credits, count = {}, set(), 0
    for row in rows_of(folder / "provenance.parquet" for folder in series):
        facts, count = json.loads(row["facts"]), count + 1
        credits.add(facts.get("credit"))
        if count <= _MOST_IN_METADATA:
            sites[row["site"]] = facts
    listed = {"sites": sites} if count <= _MOST_IN_METADATA else {"see": "provenance.parquet"}
    return {"citations": sorted(filter(None, credits))} | listed


def _first_mentions(paths: Sequence[Path]) -> Iterator[pa.Table]:
    """Several steps may come upon the same thing."""
    seen = set()
    for notes in row_groups(paths):
        for row, note in enumerate(notes.select(["site", "message"]).to_pylist()):
            if (key := tuple(note.values())) not in seen:
                seen.add(key)
                yield notes.slice(row, 1)
