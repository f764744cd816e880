"""Write a study's numbered tables, and its comparison with a paper."""

from pathlib import Path

import pandas as pd
import pyarrow as pa

from windrel.analyses.registry import EXTRACTS
from windrel.core.parquet import as_table, described, schema_of, write_table
from windrel.core.storage import atomic, content_hash
from windrel.core.study_tables import StudyTables
from windrel.core.tables import PUBLISHED
from windrel.plotting.choices import Extract
from windrel.report.published import published_table


def write_extracts(
    results: StudyTables, paths: list[Path], extracts: list[Extract], paper: str | None
) -> None:
    """Write each table to the `paths` that have its name, as Parquet and as CSV."""
    about = results.about("sites")
    files = {path.name: path for path in paths}

    def write(name: str, table: pa.Table, caption: str) -> None:
        metadata = described(about["settings"], about["provenance"], caption=caption)
        write_csv(table.to_pandas(), files[f"{name}.csv"])
        metadata["windrel_csv"] = content_hash([files[f"{name}.csv"]])  # see core/marks.py
        write_table(files[f"{name}.parquet"], table.schema, [table], metadata)

    for extract in extracts:
        analysis = EXTRACTS[extract.kind]
        frame = analysis.function("extracts", extract.kind)(results, extract)
        table = pa.Table.from_pandas(frame, preserve_index=False)
        write(extract.name, table, extract.caption or analysis.extracts[extract.kind])
    if paper:
        table = as_table(schema_of(PUBLISHED), published_table(results, paper))
        write("published", table, "The paper's printed numbers beside ours.")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """With a byte-order mark and guarded text, so that a spreadsheet shows it as it is."""
    guarded = frame.map(
        lambda cell: (
            f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
        )
    )
    with atomic(path) as scratch:
        guarded.to_csv(scratch, index=False, encoding="utf-8-sig")
