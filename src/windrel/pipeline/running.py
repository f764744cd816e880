"""A job as it runs: its function, its log file, and the lines that reach the user."""

import sys
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.freshness import Stamp

# The command line picks these lines out of Snakemake's output.
PROGRESS, BAD_INPUT, FAILURE = "windrel: ", "windrel error: ", "windrel failure: "
Say = Callable[[str], None]


def marked(mark: str, message: object) -> str:
    return "".join(f"{mark}{line}\n" for line in str(message).splitlines())


@dataclass(frozen=True)
class Call:
    """A function of windrel, by its dotted name, with its arguments.

    If it `talks`, its last argument is a function that reports progress. The `stamp` is written
    once it has ended well.
    """

    function: str
    arguments: tuple[Any, ...]
    stamp: Stamp | None
    talks: bool = False

    @property
    def module(self) -> str:
        return f"windrel.{self.function.rpartition('.')[0]}"

    def __call__(self, log_path: str) -> int:
        """The exit status. An expected error ends the job with its message."""
        with Path(log_path).open("w", encoding="utf-8", buffering=1) as log:

            def say(message: str, mark: str = PROGRESS) -> None:
                for stream in (log, sys.stderr):
                    stream.write(marked(mark, message))
                    stream.flush()

            try:
                function = getattr(import_module(self.module), self.function.rpartition(".")[2])
                function(*self.arguments, *[say] * self.talks)
                if self.stamp:
                    self.stamp.write()
            except (InputError, ServiceError) as error:
                say(str(error), BAD_INPUT if isinstance(error, InputError) else FAILURE)
                return 2 if isinstance(error, InputError) else 1
            except Exception:
                traceback.print_exc(file=log)
                raise
        return 0


def now_and_then(say: Say, seconds: float = 10) -> Say:
    """Pass on a message only if the last was some time ago, so that short jobs stay quiet."""
    last = time.monotonic()

    def sometimes(message: str) -> None:
        nonlocal last
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            say(message)

    return sometimes
