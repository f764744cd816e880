"""Small hand-made tables, such as a site sheet or a power curve."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from windrel.core import limits
from windrel.core.errors import InputError, warn
from windrel.core.fields import key_of
from windrel.sources.files.decoding import decode


def read_text(path: Path) -> str:
    try:
        if path.stat().st_size > limits.STUDY_BYTES:
            raise InputError(f"It is larger than {limits.STUDY_BYTES // 10**6} MB, the limit.")
        text, encoding = decode(path.read_bytes())
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from None
    if not re.fullmatch(r"utf-\d+(-[lb]e)?", encoding):
        warn(
            f"{path.name} is not UTF-8 and was read as {encoding}; if names look wrong, "
            "save it as UTF-8."
        )
    return text


def read_sheet(path: Path, known: Callable[[str], bool]) -> list[tuple[int, dict[str, str]]]:
    """The line number and the filled cells of each row below the header, by the columns' keys.

    The header is the first row, under any separator or on any sheet, with the most `known` names.
    """
    best: tuple[int, int, list[list[str]]] = (0, 0, [])
    for rows in _workbook_rows(path) if is_workbook(path) else _text_rows(path):
        for number, row in enumerate(rows[:50]):
            merit = sum(known(key_of(cell.lstrip("# "))) for cell in row)
            if merit > best[0]:
                best = (merit, number, rows)
    merit, header, rows = best
    if not merit:
        return []
    keys = [key_of(cell.lstrip("# ")) for cell in rows[header]]
    if not keys[0]:  # The first column is pandas' row numbers, or an empty margin.
        keys = keys[1:]
        rows = [row[1:] for row in rows]
    if twins := [key for key in keys if key and keys.count(key) > 1]:
        raise InputError(f"It has two columns named {twins[0]!r}. Remove one.")
    table = []
    for line, row in enumerate(rows[header + 1 :], header + 2):
        cells = [cell.strip(" \t\u00a0\u200b") for cell in row]
        filled = [cell for cell in cells if cell]
        if not filled or row == rows[header] or (len(filled) == 1 and filled[0].startswith("#")):
            continue
        if any(cell and (at >= len(keys) or not keys[at]) for at, cell in enumerate(cells)):
            raise InputError(
                f"Line {line} has a value under no heading. Put quotes around values that hold "
                "the separator, such as decimal commas in a comma-separated file."
            )
        table.append((line, {key: cell for key, cell in zip(keys, cells, strict=False) if cell}))
    return table


def is_workbook(path: Path) -> bool:
    return zipfile.is_zipfile(path)


def _text_rows(path: Path) -> Iterator[list[list[str]]]:
    text = read_text(path)
    for delimiter in ",;\t|":
        with suppress(csv.Error):
            yield list(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True))


def _workbook_rows(path: Path) -> list[list[list[str]]]:
    from windrel.sources.files.formats import workbook_cells

    return workbook_cells(path)
