"""Delimited text, in any encoding and with any separator."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

import pandas as pd

from windrel.core import limits
from windrel.core.errors import InputError, warn
from windrel.sources.files.decoding import decode
from windrel.sources.files.known import recognised
from windrel.sources.files.layout import SAMPLE_ROWS, Layout, Row, find_layout, heading
from windrel.sources.files.table import HEAD_ROWS, NoWindError, Table

DELIMITERS = (",", ";", "\t", "|")
_SPACES = " "
_SAMPLE_CHARACTERS = 3_000_000
# A quoted cell, such as a comment in a log, may hold line breaks. The pattern always matches at its
# first try, so it needs no possessive quantifiers, which Debian 12's Python 3.11.2 gets wrong.
_LINE = re.compile(r'((?:[^\n"]+|(?<=[,;\t|])"[^"]{0,1000}"(?=[,;\t|\n])|")*)(?:\n|\Z)')


def split(line: str, delimiter: str) -> Row:
    if delimiter == _SPACES:
        line = re.sub(r"^# +", "#", line.strip().replace("\t", " "))
    if '"' not in line:
        cells = line.split() if delimiter == _SPACES else line.split(delimiter)
    else:
        line = line[:100_000].replace("\n", " ")
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [" ".join(cell.replace("\u200b", "").split()) for cell in cells]


def text_table(data: bytes, encoding: str | None) -> Table:
    text, encoding = decode(data, encoding)
    if (known := recognised(text)) and known.as_table:
        text = known.as_table(text)
    if text.count("\n") > limits.ROWS:
        raise InputError(f"It has more than {limits.ROWS:,} rows, the limit. Split or thin it.")
    lines = [found[1] for found in islice(_LINE.finditer(text[:_SAMPLE_CHARACTERS]), SAMPLE_ROWS)]
    delimiter, rows, layout = _dialect(lines)
    if layout.width > limits.COLUMNS:
        raise InputError(f"It has more than {limits.COLUMNS:,} columns, the limit.")
    if delimiter == _SPACES:
        for number in range(layout.header_row, layout.first_data_row):
            rows[number] = _aligned(lines[number], rows[layout.first_data_row])
    names, details, _ = heading(rows, layout)
    width = len(names)
    # pandas shows the rows that have too many fields only if the first line has one to spare.
    spare = delimiter.join("x" * (width + 1)) + "\n"
    above_data = text[: sum(len(line) + 1 for line in lines[: layout.first_data_row])]
    body = text.replace(above_data, spare, 1).encode()

    def read(columns: Sequence[int], most: int | None = None) -> list[pd.Series]:
        options = {
            "sep": r"\s+" if delimiter == _SPACES else delimiter,
            "names": range(width + 1),
            "usecols": sorted({*columns, width}),
            "nrows": most,
        }
        try:
            frame = pd.read_csv(
                io.BytesIO(body), dtype="str", na_filter=False, skipinitialspace=True, **options
            ).iloc[1:]
        except (pd.errors.ParserError, pd.errors.EmptyDataError):
            raise InputError("A quotation mark opens a cell and never closes. Remove it.") from None
        overlong = _overlong_rows(frame[width], width, is_whole_file=most is None)
        return [frame[column][~overlong].reset_index(drop=True) for column in columns]

    named = sum(map(bool, names))
    if delimiter == "," and 0 < named < sum(map(bool, rows[layout.first_data_row])) and names[0]:
        _refuse_split_decimals(names, rows[layout.first_data_row :][:50])
    preamble = [line.strip() for line in lines[: layout.header_row] if line.strip()]
    facts: dict[str, object] = {
        "format": "text",
        "encoding": encoding,
        "delimiter": delimiter,
        "known": known,
    }
    head = read(range(width), HEAD_ROWS)
    return Table(names, details, preamble, head, read, facts, heading_lines=layout.first_data_row)


def _overlong_rows(spare_field: pd.Series, width: int, is_whole_file: bool) -> pd.Series:
    overlong = spare_field.str.strip() != ""
    if overlong.mean() > 0.05 and overlong.sum() > 2:
        raise InputError(
            f"Many rows have more than {width} fields. If the numbers have decimal commas, "
            "save the file with semicolons between the fields."
        )
    if overlong.any() and is_whole_file:
        warn(f"{overlong.sum():,} rows have more fields than the header and were left out.")
    return overlong


def _refuse_split_decimals(names: Row, rows: list[Row]) -> None:
    if not names[-1] and all(row[-1].isdigit() for row in rows if len(row) == len(names)):
        raise InputError(
            "Its rows have more fields than its header, as when decimal commas stand in a "
            "comma-separated file. Save it with semicolons, or name every column."
        )


def _dialect(lines: list[str]) -> tuple[str, list[Row], Layout]:
    found = []
    for delimiter in (*DELIMITERS, _SPACES):
        if any(delimiter in line for line in lines):
            rows = [split(line, delimiter) for line in lines]
            if layout := find_layout(rows):
                # Spaces also part dates from times, so any real separator beats them.
                found.append(
                    (layout.score * (0.1 if delimiter == _SPACES else 1), delimiter, rows, layout)
                )
    if not found:
        raise NoWindError(
            "No table was found in it. It needs rows that each hold a time and a wind speed, "
            "parted by commas, semicolons, tabs or spaces."
        )
    # With decimal commas, two separators may score alike. Only the true one is in the header too.
    best = max(found, key=lambda option: (option[0], sum(option[1] in line for line in lines)))
    return best[1:]


def _aligned(line: str, data: Row) -> Row:
    """Match a header to space-separated data, where names and stamps may hold spaces too."""
    clock = next((at for at, cell in enumerate(data) if re.match(r"\d\d?:\d\d", cell)), None)
    attached = re.sub(r" ([(\[])", r"\1", line)
    for cells in (
        split(line, _SPACES),
        split(attached, _SPACES),
        re.split(r"\s{2,}", line.strip()),
    ):
        if len(cells) == len(data):
            return cells
        if clock and len(cells) == len(data) - 1:
            return [*cells[:clock], "time of day", *cells[clock:]]
    return split(line, _SPACES)
