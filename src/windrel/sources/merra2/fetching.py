"""Fill the cache with MERRA-2, by one route after another.

Without credentials the open copy is the only route. With them, Giovanni and the open copy are
tried in the order of `routes.first_route`, and OPeNDAP brings what both lack.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from windrel.core.errors import ServiceError, counted
from windrel.sources import checks, run_notes
from windrel.sources.cache import Wanted
from windrel.sources.download import Download
from windrel.sources.grid import Cell, clusters
from windrel.sources.http import Client
from windrel.sources.merra2 import account, from_giovanni, routes
from windrel.sources.merra2.login import ACCOUNT_IN_BRIEF, LoginError
from windrel.sources.products import DAY, Span

_UNREADABLE = "MERRA-2's open copy could not be read"


def fill(job: Download, cells: Sequence[Cell], study_cells: Sequence[Wanted]) -> None:
    wanted = [Wanted(cell, job.span) for cell in cells]
    refusal = account.log_in(job.client)
    has_account = job.client.token is not None
    first = routes.first_route(job.cache, wanted, has_account)
    job.announce(cells, routes.cost(first, job.cache, wanted))
    fetching = _Fetching(job, cells, study_cells)
    while has_account and not refusal:
        try:
            fetching.with_account(first)
        except LoginError as error:
            job.client.stop.clear()
            refusal = account.try_the_password(job.client, str(error))
        else:
            return
    fetching.without_account(refusal)


def require_the_copy(client: Client, refusal: str) -> None:
    """After a refused login, end the run if the only other route is down too."""
    from windrel.sources.merra2.open_copy import OpenCopy

    if failure := _failure_of(partial(OpenCopy, client)):
        raise LoginError(f"{refusal} {_UNREADABLE}: {failure}.")


class _Fetching:
    """The routes, for the cells of one job."""

    def __init__(self, job: Download, cells: Sequence[Cell], study_cells: Sequence[Wanted]) -> None:
        self.job = job
        self.cells = cells
        self.study_cells = study_cells
        self._failure_of_copy: str | None = None

    def left(self) -> list[Cell]:
        return self.job.lacking(self.cells)

    def with_account(self, first: str) -> None:
        giovanni = from_giovanni.GiovanniDownload(self.job)

        def ask_giovanni() -> str:
            return _failure_of(partial(giovanni.fill, self.left()))

        order: list[tuple[str, Callable[[], str]]] = [
            ("Giovanni", ask_giovanni),
            ("The open copy", self._ask_the_copy),
        ]
        if first == routes.OPEN_COPY:
            order.reverse()
        for name, ask in order:
            failure = ask() if self.left() else ""
            holes = self.job.cache.holes(Wanted(cell, self.job.span) for cell in self.cells)
            if not holes:
                return
            days = counted(sum(hole.hours // 24 for _, hole in holes), "day")
            cause = self.job.client.redacted(failure or "it lacks them")
            self.job.client.say(
                f"{name} could not serve {days} of {counted(len(self.left()), 'cell')} ({cause})."
            )
        self._ask_opendap(giovanni)

    def without_account(self, refusal: str) -> None:
        """Fill the cache from the open copy alone.

        `refusal` says why a login failed, if one did.
        """
        failure = self._ask_the_copy()
        holes = {cell: self.job.cache.missing(cell, self.job.span) for cell in self.left()}
        if holes and failure and refusal:
            raise LoginError(f"{refusal} {_UNREADABLE}: {failure}.")
        if holes and failure:
            raise ServiceError(f"{_UNREADABLE}: {failure}. {ACCOUNT_IN_BRIEF}")
        for *_, last_hole in holes.values():
            _refuse_if_unpublished(last_hole, self.job.span, refusal or ACCOUNT_IN_BRIEF)
        for cell, (hole, *later) in holes.items():
            self.job.refused[cell] = (
                f"MERRA-2's open copy lacks {hole}{' and later days' if later else ''}. Choose a "
                f"`period` without those days. {refusal or ACCOUNT_IN_BRIEF}"
            )

    def _ask_the_copy(self) -> str:
        """Fill the cache from the open copy, once. Return what failed, if anything did."""
        from windrel.sources.merra2 import from_open_copy

        if self._failure_of_copy is None:
            fill_from_copy = partial(from_open_copy.fill, self.job, self.left(), self.study_cells)
            self._failure_of_copy = _failure_of(fill_from_copy)
        return self._failure_of_copy

    def _ask_opendap(self, giovanni: from_giovanni.GiovanniDownload) -> None:
        """Fetch the rest from OPeNDAP.

        A small box costs the same as a cell, so the study's other cells come too.
        """
        from windrel.sources.merra2 import from_opendap

        job = self.job
        left = set(self.left())
        cells = left | {cell for cell, span in self.study_cells if span == job.span}
        message = "Falling back to OPeNDAP, which takes one request for each day."
        if giovanni.is_down:
            cost = run_notes.read(run_notes.FALLBACK_COST)
            if not cost:
                cost = routes.opendap_effort(job.cache, [Wanted(cell, job.span) for cell in cells])
            message += (
                f" If the other routes stay down, the whole run takes {cost}. What has arrived is "
                "kept if you interrupt it."
            )
        job.client.say(message)

        def try_giovanni_again() -> bool:
            if not giovanni.has_recovered(self.cells[0]):
                return False
            with suppress(ServiceError):
                giovanni.fill(self.cells)
            return not self.left()

        boxes = [box for box in clusters(cells) if left.intersection(box)]
        from_opendap.fill(job, boxes, try_giovanni_again)


def _failure_of(work: Callable[[], object]) -> str:
    try:
        work()
    except ServiceError as error:
        return str(error).rstrip(".")
    return ""


def _refuse_if_unpublished(hole: Span, span: Span, advice: str) -> None:
    if hole.end == span.end and checks.is_recent(hole.start):
        last_day = hole.start - DAY
        raise checks.Unpublished(
            f"`period` ends on {span.end}, but MERRA-2's open copy is published only up to "
            f"{last_day}. End it there or earlier. {advice}",
            last_day,
        )
