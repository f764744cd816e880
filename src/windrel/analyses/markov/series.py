"""The table `series`: each site's cleaned speeds and their states."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from windrel.core.chain import Chain
from windrel.core.parquet import about_table, as_table, schema_of, write_table
from windrel.core.states import GAP
from windrel.core.tables import SERIES


def write_series(
    records: Mapping[str, pd.Series], chains: Mapping[str, Chain], table_of_sites: str, path: Path
) -> None:
    """The times are those that the source gives its steps, as in the table of the sites."""
    schema = schema_of(SERIES)
    starts = pd.read_parquet(table_of_sites).set_index("site").start

    def each_site() -> Iterator[pa.Table]:
        for site, speed in records.items():
            states = chains[site].states
            time = starts[site] + (speed.index - speed.index[0])
            state = pd.arrays.IntegerArray(states, mask=states == GAP)
            yield as_table(schema, {"time": time, "speed": speed, "state": state}, site=site)

    write_table(path, schema, each_site(), {"windrel": json.dumps(about_table(table_of_sites))})
