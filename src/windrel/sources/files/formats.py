"""Open a file by what it holds, whatever its name says."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, time, timedelta
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from windrel.core import limits
from windrel.core.errors import InputError, ServiceError, listing
from windrel.sources.files.layout import SAMPLE_ROWS, find_layout, heading
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.table import HEAD_ROWS, NoWindError, Table
from windrel.sources.files.text import text_table

# The name of a sheet or of an archived file, and a function that opens it.
Member = tuple[str, Callable[[], Table]]
_DAMAGED = (
    OSError,
    EOFError,
    ValueError,
    LookupError,
    RuntimeError,
    OverflowError,
    SyntaxError,
    zipfile.BadZipFile,
    zlib.error,
)
_KEPT_UNMEASURED = 2**26  # Up to this many bytes are unpacked without measuring the whole first.
_TOO_LARGE = f"larger than {limits.FILE_BYTES / 1e9:g} GB, the limit. Split it or drop columns."


def members(path: Path, options: ReadOptions) -> list[Member]:
    """The tables in a file: one, or one for each sheet or archived file."""
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"It is {_TOO_LARGE}")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    found = _guarded(lambda: list(_unpack(data, "", options, depth=0)))
    if options.sheet is not None:
        chosen = [item for item in found if item[0].casefold() == options.sheet.casefold()]
        if not chosen:
            names = listing(repr(name) for name, _ in found if name) or "none"
            raise InputError(f"It has no `sheet` {options.sheet!r}. Its sheets: {names}.")
        found = chosen
    if not found:
        raise InputError("It holds no data.")
    return [(name, partial(_guarded, opener)) for name, opener in found]


def _guarded(action: Callable[[], Any]) -> Any:
    try:
        return action()
    except (InputError, ServiceError):
        raise
    except _DAMAGED as error:
        raise InputError(f"It is damaged or cut short ({error}). Copy it again.") from None


def _load(*packages: str) -> None:
    """Import packages before a file is read.

    One that was built for another NumPy raises ValueError, which must not be blamed on the file.
    """
    for name in packages:
        try:
            import_module(name)
        except Exception as error:
            raise ServiceError(
                f"The package {name} cannot be loaded ({error}). Reinstall or upgrade it."
            ) from None


def _unpack(data: bytes, name: str, options: ReadOptions, depth: int) -> Iterator[Member]:
    if data.startswith((b"\x1f\x8b", b"PK\x03\x04")) and depth > 2:
        raise InputError("It holds archives within archives. Unpack it first.")
    if data.startswith(b"\x1f\x8b"):
        yield from _unpack(_gunzipped(data), name, options, depth + 1)
    elif data.startswith(b"PK\x03\x04"):
        yield from _unzipped(data, options, depth)
    elif data.startswith(b"PAR1"):
        yield name, partial(parquet_table, data)
    elif data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        _load("cftime", "h5py", "h5netcdf", "scipy.io", "xarray")
        from windrel.sources.files.netcdf import netcdf_table

        yield name, partial(netcdf_table, data, options)
    elif data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff")):
        if not name:
            raise NoWindError("It is a PDF or a picture. Export the wind as CSV, xlsx or netCDF.")
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or password-protected Excel file. Save it as xlsx or CSV.")
    elif not name or b"\0" not in data[:4_000] or data.startswith((b"\xff\xfe", b"\xfe\xff")):
        yield name, partial(text_table, data, options.encoding)


def _archive(data: bytes, depth: int) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(item.file_size for item in archive.infolist()) > limits.FILE_BYTES >> 3 * depth:
        raise InputError(f"Unpacked, it is {_TOO_LARGE}")
    return archive


def _unzipped(data: bytes, options: ReadOptions, depth: int) -> Iterator[Member]:
    archive = _archive(data, depth)
    if "xl/workbook.xml" in archive.namelist():
        _load("openpyxl")
        yield from _sheets(data)
        return
    if "mimetype" in archive.namelist():
        raise InputError("It is an OpenDocument file. Save it as xlsx or CSV.")
    for inner in sorted(archive.namelist()):
        hidden = any(part.startswith((".", "__")) for part in PurePosixPath(inner).parts)
        if not hidden and not inner.endswith("/"):
            yield from _unpack(archive.read(inner), inner, options, depth + 1)


def _gunzipped(data: bytes) -> bytes:
    """The unpacked data. Large data are measured first, so that refusing them takes no memory."""
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
        start = stream.read(_KEPT_UNMEASURED)
        if len(start) < min(_KEPT_UNMEASURED, limits.FILE_BYTES):
            return start
        while stream.tell() <= limits.FILE_BYTES and stream.read(2**24):
            pass
        if stream.tell() > limits.FILE_BYTES:
            raise InputError(f"Unpacked, it is {_TOO_LARGE}")
    return gzip.decompress(data)


def parquet_table(data: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    file = pq.ParquetFile(pa.BufferReader(data))
    if file.metadata.num_rows > limits.ROWS:
        raise InputError(f"It has more than {limits.ROWS:,} rows, the limit. Split or thin it.")
    schema = file.schema_arrow
    if len(schema) > limits.COLUMNS:
        raise InputError(f"It has more than {limits.COLUMNS:,} columns, the limit. Drop some.")

    def as_series(table: Any, names: Sequence[str]) -> list[pd.Series]:
        return [table[name].to_pandas(date_as_object=False) for name in names]

    def load(columns: Sequence[int]) -> list[pd.Series]:
        names = [schema.names[column] for column in columns]
        return as_series(_guarded(lambda: file.read(list(set(names)), use_threads=False)), names)

    first = next(file.iter_batches(HEAD_ROWS, use_threads=False), schema.empty_table())
    details = [(field.metadata or {}).get(b"units", b"").decode() for field in schema]
    facts: dict[str, object] = {"format": "Parquet"}
    if credit := (schema.metadata or {}).get(b"credit"):
        facts["credit"] = credit.decode(errors="replace")
    return Table(schema.names, details, [], as_series(first, schema.names), load, facts)


def _sheets(data: bytes) -> Iterator[Member]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        yield sheet.title, partial(_sheet_table, sheet)


def workbook_cells(path: Path) -> list[list[list[str]]]:
    """The text of every cell, by sheet and row."""
    import openpyxl

    def read() -> list[list[list[str]]]:
        data = path.read_bytes()
        _archive(data, depth=1)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        return [_cells(sheet) for sheet in book.worksheets]

    return list(_guarded(read))


def _cells(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs record a wrong size for a sheet.
    cells = islice(sheet.iter_rows(values_only=True), limits.ROWS)
    return [[_cell_text(cell) for cell in row[: limits.COLUMNS]] for row in cells]


def _sheet_table(sheet: Any) -> Table:
    rows = _cells(sheet)
    width = max(map(len, rows), default=0)
    sample = [row + [""] * (width - len(row)) for row in rows[:SAMPLE_ROWS]]
    layout = find_layout(sample)
    if layout is None:
        raise NoWindError("No table was found in it. It needs rows with a time and a wind speed.")
    body = rows[layout.first_data_row :]

    def load(columns: Sequence[int], most: int | None = None) -> list[pd.Series]:
        return [
            pd.Series([row[at] if at < len(row) else "" for row in body[:most]], dtype="str")
            for at in columns
        ]

    table = Table(*heading(sample, layout), load(range(width), HEAD_ROWS), load, {"format": "xlsx"})
    table.serial_days = (sheet.parent.epoch - datetime(1899, 12, 30)).days
    return table


def _cell_text(cell: Any) -> str:
    """A cell as text. Spreadsheets keep times as fractions of a day, so these are rounded."""
    if isinstance(cell, datetime):
        rounded = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        if rounded.year < 1901:  # This is a time of day that was rounded up to 24:00.
            return f"{24 + rounded.hour}:{rounded:%M:%S}"
        return rounded.isoformat(" ")
    if isinstance(cell, time):
        cell = datetime.combine(datetime.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else " ".join(str(cell).split())
