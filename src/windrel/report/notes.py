"""The notes that a run ends on, under `windrel run` and under plain Snakemake."""

import json
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from windrel.analyses.registry import ANALYSES
from windrel.core.errors import listing, sites_in_words
from windrel.core.parquet import rows_of
from windrel.core.tables import NOTES_STEP

_MOST_NOTES = 6
_MODEL_STEPS = {NOTES_STEP.get(each.name, each.name) for each in ANALYSES if each.on_demand}
_MODEL_STEPS.add("markov")


def closing_notes(table: Path) -> list[str]:
    """The gravest first. Slight remarks on the papers' models stay in the report."""
    notes = list(rows_of([table]))
    remarks = {
        note["message"] for note in notes if note["step"] in _MODEL_STEPS and not note["grave"]
    }
    sites_by_message: dict[str, list[str]] = {}
    for note in sorted(notes, key=lambda note: not note["grave"]):
        if note["level"] != "failed" and note["message"] not in remarks:
            sites_by_message.setdefault(note["message"], []).append(note["site"])
    count = pq.read_metadata(table.with_name("sites.parquet")).num_rows
    is_farm = table.with_name("downtime.parquet").exists()
    lines = [
        f"Note, {sites_in_words(sites, count, is_farm)}: {text}"
        for text, sites in sites_by_message.items()
    ]
    if len(lines) > _MOST_NOTES:
        return [*lines[:_MOST_NOTES], f"All {len(notes):,} notes are in {table}."]
    return lines


def notes_in(files: list[Path]) -> list[dict[str, Any]]:
    """From the files in which the joins keep the notes of their steps."""
    by_step = (notes for file in files for notes in json.loads(file.read_bytes()).values())
    return list(chain.from_iterable(by_step))


def grave_notes(files: list[Path]) -> list[str]:
    """The grave notes in these files, for a run that did not finish its study."""
    sites_by_message: dict[str, list[str]] = {}
    for note in notes_in(files):
        if note["grave"]:
            sites_by_message.setdefault(note["message"], []).append(note["site"])
    lines = [f"Note, {listing(sites, 4)}: {text}" for text, sites in sites_by_message.items()]
    if len(lines) > _MOST_NOTES:
        return [*lines[:_MOST_NOTES], "The study's folder `logs` has all the notes."]
    return lines
