"""Locks among processes, also on the file systems of clusters that have no `flock`."""

import errno
import sys
import tempfile
from functools import cache
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from windrel.core.errors import InputError, warn

# NFS without its lock daemon gives the first, and Cray's DVS the last.
_NO_FLOCK = (errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS, 524)


def lock_at(path: Path) -> BaseFileLock:
    """A lock that ends with its holder, or else one that is a mere file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if _has_flock(path.parent):
        return FileLock(path, thread_local=False)
    return SoftFileLock(path.with_name(f"{path.name}.held"), thread_local=False)


@cache
def _has_flock(folder: Path) -> bool:
    if sys.platform == "win32":
        return True
    import fcntl

    with tempfile.TemporaryFile(dir=folder) as file:
        try:
            fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if error.errno not in _NO_FLOCK:
                raise
            warn(
                f"The file system of {folder} has no locks, so windrel uses a weaker kind. After "
                "a killed run, you may have to delete the files there that end in .held."
            )
            return False
    return True


class Locks:
    """The studies' folders that a run holds. Snakemake's own lock would outlive a killed run."""

    def __init__(self) -> None:
        self._locks: dict[Path, BaseFileLock] = {}

    def take(self, folder: Path) -> None:
        work = folder.resolve() / "work"
        if work in self._locks:
            return
        try:
            lock = lock_at(work / "lock")
            lock.acquire(blocking=False)
        except Timeout:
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
