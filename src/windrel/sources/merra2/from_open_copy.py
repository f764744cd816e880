"""Fill the cache from the open copy, so that each chunk is fetched once for all its cells."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import ServiceError
from windrel.sources import checks, run_notes
from windrel.sources.cache import Wanted
from windrel.sources.download import Download
from windrel.sources.grid import Cell
from windrel.sources.merra2.open_copy import OpenCopy, sound_days
from windrel.sources.products import DAY, Span

_MOST_FAILURES_IN_A_ROW = 3  # After this many failures, the copy counts as out of service.


def fill(job: Download, cells: Sequence[Cell], study_cells: Sequence[Wanted]) -> None:
    """Bring what the copy has of `cells`, and of the `study_cells` that share their chunks.

    Raises:
        ServiceError: If the store cannot be used, or if a chunk could not be read.
    """
    copy = OpenCopy(job.client)
    by_tile: dict[tuple[int, int], list[Wanted]] = defaultdict(list)
    for cell in cells:
        by_tile[copy.tile_of(cell)].append(Wanted(cell, job.span))
    for other in study_cells:
        if copy.tile_of(other.cell) in by_tile:
            by_tile[copy.tile_of(other.cell)].append(other)
    failures = _Failures()
    fill_tile = partial(_fill_tile, job, copy, failures)
    job.in_parallel(fill_tile, list(by_tile.values()), "The open copy: {} of {} tiles of cells")
    if failures.causes:
        raise ServiceError(failures.causes[0])


def _last_day_known() -> date:
    """Where the copy's data end, if a job of this run has met that day."""
    noted = run_notes.read(run_notes.END_OF_COPY)
    return date.fromisoformat(noted) if noted else date.max


class _Failures:
    def __init__(self) -> None:
        self.causes: list[str] = []
        self.in_a_row = 0


def _fill_tile(job: Download, copy: OpenCopy, failures: _Failures, wanted: list[Wanted]) -> None:
    row, column = copy.tile_of(wanted[0].cell)
    # Under the lock, another job may already have brought what was missing a moment ago.
    with job.cache.lock(f"copy-{row}-{column}"):
        holes = _holes(job, copy, wanted)
        if not holes:
            return
        cells = sorted({cell for cell, _ in holes})
        span = Span(min(hole.start for _, hole in holes), max(hole.end for _, hole in holes))
        wind = np.full((len(cells), 2, span.hours), np.nan, np.float32)
        for number in sorted({number for _, hole in holes for number in copy.chunks_in(hole)}):
            if failures.in_a_row >= _MOST_FAILURES_IN_A_ROW:
                return
            try:
                copy.read_into(wind, cells, span, number)
            except ServiceError as error:
                failures.causes.append(str(error))
                failures.in_a_row += 1
                continue
            failures.in_a_row = 0
            for cell, cell_wind in zip(cells, wind, strict=True):
                own = [each for each in wanted if each.cell == cell]
                _store(job, copy, own, cell_wind, span)
        _note_the_end(wind, span)


def _holes(job: Download, copy: OpenCopy, wanted: list[Wanted]) -> list[Wanted]:
    """What the cache lacks and the copy may have."""
    holes = []
    for cell, span in dict.fromkeys(wanted):
        within = Span(max(span.start, copy.first_day), min(span.end, _last_day_known()))
        if within.start <= within.end:
            holes += [Wanted(cell, hole) for hole in job.cache.missing(cell, within)]
    return holes


def _store(job: Download, copy: OpenCopy, wanted: list[Wanted], wind: Array, span: Span) -> None:
    """Add the sound days of one cell's `wind`, which covers `span`, where the cache lacks them."""
    for cell, asked in wanted:
        within = Span(max(asked.start, span.start), min(asked.end, span.end))
        if within.start > within.end:
            continue
        for hole in job.cache.missing(cell, within):
            first = 24 * (hole.start - span.start).days
            u, v = part = wind[:, first : first + hole.hours]
            job.cache.add_days(cell, hole, sound_days(part), {"u": u, "v": v}, copy.facts)


def _note_the_end(wind: Array, span: Span) -> None:
    """Note where the copy's data end, or later jobs would fetch its last chunk again in vain."""
    has_data = np.any([sound_days(cell_wind) for cell_wind in wind], axis=0)
    if has_data.any() and not has_data[-1]:
        last_day = span.start + DAY * int(np.flatnonzero(has_data)[-1])
        if checks.is_recent(last_day):
            run_notes.write(run_notes.END_OF_COPY, last_day.isoformat())
