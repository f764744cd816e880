"""Find the table among rows of cells: titles above, a header, unit rows, then the data."""

import re
from collections import Counter
from dataclasses import dataclass

from windrel.sources.files.columns import names_a_speed
from windrel.sources.files.stamps import looks_like_date
from windrel.sources.files.table import BLANKS, NUMBER
from windrel.sources.files.times import names_a_time
from windrel.sources.files.units import units_in

SAMPLE_ROWS = 2_000
_HEADER_ROWS = 6
_NUMBER = re.compile(rf"{NUMBER}|\d{{1,2}}:\d\d.{{0,14}}")

Row = list[str]


@dataclass(frozen=True)
class Layout:
    first_data_row: int
    header_row: int  # With no header, this is the first data row.
    width: int
    score: float  # The number of data rows, weighted by how cleanly their cells read.
    data_rows: int


def _kind(cell: str) -> str:
    """'' for a blank, 'n' for a number or a time of day, 'd' for a date, 'w' for words."""
    cell = cell.strip("'=\"").replace("\u2212", "-")
    if cell.lower() in BLANKS:
        return ""
    return "n" if _NUMBER.fullmatch(cell) else "d" if looks_like_date(cell) else "w"


def find_layout(rows: list[Row]) -> Layout | None:
    """The first block of data rows shaped like the largest, and the header above it."""
    kinds = [[_kind(cell) for cell in row[:60]] for row in rows]
    shapes = [_shape(row) for row in kinds]
    if not any(shapes):
        shapes = [_shape_by_serial_date(row) for row in rows]
    counts = Counter(shape for shape in shapes if shape)
    if not counts:
        return None
    usual, data_rows = counts.most_common(1)[0]
    matching = [number for number, shape in enumerate(shapes) if shape == usual]
    width = Counter(len(rows[number]) for number in matching).most_common(1)[0][0]

    # A line of metadata can look like data, but two more like it seldom follow.
    filled = [number for number, row in enumerate(kinds) if any(row) and shapes[number] != ()]
    streaks = (
        number
        for at, number in enumerate(filled)
        if all(shapes[later] == usual for later in filled[at : at + min(3, data_rows)])
    )
    first = next(streaks, matching[0])
    header = _header_row(rows, first, width)
    if header == first and matching[0] < first:  # Stray words came between the first data rows.
        header = _header_row(rows, matching[0], width)
    first = next(number for number in matching if number >= header)
    cells = [kind for number in matching for kind in kinds[number] if kind]
    return Layout(first, header, width, data_rows * (1 - cells.count("w") / len(cells)), data_rows)


def _shape(kinds: Row) -> tuple[str, int] | tuple[()] | None:
    """Where a data row has its date, or else its first number. None for any other row."""
    if len(kinds) < 2:
        return () if kinds != ["w"] else None
    if "d" in kinds:
        return "d", kinds.index("d")
    if kinds.count("n") >= max(kinds.count("w"), 1 + ("w" in kinds)):
        return "n", kinds.index("n")
    return None


def _shape_by_serial_date(row: Row) -> tuple[str, int] | tuple[()] | None:
    """`_shape` for a log, whose rows are mostly words and whose dates may be serial numbers."""
    dates = [at for at, cell in enumerate(row) if re.fullmatch(r"[34]\d{4}([.,]\d+)?", cell)]
    return ("n", dates[0]) if dates and len(row) > 1 else None


def _header_row(rows: list[Row], first: int, width: int) -> int:
    above = [number for number in range(first) if any(rows[number])][-_HEADER_ROWS:]
    used = sum(map(bool, rows[first]))

    def merit(number: int) -> tuple[int, int, int]:
        cells = [cell for cell in rows[number] if cell]
        names = sum(_kind(cell) == "w" for cell in cells)
        known = any(map(names_a_time, cells)) + any(map(names_a_speed, cells))
        starts = (re.split(r"[(\[]", cell.lstrip("(["))[0] for cell in cells if len(cell) < 8)
        bare_units = any(units_in(start, short=False) for start in starts)
        wide = len(cells) >= min(used, width) - 1 - used // 3 and len(rows[number]) > 1
        return (wide and names >= len(cells) / 2 > 0) * (1 + known), not bare_units, number

    best = max(above, key=merit, default=first)
    return best if best < first and merit(best)[0] else first


def heading(rows: list[Row], layout: Layout) -> tuple[Row, Row, list[str]]:
    """The names, each column's further header cells, and the lines above them."""
    block = [row for row in rows[layout.header_row : layout.first_data_row] if any(row)]
    width = max(layout.width, *map(len, block[:1]), 0)
    padded = [(row + [""] * width)[:width] for row in block] or [[""] * width]
    names = [padded[0][0].lstrip("#%; "), *padded[0][1:]]
    details = [
        " ".join(filter(None, cells)) for cells in zip([""] * width, *padded[1:], strict=True)
    ]
    preamble = [", ".join(filter(None, row)) for row in rows[: layout.header_row] if any(row)]
    return names, details, preamble
