"""What every script imports first: the job's settings and its log."""

import atexit
import gc
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.pipeline.logs import BAD_INPUT, DISK_FULL, FAILURE, PROGRESS, marked, says_disk_is_full
from windrel.pipeline.settings_files import mark_as_run, read_settings

# Importing pandas makes many objects and no garbage. Collecting less often saves a sixth of its
# time.
gc.set_threshold(100_000)


class Job:
    def __init__(self, snakemake: Any) -> None:
        self.input = snakemake.input
        self.output = snakemake.output
        self.study: str = snakemake.wildcards.study
        self.log_file = Path(snakemake.log[0]).open("wb", buffering=0)  # noqa: SIM115

    def settings(self, function: Callable[..., Any] | None = None) -> dict[str, Any]:
        return read_settings(self.input["settings"], function)

    def log(self, message: str) -> None:
        with suppress(OSError):  # On a full disk, the message must still reach the terminal.
            self.log_file.write(f"{message}\n".encode())

    def say(self, message: str, mark: str = PROGRESS) -> None:
        """Write to the terminal as well as to the log."""
        print(marked(mark, message), end="", file=sys.stderr, flush=True)
        self.log(message)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Run a job with its log. An expected error ends the job with its message alone."""
    # Otherwise Python would end by searching all its imports for garbage.
    atexit.register(gc.freeze)
    job = Job(snakemake)
    started = time.monotonic()
    try:
        job.log(f"{snakemake.rule} runs with the settings in {job.input.settings}.")
        mark_as_run(Path(job.input.settings))
        with collected_warnings() as remarks:
            yield job
        for remark in remarks:
            job.say(remark)
        job.log(f"In {time.monotonic() - started:.1f} s it wrote:\n  " + "\n  ".join(job.output))
    except InputError as error:
        job.say(str(error), BAD_INPUT)
        sys.exit(2)
    except ServiceError as error:
        job.say(str(error), FAILURE)
        sys.exit(1)
    except Exception as error:
        if says_disk_is_full(str(error)):
            job.say(DISK_FULL, FAILURE)
            sys.exit(1)
        job.log(traceback.format_exc())
        message = f"A job failed with {type(error).__name__}: {error}. See {snakemake.log[0]}."
        job.say(message, FAILURE)
        raise
    finally:
        job.log_file.close()
