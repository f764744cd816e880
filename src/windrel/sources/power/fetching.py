"""Fill the cache from POWER, one cell and year at a time."""

from collections.abc import Sequence

from windrel.core.errors import InputError
from windrel.sources.cache import Wanted
from windrel.sources.checks import BadData
from windrel.sources.download import Download
from windrel.sources.grid import Cell
from windrel.sources.power import hourly
from windrel.sources.products import Span, effort


def fill(job: Download, cells: Sequence[Cell], study_cells: Sequence[Wanted]) -> None:
    holes = [hole for cell in cells for hole in job.cache.missing(cell, job.span)]
    job.announce(cells, effort("power", holes))
    refusals = []

    def one_year(task: tuple[Cell, Span]) -> None:
        cell, year = task
        try:
            # Under the lock, another run may already have brought what was missing a moment ago.
            with job.cache.lock(f"power-{cell.label}-{year.start.year}"):
                for hole in job.cache.missing(cell, year):
                    job.cache.add(cell, hole, *hourly.fetch(job.client, cell, hole))
        except BadData as error:
            job.refused[cell] = f"POWER's data were refused: {error}."
        except InputError as error:
            # The fault is in this year alone, and the others are still worth having.
            refusals.append(error)

    tasks = [(cell, year) for year in job.span.by_years() for cell in cells]
    job.in_parallel(one_year, tasks, "POWER: {} of {} cell-years")
    if refusals:
        raise refusals[0]
