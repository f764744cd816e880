"""Fill the cache from OPeNDAP, a month of a box of cells at a time."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from windrel.sources.checks import BadData
from windrel.sources.download import Download
from windrel.sources.grid import Cell
from windrel.sources.merra2 import opendap
from windrel.sources.products import Span


def fill(
    job: Download, boxes: Sequence[Sequence[Cell]], try_quicker_route: Callable[[], bool]
) -> None:
    """Fetch each box of cells, day by day.

    `try_quicker_route` is called after each month, and returns whether it has brought the rest.
    """
    holes = [hole for box in boxes for cell in box for hole in job.cache.missing(cell, job.span)]
    if not holes:
        return
    needed = Span(min(hole.start for hole in holes), max(hole.end for hole in holes))
    addresses = opendap.granule_addresses(job.client, needed)
    tasks = [
        (box, month)
        for box in boxes
        for month in needed.by_months()
        if any(job.cache.missing(cell, month) for cell in box)
    ]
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
        if try_quicker_route():
            return
