"""The MERRA-2 grid of 0.5 by 0.625 degrees, which POWER shares."""

import math
from collections.abc import Iterable
from typing import NamedTuple

ROWS = 361
COLUMNS = 576
LAT_STEP = 0.5
LON_STEP = 0.625
# A box of this many cells along each side gives only a few times the bytes of an empty reply.
_BOX_SIDE = 24


class Cell(NamedTuple):
    row: int
    column: int

    @classmethod
    def nearest(cls, lat: float, lon: float) -> "Cell":
        """The nearest cell. Ties go north and east, and longitudes wrap round the date line."""
        column = math.floor((lon + 180) / LON_STEP + 0.5) % COLUMNS
        return cls(math.floor((lat + 90) / LAT_STEP + 0.5), column)

    @property
    def lat(self) -> float:
        return -90 + LAT_STEP * self.row

    @property
    def lon(self) -> float:
        return -180 + LON_STEP * self.column

    @property
    def label(self) -> str:
        return f"{abs(self.lat):.1f}{'NS'[self.lat < 0]}_{abs(self.lon):.3f}{'EW'[self.lon < 0]}"

    def lies_at(self, lat: float, lon: float) -> bool:
        return abs(lat - self.lat) < 0.01 and abs((lon - self.lon + 180) % 360 - 180) < 0.01


def cells_in(south: float, north: float, west: float, east: float) -> list[Cell]:
    """Every cell whose centre lies in the box. It runs east from `west`, over the dateline too."""
    width = 360 if east - west >= 360 else (east - west) % 360
    first = math.ceil((west + 180) / LON_STEP - 1e-9)
    last = min(math.floor((west + width + 180) / LON_STEP + 1e-9), first + COLUMNS - 1)
    rows = range(math.ceil((south + 90) / LAT_STEP), math.floor((north + 90) / LAT_STEP) + 1)
    return [Cell(row, column % COLUMNS) for row in rows for column in range(first, last + 1)]


def clusters(cells: Iterable[Cell]) -> list[list[Cell]]:
    """Group cells into small boxes, none of which crosses the dateline."""
    left = sorted(cells)
    groups = []
    while left:
        band = [cell for cell in left if cell.row < left[0].row + _BOX_SIDE]
        west = min(cell.column for cell in band if abs(cell.column - left[0].column) < _BOX_SIDE)
        groups.append([cell for cell in band if west <= cell.column < west + _BOX_SIDE])
        left = sorted(set(left) - set(groups[-1]))
    return groups
