"""MERRA-2 from NASA POWER's open copy: U50M and V50M on the native grid, as a Zarr store."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import cftime
import numpy as np

from windrel.core.arrays import Array
from windrel.sources import checks, grid
from windrel.sources.checks import BadData
from windrel.sources.grid import Cell
from windrel.sources.http import Client
from windrel.sources.merra2.routes import OPEN_COPY
from windrel.sources.merra2.zarr_store import StoredArray, read_metadata
from windrel.sources.products import DAY, Span, base_url

_PATH = "merra2/temporal/power_merra2_hourly_temporal_utc.zarr"
_HOUR = timedelta(hours=1)
_STRONGEST = 90  # m/s, which is far above any hourly mean in MERRA-2


class OpenCopy:
    """The store, once its grid, its unit and its hourly axis have been checked.

    A *tile* is the square of cells that share their chunks. The value that is stamped HH:00 here is
    the mean that MERRA-2 stamps HH:30.
    """

    def __init__(self, client: Client) -> None:
        address = f"{base_url('ZARR')}/{_PATH}"
        metadata = read_metadata(client, address)
        names = ("U50M", "V50M", "time", "lat", "lon")
        u, v, time, lat, lon = (StoredArray(client, address, metadata, name) for name in names)
        for component in (u, v):
            checks.check_unit(str(component.attributes.get("units")))
            _check_layout(component, time.shape[0], u.chunks)
        _check_grid(lat.whole_axis(), lon.whole_axis())
        self._components = (u, v)
        self._first_hour = _first_hour(time)
        self._hours = time.shape[0]
        self._chunk_hours, self._tile_rows, self._tile_columns = u.chunks
        self.facts = {"route": OPEN_COPY, "address": address}
        self.first_day = (self._first_hour + DAY - _HOUR).date()

    def tile_of(self, cell: Cell) -> tuple[int, int]:
        return cell.row // self._tile_rows, cell.column // self._tile_columns

    def chunks_in(self, span: Span) -> range:
        """The numbers of the chunks along the time axis that hold some of `span`."""
        first = max(self._position(span), 0)
        last = min(self._position(span) + span.hours, self._hours) - 1
        if last < first:
            return range(0)
        return range(first // self._chunk_hours, last // self._chunk_hours + 1)

    def read_into(self, wind: Array, cells: Sequence[Cell], span: Span, number: int) -> None:
        """Copy one chunk of each component into `wind`, over (cell, component, hour of `span`).

        The cells lie in one tile. Hours that the chunk does not hold are left as they are.
        """
        first_of_chunk = number * self._chunk_hours
        first = max(first_of_chunk, self._position(span))
        end = min(first_of_chunk + self._chunk_hours, self._position(span) + span.hours)
        end = min(end, self._hours)
        in_chunk = slice(first - first_of_chunk, end - first_of_chunk)
        in_span = slice(first - self._position(span), end - self._position(span))
        rows = [cell.row % self._tile_rows for cell in cells]
        columns = [cell.column % self._tile_columns for cell in cells]
        for component, stored in enumerate(self._components):
            chunk = stored.chunk((number, *self.tile_of(cells[0])))
            if chunk is None:
                return
            wind[:, component, in_span] = chunk[in_chunk, rows, columns].T

    def _position(self, span: Span) -> int:
        """The position of the span's first hour on the time axis."""
        return (datetime.combine(span.start, datetime.min.time()) - self._first_hour) // _HOUR


def sound_days(wind: Array) -> Array:
    """Which days hold 24 real values.

    `wind` is over (component, hour).

    A missing value that went through a scale filter comes back as some fixed number, often 0. A
    component alone may be 0 for some hours, since the copy may be rounded.
    """
    days = wind.reshape(2, -1, 24)
    is_plausible = (np.abs(days) < _STRONGEST).all(axis=(0, 2))
    stands_still = (days == days[:, :, :1]).all(axis=(0, 2))
    lacks_a_component = (days == 0).all(axis=2).any(axis=0)
    has_false_calm = (days == 0).all(axis=0).sum(axis=1) >= checks.ZERO_RUN
    sound: Array = is_plausible & ~(stands_still | lacks_a_component | has_false_calm)
    return sound


def _check_layout(component: StoredArray, hours: int, chunks: tuple[int, ...]) -> None:
    if component.axes != ("time", "lat", "lon") or component.chunks != chunks:
        raise BadData(f"its wind has the axes {component.axes}, in chunks of {component.chunks}")
    if component.shape != (hours, grid.ROWS, grid.COLUMNS):
        raise BadData(f"its wind has the shape {component.shape}, which is not MERRA-2's grid")


def _check_grid(lat: Array, lon: Array) -> None:
    true_lat = [Cell(row, 0).lat for row in range(grid.ROWS)]
    true_lon = [Cell(0, column).lon for column in range(grid.COLUMNS)]
    for found, true in ((lat, true_lat), (lon, true_lon)):
        if len(found) != len(true) or not np.allclose(found, true, rtol=0, atol=0.01):
            raise BadData("its latitudes and longitudes are not those of MERRA-2's grid")


def _first_hour(time: StoredArray) -> datetime:
    """The axis's first hour in UTC. An axis that does not count every whole hour is refused."""
    values = time.whole_axis()
    units = str(time.attributes.get("units"))
    try:
        first, second = cftime.num2pydate(
            values[:2], units, time.attributes.get("calendar", "standard")
        )
    except (ValueError, TypeError, OverflowError):
        raise BadData(f"its time axis, in {units[:60]!r}, cannot be read") from None
    is_even = np.allclose(np.diff(values), values[1] - values[0])
    if not is_even or second - first != _HOUR or first.minute or first.second:
        raise BadData("its time axis does not count every whole hour")
    return datetime.combine(first.date(), first.time())
