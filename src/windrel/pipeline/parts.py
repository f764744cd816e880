"""What one step writes for one batch: a folder with a part of each table, and the notes."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from windrel.errors import InputError, NoModelError, collected_warnings
from windrel.tables.parquet import TableWriter, as_table, schema_of


@contextmanager
def whole_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder that becomes `folder` only if the block ends well."""
    scratch = folder.with_name(f".{folder.name}.part")
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    yield scratch
    shutil.rmtree(folder, ignore_errors=True)
    scratch.rename(folder)


class Parts:
    def __init__(self, folder: Path, step: str, tables: Sequence[str]) -> None:
        self.step, bands = step, step == "uncertainty"
        self._writers = {
            name: TableWriter(folder / f"{name}.parquet", schema_of(name, bands))
            for name in (*tables, "notes")
        }

    def add(self, site: str, tables: Mapping[str, Any]) -> None:
        for name, columns in tables.items():
            writer = self._writers[name]
            writer.add(as_table(writer.schema, columns, site=site, step=self.step))

    @contextmanager
    def noting(self, site: str) -> Iterator[None]:
        """Turn one site's warnings and bad data into notes, so that the other sites go on."""
        ending = []
        with collected_warnings() as warnings:
            try:
                yield
            except InputError as error:
                ending = [("declined" if isinstance(error, NoModelError) else "failed", str(error))]
        if notes := [("warning", text) for text in warnings] + ending:
            levels, messages = zip(*notes, strict=True)
            self.add(site, {"notes": {"level": levels, "message": messages}})

    def close(self) -> None:
        for writer in self._writers.values():
            writer.close()
