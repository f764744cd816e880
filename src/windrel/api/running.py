"""Run a study from Python."""

import subprocess
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from windrel.api.results import Results
from windrel.core.errors import InputError, ServiceError, about, whole_number
from windrel.core.storage import study_name
from windrel.study.loading import load_config, study_from, study_path, write_study

_BAD_INPUT = 2  # the command's exit status
_LAST_WORDS = "windrel: "  # how the command begins the message with which it fails


def run(
    study: str | Path | Mapping[str, Any],
    results: str | Path = "results",
    cores: int | None = None,
    *,
    cache: str | Path | None = None,
) -> Results:
    """Run a study through Snakemake, as `windrel run` does. Only what has changed is done again.

    Args:
        study: A study file, the name of a study that comes with windrel, or a dictionary with a
            study file's keys. A dictionary's paths start at the present folder, and the study is
            named after its first site.
        results: The folder in which the study gets a folder of its own.
        cores: How many jobs may run at once. By default there is one for each core.
        cache: The folder for downloads, if it is not the usual one.

    Returns:
        The study's tables and its report.

    Raises:
        InputError: If the study or a site's data cannot be used. The message names the cause and
            the fix. If only some sites failed, `open_results` has the others.
        RuntimeError: If a download or the workflow failed for another reason.
    """
    config = load_config({"results": str(results)})
    flags = [f"--results={results}"]
    if cores is not None:
        flags.append(f"--cores={whole_number('cores', cores, 1, 100_000)}")
    if cache is not None:
        flags.append(f"--cache={cache}")
    with ExitStack() as this_run:
        if isinstance(study, Mapping):
            with about("The study"):
                checked = study_from(_with_text_for_paths(study), Path.cwd())
            content = checked.model_dump(mode="json", exclude_unset=True)
            path = write_study(study_name(checked.sites[0].name), content, config, this_run)
        else:
            path = study_path(str(study))
        # In a process of its own, since Snakemake cannot start within a notebook's event loop.
        _follow([sys.executable, "-m", "windrel", "run", str(path), *flags])
    return Results(Path(results).expanduser() / path.stem)


def _follow(command: list[str]) -> None:
    """Pass on the command's progress, and raise the message with which it fails."""
    last_words = ""
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, errors="replace"
    ) as process:
        assert process.stderr is not None
        try:
            for line in process.stderr:
                if last_words or line.startswith(_LAST_WORDS):
                    last_words += line
                else:
                    sys.stderr.write(line)
        except KeyboardInterrupt:
            process.terminate()
            raise
    message = last_words.removeprefix(_LAST_WORDS).strip()
    if process.returncode == _BAD_INPUT:
        raise InputError(message)
    if process.returncode:
        raise ServiceError(message or f"The run ended with status {process.returncode}.")


def _with_text_for_paths(value: Any) -> Any:
    """A study as YAML would give it: with text for a Path, and a list for a tuple."""
    if isinstance(value, Mapping):
        return {key: _with_text_for_paths(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_with_text_for_paths(item) for item in value]
    return str(value) if isinstance(value, Path) else value
