"""Fill the cache with MERRA-2: from Giovanni, and from OPeNDAP whatever that cannot serve."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from windrel.core.arrays import stretches
from windrel.core.errors import ServiceError, counted
from windrel.sources import run_notes
from windrel.sources.checks import BadData
from windrel.sources.download import Download
from windrel.sources.grid import Cell, clusters
from windrel.sources.merra2 import giovanni
from windrel.sources.merra2.cost import fallback_cost
from windrel.sources.products import DAY, PRODUCTS, Span

_MOST_FAILURES_IN_A_ROW = 2  # after which requests of that length are given up


def fill(job: Download, cells: Sequence[Cell], neighbours: Iterable[Cell]) -> None:
    """An OPeNDAP request costs the same for a small box as for a cell, so it brings neighbours."""
    if left := _from_giovanni(job, cells, neighbours):
        _from_opendap(job, [box for box in clusters({*left, *neighbours}) if set(box) & set(left)])


def _from_giovanni(job: Download, cells: Sequence[Cell], neighbours: Iterable[Cell]) -> list[Cell]:
    """Returns the cells of which something is still missing."""
    asker = _Asker(job)
    # One cell goes first, so that a refusal or an outage is met only once.
    asker.fill(cells[0])
    job.in_parallel(asker.fill, cells[1:], "Giovanni: {} of {} further cells")
    left = [cell for cell in cells if job.cache.missing(cell, job.span)]
    if left and asker.is_down and not run_notes.read(run_notes.OUTAGE):
        _announce_outage(job, asker.causes[0], {*left, *neighbours})
    if left:
        days = sum(hole.hours // 24 for cell in left for hole in job.cache.missing(cell, job.span))
        cause = asker.causes[0] if asker.causes else "its replies lack some hours"
        job.client.say(
            job.client.redacted(
                f"Giovanni could not serve {counted(days, 'day')} of {counted(len(left), 'cell')} "
                f"({cause}). Falling back to OPeNDAP, which takes one request for each day."
            )
        )
    return left


def _announce_outage(job: Download, cause: str, cells: set[Cell]) -> None:
    giovanni.check_token(job.client)
    run_notes.write(run_notes.OUTAGE, job.client.redacted(cause))
    cost = run_notes.read(run_notes.FALLBACK_COST)
    if not cost:
        cost = fallback_cost(job.cache, [(cell, job.span) for cell in cells])
    job.client.say(
        f"Giovanni is out of service. Without it the whole run takes {cost}. `source=power` "
        "(--source power) is much quicker, and what has arrived is kept if you interrupt the run."
    )


class _Asker:
    """Asks Giovanni for what a cell lacks: all at once, then by the year, then by the month."""

    def __init__(self, job: Download) -> None:
        self.job = job
        outage = run_notes.read(run_notes.OUTAGE)  # which an earlier job has waited out
        self.causes = [outage] if outage else []
        self.is_down = bool(outage)

    def fill(self, cell: Cell) -> None:
        # Under the lock, another run may already have brought what was missing a moment ago.
        with self.job.cache.lock(f"merra2-{cell.label}"):
            if self.is_down:
                return
            try:
                self._fill(cell)
            except BadData as error:  # about this cell, and no shorter request would mend it
                self.causes.append(str(error).rstrip("."))

    def _fill(self, cell: Cell) -> None:
        longest = partial(Span.by_years, count=PRODUCTS["merra2"].years_per_request)
        asked: set[Span] = set()
        has_answered = False
        for split in (longest, Span.by_years, Span.by_months):
            holes = self.job.cache.missing(cell, self.job.span)
            spans = [span for hole in holes for span in split(hole) if span not in asked]
            failures_in_a_row = 0
            for span in spans:
                asked.add(span)
                if self._brings(cell, span):
                    has_answered = True
                    failures_in_a_row = 0
                else:
                    failures_in_a_row += 1
                if failures_in_a_row == _MOST_FAILURES_IN_A_ROW:
                    break
        if asked and not has_answered:
            self.is_down = True

    def _brings(self, cell: Cell, span: Span) -> bool:
        """Whether it answers. MERRA-2 has no gaps, so only whole days enter the cache."""
        try:
            columns, facts = giovanni.fetch(self.job.client, cell, span)
        except BadData:
            raise
        except ServiceError as error:
            self.causes.append(str(error).rstrip("."))
            return False
        is_whole = np.isfinite(columns["u"] + columns["v"]).reshape(-1, 24).all(axis=1)
        for first, count in zip(*stretches(is_whole), strict=True):
            start = span.start + DAY * int(first)
            days = Span(start, start + DAY * int(count - 1))
            hours = slice(24 * first, 24 * (first + count))
            whole = {name: values[hours] for name, values in columns.items()}
            self.job.cache.add(cell, days, whole, facts)
        return True


def _from_opendap(job: Download, boxes: Sequence[Sequence[Cell]]) -> None:
    from windrel.sources.merra2 import opendap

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
