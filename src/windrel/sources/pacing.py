"""Turns to ask a service, shared by all threads and processes that use one cache."""

import re
import time
from collections.abc import Callable
from contextlib import suppress

from windrel.sources.cache import Cache

LONGEST_WAIT_S = 900


class Pacer:
    """Spaces out the requests to a host.

    A small file in the cache holds the time before which nobody may ask.
    """

    def __init__(self, cache: Cache, host: str, pause: Callable[[float], None]) -> None:
        self._name = "turn-" + re.sub(r"\W", "-", host)
        self._cache = cache
        self._pause = pause

    def wait_for_turn(self, gap_s: float) -> None:
        """Return when a request may start. The next one may then start after `gap_s`."""
        while True:
            with self._cache.lock(self._name):
                wait = self._wait()
                if wait <= 0:
                    if gap_s:
                        self._close_for(gap_s)
                    return
            self._pause(wait)

    def hold_everyone(self, seconds: float) -> None:
        with self._cache.lock(self._name):
            self._close_for(max(seconds, self._wait()))

    def _wait(self) -> float:
        with suppress(FileNotFoundError, ValueError):
            wait = float((self._cache.root / "locks" / self._name).read_text()) - time.time()
            if wait <= LONGEST_WAIT_S:  # A longer wait means that the clock has been set back.
                return wait
        return 0

    def _close_for(self, seconds: float) -> None:
        (self._cache.root / "locks" / self._name).write_text(str(time.time() + seconds))
