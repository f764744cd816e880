"""Write a study's numbered tables, and its comparison with a paper."""

import hashlib
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from windrel.analyses.registry import EXTRACTS
from windrel.core.marks import remember, unsealed_mark, write_sealed
from windrel.core.parquet import as_table, described, schema_of, write_table
from windrel.core.storage import atomic
from windrel.core.study_tables import StudyTables
from windrel.core.tables import PUBLISHED
from windrel.plotting.choices import Extract
from windrel.report.captions import caption_of
from windrel.report.columns import STATE_COLUMNS, for_readers, units_in_words
from windrel.report.latex import latex_table
from windrel.report.published import as_printed, published_table

_DIGITS = "%.8g"


def write_extracts(
    results: StudyTables,
    notes: list[dict[str, Any]],
    paths: list[Path],
    extracts: list[Extract],
    paper: str | None,
    first_state: int,
) -> None:
    """Write each table to the `paths` that have its name, as Parquet, CSV and LaTeX."""
    about = results.about("sites")
    files = {path.name: path for path in paths}

    def write(name: str, table: pa.Table, caption: str) -> None:
        frame = table.to_pandas()
        stand_in = results.stand_in_for and f"Stand-in data: not {results.stand_in_for}."
        sheet = as_csv(frame, stand_in).encode("utf-8-sig")  # whose mark spreadsheets need
        metadata = described(about["settings"], about["provenance"], caption=caption)
        metadata["windrel_csv"] = hashlib.sha256(sheet).hexdigest()  # see core/marks.py
        write_table(files[f"{name}.parquet"], table.schema, [table], metadata)
        with atomic(files[f"{name}.csv"]) as scratch:
            scratch.write_bytes(sheet)
        remember(files[f"{name}.csv"], results.folder.parent)
        if name == "published":
            frame["published"] = as_printed(frame, str(paper))
            frame = frame[["site", "what", "published", "computed", "verdict"]]
        if stand_in:
            caption += f" {stand_in}"
        path = files[f"{name}.tex"]
        text = latex_table(for_readers(frame, first_state), name, caption, unsealed_mark(path))
        write_sealed(path, text.encode())

    for extract in extracts:
        if extract.name == "published":
            table = as_table(schema_of(PUBLISHED), published_table(results, str(paper)))
            write("published", table, "The paper's printed numbers beside ours.")
            continue
        analysis = EXTRACTS[extract.kind]
        frame = analysis.function("extracts", extract.kind)(results, extract)
        if first_state:  # the released columns count from 0
            states = [column for column in STATE_COLUMNS if column in frame]
            frame = frame.assign(
                **{f"{each}_in_figures": frame[each] + first_state for each in states}
            )
        table = pa.Table.from_pandas(frame, preserve_index=False)
        write(extract.name, table, caption_of(extract, results, notes))


def as_csv(frame: pd.DataFrame, stand_in: str | None = None) -> str:
    """The last columns give the units and mark stand-in data. No text can be read as a formula."""
    guarded = frame.copy()
    for column in frame.select_dtypes(exclude=["number", "bool"]):
        guarded[column] = frame[column].map(_guarded)
    if units := units_in_words(frame):
        guarded["units"] = units
    if stand_in:
        guarded["data"] = stand_in
    return str(guarded.to_csv(index=False, float_format=_DIGITS, lineterminator="\n"))


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
