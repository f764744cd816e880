"""The words after `--`, as Snakemake's own parser reads them.

Only what the plan depends on is taken from them. What they make Snakemake do is never guessed.
"""

import io
import os
import sys
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any, NamedTuple

from windrel.core.errors import InputError, about
from windrel.core.storage import bundled

PAPER_TARGETS = ("papers", "papers_offline")
_SNAKEFILE = ("--snakefile", str(bundled("workflow", "Snakefile")))


class Passed(NamedTuple):
    """`config` holds the keys of `--configfile` and of `--config`, and `cores` may be a profile's.

    A run `is_plain` if it has no word or profile that could keep it from finishing its studies.
    """

    words: list[str]
    targets: list[str]
    is_plain: bool
    config: dict[str, Any]
    directory: Path | None = None
    cores: object = None


def read_words(words: list[str]) -> Passed:
    if set(words) <= set(PAPER_TARGETS) and not os.environ.get("SNAKEMAKE_PROFILE"):
        return Passed(words, words, True, {})  # without the cost of importing Snakemake
    from snakemake.cli import parse_args, parse_config

    from windrel.sources.files.sheets import read_text
    from windrel.study.loading import check_as_typed
    from windrel.study.yaml_text import parse_yaml

    said = io.StringIO()
    try:
        with redirect_stderr(said):
            _, arguments = parse_args([*_SNAKEFILE, *words])
        pairs = parse_config(arguments.config)
    except SystemExit as ending:
        if not ending.code:  # after --help or --version
            raise
        raise InputError(said.getvalue().strip().splitlines()[-1]) from None
    except ValueError as error:
        raise InputError(str(error)) from None
    check_as_typed(pairs, words)
    config: dict[str, Any] = {}
    for file in arguments.configfile or ():
        with about(str(file)):
            content = parse_yaml(read_text(Path(file)))
            if not isinstance(content, dict):
                raise InputError("It must hold keys and their values, such as `results: out`.")
        config |= content
    directory = Path(arguments.directory).resolve() if arguments.directory else None
    return Passed(words, arguments.targets or [], False, config | pairs, directory, arguments.cores)


def command_for(config_file: Path, words: list[str], verbose: bool = False) -> list[str]:
    """Snakemake keeps only the last of each flag, so the whole configuration comes last."""
    cut = words.index("--") if "--" in words else len(words)
    flags = words[:cut]
    if "--logger" in flags:
        flags.insert(flags.index("--logger") + 1, "windrel")
    else:
        flags += ["--logger", "windrel", "windrel-brief"]
    if verbose and not {"--quiet", "-q"} & set(flags):
        flags += ["--quiet", "host"]
    flags += ["--configfile", str(config_file), "--config", "--keep-going", "--nolock"]
    return [sys.executable, "-m", "snakemake", *_SNAKEFILE, *flags, *words[cut:]]


def with_cores(cores: int | None, passed: Passed) -> list[str]:
    """The words, with the user's number of cores, or else a profile's, or else every core."""
    if passed.cores and not cores:
        return passed.words
    every = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return ["--cores", str(cores or every), *passed.words]
