"""The lines of a job's log that reach the user."""

import errno
import os
import time
from collections.abc import Callable

# The command line picks these lines out of Snakemake's output.
PROGRESS = "windrel: "
BAD_INPUT = "windrel error: "
FAILURE = "windrel failure: "
NOTE = "windrel on "  # The study's name and a grave note follow this mark.
# `windrel run` sets these variables for the Snakemake that it starts.
WATCHED = "WINDREL_WATCHED"
LOCKED_BY_CALLER = "WINDREL_LOCKED"
DISK_FULL = (
    "The disk is full, or your quota is used up. Free some space and run the same command again. "
    "What was finished is kept."
)
Say = Callable[[str], None]


def says_disk_is_full(text: str) -> bool:
    """Whether an error says so. Python, Arrow and the shell all quote the system's own words."""
    words = (os.strerror(errno.ENOSPC), os.strerror(errno.EDQUOT), DISK_FULL)
    return any(each in text for each in words)


def marked(mark: str, message: object) -> str:
    return "".join(f"{mark}{line}\n" for line in str(message).splitlines())


def now_and_then(say: Say, seconds: float = 10) -> Say:
    """Pass on a message only if the last was some time ago, so that short jobs stay quiet."""
    last = time.monotonic()

    def sometimes(message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            say(message)

    return sometimes
