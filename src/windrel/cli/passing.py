"""What the words after `--`, which go to Snakemake, mean for `windrel run` itself."""

import io
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr, suppress
from pathlib import Path

PAPER_TARGETS = ("papers", "papers_offline")
_QUERIES = re.compile(
    r"-[pkFq]*[nhSDl][pkFqn]*|--(dry-?run|help|version|lint|unlock|report|(detailed-)?summary"
    r"|(d3)?dag|rulegraph|filegraph|list(-[a-z-]+)?)(=.*)?"
)
_STOPPING_SHORT = (
    "until",
    "omit_from",
    "touch",
    "allowed_rules",
    "batch",
    "immediate_submit",
    "conda_create_envs_only",
    "delete_all_output",
    "delete_temp_output",
    "cleanup_metadata",
)


def is_query(words: list[str]) -> bool:
    """Whether the user wants Snakemake's own output, and not a finished study."""
    return any(map(_QUERIES.fullmatch, words))


def stops_short(words: list[str]) -> bool:
    """Whether Snakemake is asked for less than whole studies, or only to pretend."""
    if not words:
        return False
    arguments = _parsed(words)
    if arguments is None:
        return True
    if set(arguments.targets or ()) - {"all", *PAPER_TARGETS}:
        return True
    return any(getattr(arguments, flag) for flag in _STOPPING_SHORT)


def _parsed(words: list[str]) -> Namespace | None:
    """The words as Snakemake reads them, or None if the run itself will complain of them."""
    from snakemake.cli import parse_args

    with redirect_stderr(io.StringIO()), suppress(SystemExit):
        arguments: Namespace = parse_args(words)[1]
        return arguments
    return None


def _planning_flags(words: list[str]) -> Namespace:
    """The flags that the plan depends on, read without the cost of importing Snakemake."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--directory", "-d", nargs="?")
    parser.add_argument("--config", "-C", nargs="*", default=[])
    return parser.parse_known_args(words)[0]


def directory_in(words: list[str]) -> Path | None:
    given = _planning_flags(words).directory
    return Path(given).resolve() if given else None


def config_in(words: list[str]) -> dict[str, str]:
    """`--config record=FILE` reaches Snakemake by itself, but the plan here must agree."""
    pairs = (word.partition("=") for word in _planning_flags(words).config)
    return {
        key: value for key, _, value in pairs if key in ("record", "source", "results", "cache")
    }


def cores_flag(cores: int | None, words: list[str]) -> list[str]:
    """The user's number, or else a profile's, or else every core."""
    profiled = os.environ.get("SNAKEMAKE_PROFILE") or any("profile" in word for word in words)
    if not cores and profiled:
        arguments = _parsed(words)
        if arguments and arguments.cores:
            return []
    every = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return ["--cores", str(cores or every)]


def with_logger(command: list[str]) -> list[str]:
    """Snakemake keeps only the last `--logger`, so windrel's joins any that the user gives."""
    if "--logger" not in command:
        return [*command, "--logger", "windrel"]
    after = command.index("--logger") + 1
    return [*command[:after], "windrel", *command[after:]]
