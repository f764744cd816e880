"""Fill the cache with MERRA-2: from Giovanni, and from OPeNDAP whatever that cannot serve."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from windrel.core.errors import ServiceError, counted
from windrel.sources.checks import BadData
from windrel.sources.download import Download
from windrel.sources.grid import Cell, clusters
from windrel.sources.merra2 import giovanni
from windrel.sources.products import Span


def fill(job: Download, cells: Sequence[Cell], neighbours: Iterable[Cell]) -> None:
    """An OPeNDAP request costs the same for a small box as for a cell, so it brings neighbours."""
    if left := _from_giovanni(job, cells):
        _from_opendap(job, [box for box in clusters({*left, *neighbours}) if set(box) & set(left)])


def _from_giovanni(job: Download, cells: Sequence[Cell]) -> list[Cell]:
    """Returns the cells that it could not serve."""
    causes: list[str] = []
    outages: list[ServiceError] = []

    def one_cell(cell: Cell) -> None:
        try:
            if not outages:
                job.fill(cell, job.span, giovanni.fetch, giovanni.YEARS_PER_REQUEST)
        except ServiceError as error:
            causes.append(str(error).rstrip("."))
            if not isinstance(error, BadData):
                outages.append(error)

    job.in_parallel(one_cell, cells, "Giovanni: {} of {} cells")
    left = [cell for cell in cells if job.cache.missing(cell, job.span)]
    if left and causes:
        job.client.say(
            job.client.redacted(
                f"Giovanni could not serve {counted(len(left), 'cell')} ({causes[0]}). "
            )
            + "Falling back to OPeNDAP, which takes one request for each day."
        )
    return left


def _from_opendap(job: Download, boxes: Sequence[Sequence[Cell]]) -> None:
    from windrel.sources.merra2 import opendap

    holes = [hole for box in boxes for cell in box for hole in job.cache.missing(cell, job.span)]
    if not holes:
        return
    needed = Span(min(hole.start for hole in holes), max(hole.end for hole in holes))
    addresses = opendap.granule_addresses(job.client, needed)
    tasks = [(box, month) for box in boxes for month in needed.by_months()]
    for number, (box, month) in enumerate(tasks, 1):
        with job.cache.lock(f"opendap-{box[0].label}-{month.start:%Y-%m}"):
            wanted = [cell for cell in box if cell not in job.refused]
            lacking = [(c, hole) for c in wanted for hole in job.cache.missing(c, month)]
            days = sorted({day for _, hole in lacking for day in hole.days()})
            fetch = partial(opendap.fetch_day, job.client, addresses, box)
            by_day = dict(zip(days, job.in_parallel(fetch, days), strict=True))
            for cell, hole in lacking:
                values = np.hstack([by_day[day][..., box.index(cell)] for day in hole.days()])
                try:
                    job.cache.add(cell, hole, *opendap.month_piece(values, hole, addresses))
                except BadData as error:
                    job.refused[cell] = f"MERRA-2's data were refused: {error}."
        job.report("OPeNDAP: {} of {} months of a box", number, len(tasks))
