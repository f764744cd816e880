"""What every script imports first: the job's log, and its settings for Python's own speed."""

import atexit
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.logs import BAD_INPUT, FAILURE, PROGRESS, Say, marked

# Importing pandas makes many objects and no garbage, and searching them takes a sixth of its time.
gc.set_threshold(100_000)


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
