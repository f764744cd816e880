"""Write a study's numbered tables, and its comparison with a paper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from windrel.study.outputs import STEP_OF_KIND, Extract
from windrel.tables import extracts
from windrel.tables.catalogue import tables_of
from windrel.tables.parquet import as_table, described, schema_of, write_table
from windrel.tables.published import published_table
from windrel.tables.results import Results


def write_extracts(tables: Sequence[Path], specs: list[dict[str, Any]], paper: str | None) -> None:
    results = Results(tables[0].parent, [path.stem for path in tables])
    provenance = results.about("sites")["provenance"]

    def write(name: str, table: pa.Table, behind: Sequence[str], caption: str) -> None:
        settings = {k: v for each in behind for k, v in results.about(each)["settings"].items()}
        metadata = described(settings, provenance, caption=caption)
        write_table(results.folder / f"{name}.parquet", table.schema, [table], metadata)
        extracts.write_csv(table.to_pandas(), results.folder / f"{name}.csv")

    for spec in (Extract(**given) for given in specs):
        table = pa.Table.from_pandas(extracts.extract(results, spec), preserve_index=False)
        caption = spec.caption or extracts.CAPTIONS[spec.kind]
        write(spec.name, table, tables_of(STEP_OF_KIND[spec.kind]), caption)
    if paper:
        table = as_table(schema_of("published"), published_table(results, paper))
        write("published", table, sorted(results.names), "The paper's printed numbers beside ours.")
