"""`windrel run`: start the workflow, and print the headline numbers as soon as they exist."""

import json
import subprocess
import sys
import tempfile
from argparse import Namespace
from contextlib import ExitStack, chdir, closing
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

from windrel.cli import passing
from windrel.cli.adhoc import studies_to_run
from windrel.cli.watching import Watch
from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.core.storage import bundled
from windrel.pipeline.locking import LOCKED_BY_CALLER, Locks
from windrel.pipeline.run import Run
from windrel.study.loading import load_config, scratch_folder, study_path

# This module needs pandas, and so is loaded while Snakemake starts.
_SUMMARY = "windrel.cli.summary"


def execute(arguments: Namespace) -> None:
    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}.")
    with ExitStack() as this_run:
        _run(arguments, this_run)


def _run(arguments: Namespace, this_run: ExitStack) -> None:
    """The locks and the scratch files last until the summary is printed."""
    with collected_warnings():  # the workflow reports them as it starts
        config, run = _planned(arguments, this_run)
    if passing.is_query(arguments.snakemake):
        _ask_snakemake(config, arguments)
        return
    plans = [run.plans[name] for name in _targeted(run, arguments.snakemake)]
    # With other targets, the tables in the folder may be those of earlier settings.
    summarised = [] if passing.stops_short(arguments.snakemake) else plans
    labels = run.rule_labels()
    awaited = {f"join_headline_{labels[plan.name]}": plan for plan in summarised}

    def after_job(rule: str) -> None:
        if rule in awaited:
            import_module(_SUMMARY).print_headlines(awaited.pop(rule))

    locks = this_run.enter_context(closing(Locks()))
    for plan in plans:
        plan.check_credentials()
        locks.take(plan.folder)
    watch = Watch(arguments.verbose, after_job)
    Thread(target=import_module, args=[_SUMMARY]).start()
    command = _command(config, scratch_folder(plans[0].folder, this_run), arguments)
    status = watch.follow(passing.with_logger(command), {LOCKED_BY_CALLER: "1"})
    if status == 0 and not watch.has_run_jobs and not arguments.verbose:
        print("Nothing to be done: the results are up to date.", file=sys.stderr)
    if status == 0 or watch.failed_rules == {"check_results"}:
        for plan in summarised:
            import_module(_SUMMARY).print_summary(plan, plan in awaited.values(), len(plans) > 1)
    if status:
        watch.explain(status)


def _targeted(run: Run, words: list[str]) -> list[str]:
    if {"papers", "download_papers"} & set(words):
        return run.papers
    if "papers_offline" in words:
        return run.papers_offline
    return run.studies


def _ask_snakemake(config: dict[str, Any], arguments: Namespace) -> None:
    """For a dry run or the like, whose answer is Snakemake's own output."""
    with tempfile.TemporaryDirectory() as folder:
        status = subprocess.run(_command(config, Path(folder), arguments), check=False).returncode
    if status:
        raise ServiceError(f"Snakemake ended with status {status}.")


def _command(config: dict[str, Any], folder: Path, arguments: Namespace) -> list[str]:
    """The words that start Snakemake. Its configuration is written into the `folder`."""
    config_file = folder / "config.json"
    config_file.write_text(json.dumps(config))
    command = [sys.executable, "-m", "snakemake"]
    command += ["--snakefile", str(bundled("workflow", "Snakefile"))]
    command += ["--configfile", str(config_file)]
    command += passing.cores_flag(arguments.cores, arguments.snakemake)
    return [*command, "--keep-going", "--nolock", *arguments.snakemake]


def _planned(arguments: Namespace, this_run: ExitStack) -> tuple[dict[str, Any], Run]:
    """The configuration for Snakemake, and the run that it will make of it."""
    given = {
        key: value for key in ("results", "cache", "source") if (value := getattr(arguments, key))
    }
    passed = passing.config_in(arguments.snakemake)
    directory = passing.directory_in(arguments.snakemake)
    if not directory:
        given["studies"] = studies_to_run(arguments, load_config(given), this_run)
        return given, Run(given | passed)
    # The results are within that folder, as for Snakemake. The inputs may be there or here.
    config = load_config(given | passed)
    given["results"] = str(directory / Path(config.results).expanduser())
    arguments.inputs = [
        str(directory / name) if not Path(name).exists() and (directory / name).exists() else name
        for name in arguments.inputs
    ]
    studies = studies_to_run(arguments, load_config(given), this_run)
    given["studies"] = [str(study_path(name).absolute()) for name in studies]
    directory.mkdir(parents=True, exist_ok=True)
    with chdir(directory):
        return given, Run(given | passed | {"results": given["results"]})
