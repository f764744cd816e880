"""One run at a time in a study's folder. Snakemake's own lock would outlive a killed run."""

from pathlib import Path

import filelock

from windrel.core.errors import InputError

# `windrel run` sets this variable for the Snakemake that it starts.
LOCKED_BY_CALLER = "WINDREL_LOCKED"


class Locks:
    """The folders that this run holds."""

    def __init__(self) -> None:
        self._locks: dict[Path, filelock.BaseFileLock] = {}

    def take(self, folder: Path) -> None:
        work = folder.resolve() / "work"
        if work in self._locks:
            return
        lock = filelock.FileLock(work / "lock", blocking=False, thread_local=False)
        try:
            work.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"Another run is writing {folder}. Wait for it, or set --results."
            ) from None
        except OSError as error:
            raise InputError(
                f"{folder} cannot be written: {error.strerror}. Set --results."
            ) from None
        self._locks[work] = lock

    def close(self) -> None:
        while self._locks:
            self._locks.popitem()[1].release()
