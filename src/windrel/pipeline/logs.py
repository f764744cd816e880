"""A job's log file, and the lines of it that reach the user."""

import atexit
import gc
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from windrel.core.errors import InputError, ServiceError

# The command line picks these lines out of Snakemake's output.
PROGRESS = "windrel: "
BAD_INPUT = "windrel error: "
FAILURE = "windrel failure: "
Say = Callable[[str], None]


def marked(mark: str, message: object) -> str:
    return "".join(f"{mark}{line}\n" for line in str(message).splitlines())


@contextmanager
def logged(path: str) -> Iterator[Say]:
    """Yield a function that reports progress. An expected error ends the job with its message."""
    atexit.register(gc.freeze)  # or Python ends by searching all its imports for garbage
    with Path(path).open("w", encoding="utf-8", buffering=1) as log:

        def say(message: str, mark: str = PROGRESS) -> None:
            log.write(marked(mark, message))
            sys.stderr.write(marked(mark, message))
            sys.stderr.flush()

        try:
            yield say
        except InputError as error:
            say(str(error), BAD_INPUT)
            sys.exit(2)
        except ServiceError as error:
            say(str(error), FAILURE)
            sys.exit(1)
        except Exception as error:
            traceback.print_exc(file=log)
            say(f"A job failed with {type(error).__name__}: {error}. See {path}.", FAILURE)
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
