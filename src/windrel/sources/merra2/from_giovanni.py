"""Fill the cache from Giovanni: a cell's whole period at once, or else by years and by months."""

import time
from collections.abc import Sequence
from functools import partial

import numpy as np

from windrel.core.errors import ServiceError
from windrel.sources import run_notes
from windrel.sources.checks import BadData
from windrel.sources.download import Download
from windrel.sources.grid import Cell
from windrel.sources.merra2 import giovanni
from windrel.sources.products import PRODUCTS, Span

_MOST_FAILURES_IN_A_ROW = 2  # After this many failures, requests of that length are given up.
# An outage is believed for this many of the client's first pauses, which make a minute.
_OUTAGE_PAUSES = 60


class GiovanniDownload:
    """Asks Giovanni for what cells lack, and remembers for the whole run when it is down."""

    def __init__(self, job: Download) -> None:
        self.job = job
        self.causes: list[str] = []
        self.is_down = False
        self._declined = False  # If Giovanni has said why it will not serve, waiting cannot help.
        self._failed_at = 0.0
        if reason := run_notes.read(run_notes.DECLINED):
            self.causes, self.is_down, self._declined = [reason], True, True
        elif outage := run_notes.read(run_notes.OUTAGE):
            failed_at, _, cause = outage.partition(" ")
            self.causes, self.is_down, self._failed_at = [cause], True, float(failed_at)

    def fill(self, cells: Sequence[Cell]) -> None:
        """Fetch what the cells lack. After any failure, raise ServiceError with the first cause."""
        if not self.is_down or self.has_recovered(cells[0]):
            # One cell goes first, so that a refusal or an outage is met only once.
            self._fill_cell(cells[0])
            self.job.in_parallel(self._fill_cell, cells[1:], "Giovanni: {} of {} further cells")
        if self.causes:
            raise ServiceError(self.causes[0])

    def has_recovered(self, cell: Cell) -> bool:
        """Whether Giovanni is back after an outage. One small request now and then shows that."""
        client = self.job.client
        is_due = time.time() > self._failed_at + _OUTAGE_PAUSES * client.backoff
        if not self.is_down or self._declined or not is_due:
            return False
        if not giovanni.answers(client, cell, self.job.span.start):
            self._note_outage()
            return False
        client.say("Giovanni answers again.")
        run_notes.write(run_notes.OUTAGE, "")
        self.causes, self.is_down = [], False
        return True

    def _note_outage(self) -> None:
        self.is_down = True
        self._failed_at = time.time()
        cause = self.job.client.redacted(self.causes[0])
        run_notes.write(run_notes.OUTAGE, f"{self._failed_at} {cause}")

    def _fill_cell(self, cell: Cell) -> None:
        # Under the lock, another run may already have brought what was missing a moment ago.
        with self.job.cache.lock(f"merra2-{cell.label}"):
            if self.is_down:
                return
            try:
                self._ask_for_holes(cell)
            except BadData as error:
                # The fault is in this cell's data, and no shorter request would mend it.
                self.causes.append(str(error))
            except giovanni.Declined as error:
                self.causes, self.is_down, self._declined = [str(error)], True, True
                run_notes.write(run_notes.DECLINED, self.job.client.redacted(str(error)))

    def _ask_for_holes(self, cell: Cell) -> None:
        longest = partial(Span.by_years, count=PRODUCTS["merra2"].years_per_request)
        asked: set[Span] = set()
        has_answered = False
        for split in (longest, Span.by_years, Span.by_months):
            holes = self.job.cache.missing(cell, self.job.span)
            spans = [span for hole in holes for span in split(hole) if span not in asked]
            failures_in_a_row = 0
            for span in spans:
                asked.add(span)
                if self._fetch_span(cell, span):
                    has_answered = True
                    failures_in_a_row = 0
                else:
                    failures_in_a_row += 1
                if failures_in_a_row == _MOST_FAILURES_IN_A_ROW:
                    break
        if asked and not has_answered:
            giovanni.check_token(self.job.client)
            self._note_outage()

    def _fetch_span(self, cell: Cell, span: Span) -> bool:
        """Fetch one span, and return whether Giovanni answered.

        MERRA-2 has no gaps, so only whole days enter the cache.
        """
        try:
            columns, facts = giovanni.fetch(self.job.client, cell, span)
        except (BadData, giovanni.Declined):
            raise
        except ServiceError as error:
            self.causes.append(str(error))
            return False
        is_whole = np.isfinite(columns["u"] + columns["v"]).reshape(-1, 24).all(axis=1)
        self.job.cache.add_days(cell, span, is_whole, columns, facts)
        return True
