"""From the batches' parts to the study's tables."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from windrel.core.parquet import about_table, described, row_groups, rows_of, schema_of, write_table
from windrel.core.storage import write_text
from windrel.core.tables import NOTES

_MOST_IN_METADATA = 200


def join_tables(
    parts: Any, tables: Any, batch_of_site: dict[str, int], made_with: dict[str, Any]
) -> None:
    """Write each of the named `tables` from the `parts` of that name, one file for each batch.

    Rows follow the study's order of sites, however these were batched.
    """
    if parts["table_of_sites"]:  # An earlier join has gathered the provenance.
        provenance = about_table(parts["table_of_sites"])["provenance"]
    else:
        facts = _in_order(parts["provenance"], batch_of_site)
        provenance = _provenance(row for part in facts for row in part.to_pylist())
    metadata = described(made_with, provenance)
    for name, path in tables.items():
        if name == "notes":
            _gather_notes(parts[name], path)
        else:
            rows = _in_order(parts[name], batch_of_site)
            write_table(Path(path), pq.read_schema(parts[name][0]), rows, metadata)


def _gather_notes(files: list[Path], output: str) -> None:
    """Write the notes as JSON, by step. For a Parquet table, Arrow would have to load pandas."""
    by_step: dict[str, list[Any]] = {}
    for file in files:
        by_step.setdefault(Path(file).parent.name, []).extend(rows_of([file]))
    write_text(output, json.dumps(by_step))


def join_notes(
    parts: list[str], table_of_sites: Path, output: str, steps: list[str], sites: list[str]
) -> None:
    """Write the table `notes`. A message that several steps give for a site stands once."""
    by_step = {
        step: own for part in parts for step, own in json.loads(Path(part).read_bytes()).items()
    }
    by_site: dict[str, dict[str, Any]] = {site: {} for site in sites}
    for step in steps:
        for note in by_step[step]:
            by_site.setdefault(note["site"], {}).setdefault(note["message"], note)
    notes = [note for own in by_site.values() for note in own.values()]
    metadata = {"windrel": json.dumps(about_table(table_of_sites))}
    schema = schema_of(NOTES)
    write_table(Path(output), schema, [pa.Table.from_pylist(notes, schema)], metadata)


def _in_order(files: list[Path], batch_of_site: dict[str, int]) -> Iterator[pa.Table]:
    if len(files) == 1:  # There is one batch, or the table is of all the sites together.
        yield from row_groups(files)
        return
    sizes = Counter(batch_of_site.values())
    for batch, run in groupby(batch_of_site, batch_of_site.__getitem__):
        names = list(run)
        if len(names) == sizes[batch]:
            yield from row_groups([files[batch]])
        else:  # A site of another batch stands between this batch's sites.
            yield pq.read_table(files[batch], filters=[("site", "in", names)])


def _provenance(rows: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """The facts of each site, or with very many sites the sources and where to find the rest."""
    sites = {}
    credits = set()
    count = 0
    for row in rows:
        facts = json.loads(row["facts"])
        count += 1
        credits |= {facts.get("credit"), facts.get("reference", {}).get("credit")}
        if count <= _MOST_IN_METADATA:
            sites[row["site"]] = facts
    listed = {"sites": sites} if count <= _MOST_IN_METADATA else {"see": "provenance.parquet"}
    return {"citations": sorted(filter(None, credits))} | listed
