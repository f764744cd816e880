"""Bring the cache up to what a study needs."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import TypeVar

from windrel.core.errors import InputError, ServiceError, counted
from windrel.sources.cache import Cache, Wanted
from windrel.sources.grid import Cell
from windrel.sources.http import SLOTS, Client, Stopped
from windrel.sources.products import PRODUCTS, Span

Item = TypeVar("Item")
Result = TypeVar("Result")


def download(
    cache: Cache,
    cells: Iterable[Cell],
    span: Span,
    say: Callable[[str], None],
    study_cells: Sequence[Wanted] = (),
) -> dict[Cell, str]:
    """Fetch whatever the cache lacks. Returns the cells whose data were refused, with the cause.

    `study_cells` are what the study's other sites need. A source may bring them along at no cost.
    """
    job = Download(Client(cache, say), span)
    lacking = job.lacking(dict.fromkeys(cells))
    if not lacking:
        return {}
    try:
        import_module(f"windrel.sources.{cache.source}.fetching").fill(job, lacking, study_cells)
    except ServiceError as error:
        raise ServiceError(
            job.client.redacted(f"The download stopped: {error} ")
            + "What arrived is in the cache, so run again later to resume."
        ) from None
    except OSError as error:
        raise InputError(
            f"The cache cannot be written ({error}). Set `cache` to another folder."
        ) from None
    return {cell: job.client.redacted(cause) for cell, cause in job.refused.items()}


class Download:
    """The requests for one span, and the cells whose data were refused."""

    def __init__(self, client: Client, span: Span) -> None:
        self.client = client
        self.cache = client.cache
        self.span = span
        self.refused: dict[Cell, str] = {}
        self._last_report = 0.0

    def lacking(self, cells: Iterable[Cell]) -> list[Cell]:
        """The cells of which the cache lacks some day."""
        return [cell for cell in cells if self.cache.missing(cell, self.span)]

    def announce(self, cells: Sequence[Cell], cost: str) -> None:
        label = PRODUCTS[self.cache.source].label
        self.client.say(
            f"Downloading {label} for {counted(len(cells), 'cell')}, {self.span}: {cost}."
        )

    def in_parallel(
        self, work: Callable[[Item], Result], items: Sequence[Item], progress: str = ""
    ) -> list[Result]:
        """Do the work on each item in threads.

        The first failure, or an interrupt, stops the rest.
        """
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
                    self.report(progress, len(results), len(items))
            except BaseException as error:
                self.client.stop.set()
                raise (failures[0] if isinstance(error, Stopped) else error) from None
        return results

    def report(self, progress: str, done: int, total: int) -> None:
        if progress and (done == total or time.monotonic() > self._last_report + 2):
            self._last_report = time.monotonic()
            self.client.say(progress.format(done, total))
