"""The command line. Exit status: 0 done, 2 bad input or settings, 1 anything else."""

import argparse
import atexit
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from windrel.cli.parser import build_parser
from windrel.cli.passing import PAPER_TARGETS
from windrel.core.errors import InputError, ServiceError, WindrelWarning
from windrel.pipeline.logs import DISK_FULL, says_disk_is_full


def _with_attached_negatives(words: Sequence[str]) -> list[str]:
    """argparse would take the value in `--at -33,138` for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    label = "Note" if category is WindrelWarning else category.__name__
    print(f"{label}: {message}", file=sys.stderr)


def _parsed(words: list[str]) -> argparse.Namespace:
    """What follows `--` in a run is not windrel's, but Snakemake's. So are the papers' targets."""
    for_snakemake = []
    if "--" in words and words[0] == "run":
        cut = words.index("--")
        for_snakemake = words[cut + 1 :]
        words = words[:cut]
    arguments = build_parser().parse_args(_with_attached_negatives(words))
    arguments.snakemake = for_snakemake
    if arguments.command == "run":
        targets = [
            name for name in arguments.inputs if name in PAPER_TARGETS and not Path(name).exists()
        ]
        arguments.inputs = [name for name in arguments.inputs if name not in targets]
        arguments.snakemake = [*targets, *for_snakemake]
    return arguments


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a site's name need not fit the terminal's code
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parsed(words)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more would only spin as they start
    atexit.register(gc.freeze)  # or Python ends by searching all its imports for garbage
    module = import_module(f"windrel.cli.{arguments.command.replace('-', '_')}")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            warnings.simplefilter("default", WindrelWarning)
            return int(module.execute(arguments) or 0)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, ServiceError, OSError) as error:
        print(f"windrel: {DISK_FULL if says_disk_is_full(str(error)) else error}", file=sys.stderr)
        wrong_path = (PermissionError, FileExistsError, NotADirectoryError, IsADirectoryError)
        return 2 if isinstance(error, (InputError, *wrong_path)) else 1
    except KeyboardInterrupt:
        print(
            "\nwindrel: Interrupted. The same command resumes where this one stopped.",
            file=sys.stderr,
        )
        return 1
