"""Write a study's numbered tables, and its comparison with a paper."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa

from windrel.analyses import EXTRACTS, tables_of
from windrel.analyses.common.results import Results
from windrel.core.parquet import as_table, described, schema_of, write_table
from windrel.core.storage import atomic, content_hash
from windrel.core.tables import PUBLISHED
from windrel.report.published import published_table
from windrel.report.tasks import Presenting


def write_extracts(task: Presenting) -> None:
    results = Results(task.folder / "tables", task.tables)
    provenance = results.about("sites")["provenance"]

    def write(name: str, table: pa.Table, behind: Sequence[str], caption: str) -> None:
        settings = {k: v for each in behind for k, v in results.about(each)["settings"].items()}
        metadata = described(settings, provenance, caption=caption)
        csv = results.folder / f"{name}.csv"
        write_csv(table.to_pandas(), csv)
        metadata["windrel_csv"] = content_hash([csv])  # see core/marks.py
        write_table(results.folder / f"{name}.parquet", table.schema, [table], metadata)

    for spec in task.extracts:
        home = EXTRACTS[spec.kind]
        table = pa.Table.from_pandas(
            home.function("extracts", spec.kind)(results, spec), preserve_index=False
        )
        write(spec.name, table, tables_of(home), spec.caption or home.extracts[spec.kind])
    if task.paper:
        table = as_table(schema_of(PUBLISHED), published_table(results, task.paper))
        write("published", table, sorted(results.names), "The paper's printed numbers beside ours.")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """With a byte-order mark and guarded text, so that a spreadsheet shows it as it is."""
    guarded = frame.map(
        lambda cell: (
            f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell
        )
    )
    with atomic(path) as scratch:
        guarded.to_csv(scratch, index=False, encoding="utf-8-sig")
