"""Bring the cache up to what a study needs."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np

from windrel.errors import InputError, ServiceError
from windrel.sources.nasa import giovanni, power
from windrel.sources.nasa.cache import Cache
from windrel.sources.nasa.checks import BadData, Piece
from windrel.sources.nasa.grid import Cell, clusters
from windrel.sources.nasa.http import SLOTS, Client, Stopped
from windrel.sources.nasa.login import earthdata_token
from windrel.sources.nasa.products import LABELS, Span

Item = TypeVar("Item")
Result = TypeVar("Result")


def download(
    cache: Cache,
    cells: Iterable[Cell],
    span: Span,
    say: Callable[[str], None],
    neighbours: Iterable[Cell] = (),
) -> dict[Cell, str]:
    """Fetch whatever the cache lacks. Returns the cells whose data were refused, with the cause.

    An OPeNDAP request costs the same for a small box as for a cell, so it also brings those
    `neighbours` that share a box with a cell.
    """
    wanted = [cell for cell in dict.fromkeys(cells) if cache.missing(cell, span)]
    if not wanted:
        return {}
    token = earthdata_token() if cache.source == "merra2" else None
    job = _Download(Client(cache, say, token), span)
    say(f"Downloading {LABELS[cache.source]} for {len(wanted):,} cell(s), {span}.")
    try:
        if cache.source == "power":
            job.from_power(wanted)
        elif left := job.from_giovanni(wanted):
            job.from_opendap(
                [box for box in clusters({*left, *neighbours}) if set(box) & set(left)]
            )
    except ServiceError as error:
        raise ServiceError(
            job.client.redacted(f"The download stopped: {error} ")
            + "What arrived is in the cache, so run again later to resume."
        ) from None
    except OSError as error:
        raise InputError(f"The cache cannot be written ({error}). Set `cache` (--cache).") from None
    return {cell: job.client.redacted(cause) for cell, cause in job.refused.items()}


class _Download:
    def __init__(self, client: Client, span: Span) -> None:
        self.client, self.cache, self.span = client, client.cache, span
        self.refused: dict[Cell, str] = {}
        self._last_report = 0.0

    def from_power(self, cells: Sequence[Cell]) -> None:
        refusals = []

        def one_year(task: tuple[Cell, Span]) -> None:
            try:
                self._fill(*task, power.fetch, years=1)
            except BadData as error:
                self.refused[task[0]] = f"POWER's data were refused: {error}."
            except InputError as error:  # about this year alone; the others are still worth having
                refusals.append(error)

        tasks = [(cell, year) for year in self.span.by_years() for cell in cells]
        self._in_parallel(one_year, tasks, "POWER: {} of {} cell-years")
        if refusals:
            raise refusals[0]

    def from_giovanni(self, cells: Sequence[Cell]) -> list[Cell]:
        """Returns the cells that it could not serve."""
        causes: list[str] = []
        outages: list[ServiceError] = []

        def one_cell(cell: Cell) -> None:
            try:
                if not outages:
                    self._fill(cell, self.span, giovanni.fetch, giovanni.YEARS_PER_REQUEST)
            except ServiceError as error:
                causes.append(str(error).rstrip("."))
                if not isinstance(error, BadData):
                    outages.append(error)

        self._in_parallel(one_cell, cells, "Giovanni: {} of {} cells")
        left = [cell for cell in cells if self.cache.missing(cell, self.span)]
        if left and causes:
            self.client.say(
                self.client.redacted(
                    f"Giovanni could not serve {len(left):,} cell(s) ({causes[0]}). "
                )
                + "Falling back to OPeNDAP, which takes one request for each day."
            )
        return left

    def from_opendap(self, boxes: Sequence[Sequence[Cell]]) -> None:
        from windrel.sources.nasa import opendap

        holes = [
            hole for box in boxes for cell in box for hole in self.cache.missing(cell, self.span)
        ]
        if not holes:
            return
        needed = Span(min(hole.start for hole in holes), max(hole.end for hole in holes))
        addresses = opendap.granule_addresses(self.client, needed)
        tasks = [(box, month) for box in boxes for month in needed.by_months()]
        for number, (box, month) in enumerate(tasks, 1):
            with self.cache.lock(f"opendap-{box[0].label}-{month.start:%Y-%m}"):
                wanted = [cell for cell in box if cell not in self.refused]
                lacking = [(c, hole) for c in wanted for hole in self.cache.missing(c, month)]
                days = sorted({day for _, hole in lacking for day in hole.days()})
                fetch = partial(opendap.fetch_day, self.client, addresses, box)
                by_day = dict(zip(days, self._in_parallel(fetch, days), strict=True))
                for cell, hole in lacking:
                    values = np.hstack([by_day[day][..., box.index(cell)] for day in hole.days()])
                    try:
                        self.cache.add(cell, hole, *opendap.month_piece(values, hole, addresses))
                    except BadData as error:
                        self.refused[cell] = f"MERRA-2's data were refused: {error}."
            self._report("OPeNDAP: {} of {} months of a box", number, len(tasks))

    def _fill(
        self, cell: Cell, span: Span, fetch: Callable[[Client, Cell, Span], Piece], years: int
    ) -> None:
        # Under the lock, another run may already have brought what was missing a moment ago.
        name = f"{self.cache.source}-{cell.label}" + (f"-{span.start.year}" if years == 1 else "")
        with self.cache.lock(name):
            for hole in self.cache.missing(cell, span):
                for part in hole.by_years(years):
                    self.cache.add(cell, part, *fetch(self.client, cell, part))

    def _in_parallel(
        self, work: Callable[[Item], Result], items: Sequence[Item], progress: str = ""
    ) -> list[Result]:
        """The first failure, or an interrupt, stops the rest."""
        failures: list[Exception] = []

        def guarded(item: Item) -> Result:
            try:
                return work(item)
            except Exception as error:
                failures.append(error)
                self.client.stop.set()
                raise

        results = []
        with ThreadPoolExecutor(SLOTS) as pool:
            try:
                for result in pool.map(guarded, items):
                    results.append(result)
                    self._report(progress, len(results), len(items))
            except BaseException as error:
                self.client.stop.set()
                raise (failures[0] if isinstance(error, Stopped) else error) from None
        return results

    def _report(self, progress: str, done: int, total: int) -> None:
        if progress and (done == total or time.monotonic() > self._last_report + 2):
            self._last_report = time.monotonic()
            self.client.say(progress.format(done, total))
