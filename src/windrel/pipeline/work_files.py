"""The files in which one step hands a batch's sites to the next. Each reads as a mapping by site.

A table's part is Parquet. Anything else is a zip archive, with JSON for the facts, NumPy's format
for each series and Parquet for a log.
"""

import io
import json
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from windrel.core.chain import Chain
from windrel.core.marks import ARCHIVE_MARK
from windrel.core.series import microseconds, on_steps
from windrel.core.states import StateSpace
from windrel.core.storage import model_file, slug
from windrel.site.concepts import Basis, LogCheck, Neighbours, Site, Status, TenMinute
from windrel.site.facts import Correction, Facts, Stated

_TYPES = {
    kind.__name__: kind
    for kind in (Site, TenMinute, Status, Basis, LogCheck, Neighbours, Facts, Stated, Correction)
}
_CONTENTS = "contents.json"
SAVED_MODELS = "saved_models"


class ArchiveWriter:
    def __init__(self, path: Path) -> None:
        self._archive = zipfile.ZipFile(path, "w")
        self._archive.comment = ARCHIVE_MARK
        self._contents: dict[str, Any] = {}

    def add(self, site: str, value: Any) -> None:
        self._contents[site] = self._packed(value, slug(site))

    def add_models(self, site: str, models: Mapping[str, Any]) -> None:
        files = {name: model_file(site, name) for name in models}
        with tempfile.TemporaryDirectory() as folder:
            for name, file in files.items():
                models[name].save(Path(folder, file))
                self._archive.write(Path(folder, file), file)
        self._contents[site] = {"models": files}

    def close(self) -> None:
        with self._archive as archive:
            archive.writestr(_CONTENTS, json.dumps(self._contents))

    def _packed(self, value: Any, place: str) -> dict[str, Any]:
        if isinstance(value, pd.Series):
            with self._archive.open(f"{place}.npy", "w") as file:
                np.save(file, value.to_numpy())
            first, second = microseconds(value.index[:2]).tolist()
            return {
                "series": f"{place}.npy",
                "grid": [first, second - first, value.index.tz and "UTC"],
            }
        if isinstance(value, Chain):
            states = self._packed(pd.Series(value.states, value.times), place)
            return {"states": states, "space": value.space.to_dict()}
        if isinstance(value, pd.DataFrame):
            self._archive.writestr(f"{place}.parquet", value.to_parquet(index=False))
            return {"table": f"{place}.parquet"}
        if type(value) in _TYPES.values():
            fields = {
                key: self._packed(item, f"{place}/{key}") for key, item in value._asdict().items()
            }
            return {"type": type(value).__name__, "fields": fields}
        return {"value": value}


class Archive(Mapping[str, Any]):
    """What an ArchiveWriter wrote. A site is read when it is asked for."""

    def __init__(self, path: str | Path) -> None:
        self._archive = zipfile.ZipFile(path)
        self._contents: dict[str, Any] = json.loads(self._archive.read(_CONTENTS))

    def __getitem__(self, site: str) -> Any:
        return self._unpacked(self._contents[site])

    def __contains__(self, site: object) -> bool:
        return site in self._contents

    def __iter__(self) -> Iterator[str]:
        return iter(self._contents)

    def __len__(self) -> int:
        return len(self._contents)

    def _unpacked(self, entry: dict[str, Any]) -> Any:
        if "series" in entry:
            first, step, zone = entry["grid"]
            with self._archive.open(entry["series"]) as file:
                return on_steps(first, step, np.lib.format.read_array(file), zone)
        if "states" in entry:
            states = self._unpacked(entry["states"])
            return Chain(states.to_numpy(), states.index, StateSpace(**entry["space"]))
        if "table" in entry:
            with pq.ParquetFile(io.BytesIO(self._archive.read(entry["table"]))) as table:
                return table.read(use_threads=False).to_pandas(use_threads=False)
        if "type" in entry:
            fields = {key: self._unpacked(item) for key, item in entry["fields"].items()}
            return _TYPES[entry["type"]](**fields)
        if "models" in entry:
            return {
                name: zipfile.Path(self._archive, file) for name, file in entry["models"].items()
            }
        return entry["value"]


class TablePart(Mapping[str, pd.DataFrame]):
    """A batch's part of a table. A site's rows come without the column `site`."""

    def __init__(self, path: str | Path) -> None:
        with pq.ParquetFile(path) as file:
            self._table = file.read(use_threads=False)
        self._sites: list[str] = self._table["site"].unique().to_pylist()

    def __getitem__(self, site: str) -> pd.DataFrame:
        if site not in self._sites:
            raise KeyError(site)
        rows = self._table.filter(pc.equal(self._table["site"], site))
        return rows.drop_columns("site").to_pandas(use_threads=False)

    def __contains__(self, site: object) -> bool:
        return site in self._sites

    def __iter__(self) -> Iterator[str]:
        return iter(self._sites)

    def __len__(self) -> int:
        return len(self._sites)


def opened(path: str) -> Mapping[str, Any]:
    return TablePart(path) if path.endswith(".parquet") else Archive(path)


class EveryBatch(Mapping[str, Any]):
    """One file of each batch, with the sites in the study's order."""

    def __init__(self, paths: list[str], batch_of_site: dict[str, int]) -> None:
        # Only two files stay open, so that memory does not grow with the batches.
        self._opened = lru_cache(2)(opened)
        present = {site for path in paths for site in self._opened(path)}
        self._paths = {site: paths[n] for site, n in batch_of_site.items() if site in present}

    def __getitem__(self, site: str) -> Any:
        return self._opened(self._paths[site])[site]

    def __contains__(self, site: object) -> bool:
        return site in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)
