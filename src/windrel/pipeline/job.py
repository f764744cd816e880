"""What every script imports first: the job's log, and its settings for Python's own speed."""

import atexit
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.logs import (
    BAD_INPUT,
    DISK_FULL,
    FAILURE,
    PROGRESS,
    Say,
    marked,
    says_disk_is_full,
)

# Importing pandas makes many objects and no garbage, and searching them takes a sixth of its time.
gc.set_threshold(100_000)


@contextmanager
def logged(path: str) -> Iterator[Say]:
    """Yield a function that reports progress. An expected error ends the job with its message."""
    atexit.register(gc.freeze)  # or Python ends by searching all its imports for garbage
    log = Path(path).open("wb", buffering=0)  # noqa: SIM115

    def write(text: str) -> None:
        with suppress(OSError):  # on a full disk the message must still reach the user
            log.write(text.encode())

    def say(message: str, mark: str = PROGRESS) -> None:
        sys.stderr.write(marked(mark, message))
        sys.stderr.flush()
        write(marked(mark, message))

    try:
        yield say
    except InputError as error:
        say(str(error), BAD_INPUT)
        sys.exit(2)
    except ServiceError as error:
        say(str(error), FAILURE)
        sys.exit(1)
    except Exception as error:
        if says_disk_is_full(str(error)):
            say(DISK_FULL, FAILURE)
            sys.exit(1)
        write(traceback.format_exc())
        say(f"A job failed with {type(error).__name__}: {error}. See {path}.", FAILURE)
        raise
    finally:
        log.close()
