"""A file that stacks a farm's turbines: which they are, and each one's rows set apart.

A large text file is taken in blocks, so that memory does not grow with the size of the farm.
"""

import gzip
import io
import json
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from windrel.core import limits
from windrel.core.errors import InputError, about
from windrel.core.storage import digest
from windrel.sources.files.formats import Member, members, parquet_table
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.selection import column_named, rows_where
from windrel.sources.files.table import BLANKS, NoWindError, Table, texts, words
from windrel.sources.files.text import text_table

_BLOCK_BYTES = 2**25
_NOT_PLAIN_TEXT = (
    b"PK\x03\x04",
    b"PAR1",
    b"\x89HDF",
    b"CDF",
    b"\xff\xfe",
    b"\xfe\xff",
    b"\xd0\xcf",
)
_SHARED = ""  # This stands in place of a turbine, for a table that has no column of turbines.


def turbines_in(files: Sequence[Path], column: str, options: ReadOptions) -> list[str]:
    """The values of the column, in natural order: T2 comes before T10."""
    rows: Counter[str] = Counter()
    lacking = []
    for file in files:
        with about(file.name):
            for _, table in _tables(file, options):
                try:
                    names = _turbine_of_rows(table, column)
                except InputError as error:
                    lacking.append(f"{file.name}: {error}")
                    continue
                if options.where:
                    names = names[rows_where(table, options.where)]
                rows.update(names.value_counts().to_dict())
                if len(rows) > limits.TURBINES:
                    raise InputError(
                        f"`each` names {column!r}, which has over {limits.TURBINES:,} different "
                        "values. Name the column that tells the turbines apart."
                    )
    found = {name for name in rows if name.lower() not in BLANKS - {"m", "mm"}} - {column}
    found = {name for name in found if rows[name] > 1} or found  # A row of totals is no turbine.
    if not found:
        raise InputError(lacking[0] if lacking else f"`each` finds no value of {column!r}.")
    return sorted(found, key=_natural_order)


def split(
    file: Path, column: str, options: ReadOptions, archives: Mapping[str, zipfile.ZipFile]
) -> None:
    """Read the file once, and write each turbine's rows to its archive. Several may share one."""
    for block, (name, table) in enumerate(_tables(file, options)):
        rows = pa.table(table.load(range(len(table.names))), table.names)
        heading = {"name": name, "details": table.details, "preamble": table.preamble}
        facts = {key: value for key, value in table.facts.items() if key != "known"}
        about_table = heading | {"facts": facts, "serial_days": table.serial_days}
        rows = rows.replace_schema_metadata({"windrel": json.dumps(about_table)})
        try:
            turbines = _turbine_of_rows(table, column)
        except InputError:  # The table has no column of turbines, as with a buoy's waves.
            for archive in set(archives.values()):
                _write(archive, f"{_folder(file, _SHARED)}{block}", rows)
            continue
        for turbine, at in turbines.groupby(turbines).indices.items():
            if turbine in archives:
                _write(archives[turbine], f"{_folder(file, turbine)}{block}", rows.take(at))


def tables_of_turbine(path: str, turbine: str, file: Path, options: ReadOptions) -> list[Member]:
    """What `split` wrote to the archive at `path`, as if the file held this turbine alone."""
    blocks: dict[str, list[pa.Table]] = {}
    folders = (_folder(file, turbine), _folder(file, _SHARED))
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.startswith(folders):
                block = pq.ParquetFile(pa.BufferReader(archive.read(member))).read(
                    use_threads=False
                )
                about_table = json.loads(block.schema.metadata[b"windrel"])
                blocks.setdefault(about_table["name"], []).append(block)
    return [(name, partial(_as_table, pieces)) for name, pieces in blocks.items()]


def _as_table(blocks: list[pa.Table]) -> Table:
    about_table = json.loads(blocks[0].schema.metadata[b"windrel"])
    del about_table["name"]
    return replace(parquet_table(_packed(pa.concat_tables(blocks))), **about_table)


def _folder(file: Path, turbine: str) -> str:
    return f"{digest(str(file), turbine)[:20]}/"


def _write(archive: zipfile.ZipFile, name: str, rows: pa.Table) -> None:
    # The entry has no date, so that a rerun writes the same bytes.
    archive.writestr(zipfile.ZipInfo(name), _packed(rows))


def _packed(rows: pa.Table) -> bytes:
    packed = io.BytesIO()
    pq.write_table(rows, packed, compression="zstd")
    return packed.getvalue()


def _turbine_of_rows(table: Table, column: str) -> pd.Series:
    names = column_named(table, column, "each")
    if isinstance(names, str):
        return pd.Series(np.full(len(table.load([0])[0]), names))
    return texts(names).reset_index(drop=True)


def _natural_order(name: str) -> list[str]:
    return [*(word.zfill(20) if word.isdigit() else word for word in words(name)), name]


def _tables(file: Path, options: ReadOptions) -> Iterator[tuple[str, Table]]:
    """Each table with its name. One large table comes as several of the same name."""
    if _is_large_text(file):
        yield from (("", table) for table in _text_blocks(file, options))
        return
    found = members(file, options)
    for name, opener in found:
        try:
            yield name, opener()
        except NoWindError:
            if len(found) == 1:
                raise


def _opened(file: Path) -> io.BufferedIOBase:
    with file.open("rb") as stream:
        is_packed = stream.read(2) == b"\x1f\x8b"
    return gzip.open(file) if is_packed else file.open("rb")


def _is_large_text(file: Path) -> bool:
    try:
        with _opened(file) as stream:
            start = stream.read(_BLOCK_BYTES + 1)
    except (OSError, EOFError):  # The ordinary reader will say what is wrong with the file.
        return False
    return len(start) > _BLOCK_BYTES and not start.startswith(_NOT_PLAIN_TEXT) and b"\n" in start


def _text_blocks(file: Path, options: ReadOptions) -> Iterator[Table]:
    heading = b""
    try:
        with _opened(file) as stream:
            while block := stream.read(_BLOCK_BYTES) + stream.readline(_BLOCK_BYTES):
                table = text_table(heading + block, options.encoding)
                if not heading:
                    heading = b"".join(islice(io.BytesIO(block), table.heading_lines))
                yield table
    except (OSError, EOFError) as error:
        raise InputError(f"It is damaged or cut short ({error}). Copy it again.") from None
