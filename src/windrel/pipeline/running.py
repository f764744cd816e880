"""A job's voice: its log file, and the lines that reach the user."""

import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.freshness import Stamp

# The command line picks these lines out of Snakemake's output.
PROGRESS, BAD_INPUT, FAILURE = "windrel: ", "windrel error: ", "windrel failure: "
Say = Callable[[str], None]


def marked(mark: str, message: object) -> str:
    return "".join(f"{mark}{line}\n" for line in str(message).splitlines())


@contextmanager
def running(stamp: Stamp | None, path: str) -> Iterator[Say]:
    """Yield a function that reports progress, and stamp the job if it ends well.

    An expected error ends the job with its message.
    """
    with Path(path).open("w", encoding="utf-8", buffering=1) as log:

        def say(message: str, mark: str = PROGRESS) -> None:
            for stream in (log, sys.stderr):
                stream.write(marked(mark, message))
                stream.flush()

        try:
            yield say
            if stamp:
                stamp.write()
        except (InputError, ServiceError) as error:
            say(str(error), BAD_INPUT if isinstance(error, InputError) else FAILURE)
            raise SystemExit(2 if isinstance(error, InputError) else 1) from None
        except Exception:
            traceback.print_exc(file=log)
            raise


def now_and_then(say: Say, seconds: float = 10) -> Say:
    """Pass on a message only if the last was some time ago, so that short jobs stay quiet."""
    last = time.monotonic()

    def sometimes(message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            say(message)

    return sometimes
