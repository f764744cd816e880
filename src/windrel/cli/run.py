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

from windrel.cli.adhoc import studies_to_run
from windrel.cli.passing import Passed, command_for, read_words, with_cores
from windrel.cli.watching import Watch, events_in
from windrel.core.errors import InputError, collected_warnings
from windrel.core.locks import Locks
from windrel.pipeline.logs import LOCKED_BY_CALLER, WATCHED
from windrel.pipeline.plan import Plan
from windrel.pipeline.run import Run
from windrel.study.loading import load_config, scratch_folder, study_path

# This module needs pandas, and so is loaded while Snakemake starts.
_SUMMARY = "windrel.report.summary"


def execute(arguments: Namespace) -> None:
    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}.")
    passed = read_words(arguments.snakemake)
    _check_writable(passed.directory or Path.cwd())
    with ExitStack() as this_run:
        _run(arguments, passed, this_run)


def _run(arguments: Namespace, passed: Passed, this_run: ExitStack) -> None:
    """The locks and the scratch files last until the summary is printed."""
    with collected_warnings():  # the workflow reports them as it starts
        config, run = _planned(arguments, passed, this_run)
    target, plans = _targeted(run, passed.targets)
    config_file = scratch_folder(plans[0].folder, this_run) / "config.json"
    config_file.write_text(json.dumps(config))
    awaited = {plan.name: plan for plan in plans}  # whose headline has not been printed yet

    def undone() -> set[tuple[str, str]]:
        return set() if passed.is_plain else _undone_jobs(config_file, target, passed.directory)

    def after_job(study: str, rule: str) -> None:
        if rule == "join_stops" and study in awaited and (study, rule) not in undone():
            plan = awaited.pop(study)
            import_module(_SUMMARY).print_headlines(plan.study, plan.folder)

    locks = this_run.enter_context(closing(Locks()))
    if passed.is_plain:  # any other run may only look, and locks by itself if it writes
        _take_all(locks, plans)
    watch = Watch(arguments.verbose, after_job, with_notes=not passed.is_plain)
    Thread(target=import_module, args=[_SUMMARY]).start()
    command = command_for(config_file, with_cores(arguments.cores, passed), arguments.verbose)
    status = watch.follow(command, {WATCHED: "1", LOCKED_BY_CALLER: "1" if passed.is_plain else ""})
    if not passed.is_plain and not watch.has_finished_jobs and not watch.has_errors:
        watch.repeat_what_was_said()
    if not watch.has_answered and (status == 0 or watch.failed_rules == {"check_results"}):
        _take_all(locks, plans)
        stale = {study for study, rule in undone() if rule != "check_results"}
        if not stale and not watch.has_finished_jobs and not status and not arguments.verbose:
            print("Nothing to be done: the results are up to date.", file=sys.stderr)
        _summarise(plans, stale, list(awaited.values()))
    if status:
        watch.explain(status)


def _summarise(plans: list[Plan], stale: set[str], without_headlines: list[Plan]) -> None:
    for plan in plans:
        if plan.name in stale:
            print(f"{plan.name} is not up to date, so its numbers are not shown.", file=sys.stderr)
        else:
            import_module(_SUMMARY).print_summary(
                plan.study, plan.folder, plan in without_headlines, len(plans) > 1
            )


def _undone_jobs(config_file: Path, target: str, directory: Path | None) -> set[tuple[str, str]]:
    """The study and the rule of each job that a dry run, with none of the user's flags, finds."""
    words = [target, "--dry-run", "--profile", "none", "--rerun-triggers", "mtime"]
    words += ["--directory", str(directory)] if directory else []
    done = subprocess.run(command_for(config_file, words), capture_output=True, text=True)
    if done.returncode:
        raise InputError("The study or its files changed during the run. Run it again.")
    jobs = [event for event in events_in(done.stderr) if event["kind"] == "started"]
    return {(job["study"], job["rule"]) for job in jobs if job["study"]}


def _take_all(locks: Locks, plans: list[Plan]) -> None:
    for plan in plans:
        locks.take(plan.folder)


def _check_writable(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        own = folder / ".snakemake"
        tempfile.TemporaryFile(dir=own if own.is_dir() else folder).close()
    except OSError as error:
        raise InputError(
            f"Snakemake keeps its own records in the working folder, but {folder} cannot be "
            f"written: {error.strerror}. Run from another, or add `-- --directory FOLDER`."
        ) from None


def _targeted(run: Run, targets: list[str]) -> tuple[str, list[Plan]]:
    """The target that finishes the studies which the user means, and their plans."""
    target, names = "all", run.studies
    if {"papers", "download_papers"} & set(targets):
        target, names = "papers", run.papers
    elif "papers_offline" in targets:
        target, names = "papers_offline", run.papers_offline
    return target, [run.plans[name] for name in names]


def _planned(
    arguments: Namespace, passed: Passed, this_run: ExitStack
) -> tuple[dict[str, Any], Run]:
    """The configuration for Snakemake, and the run that it will make of it."""
    if "studies" in passed.config and (arguments.inputs or arguments.at):
        raise InputError(
            "The studies are named both before `--` and by `studies` after it. Keep one of the two."
        )
    keys = ("results", "cache", "source")
    given = {key: value for key in keys if (value := getattr(arguments, key))} | passed.config
    directory = passed.directory
    if not directory:
        given["studies"] = studies_to_run(arguments, load_config(given), this_run)
        return given, Run(given)

    def found(name: str) -> str:  # the inputs may be there or here
        is_there = not Path(name).exists() and (directory / name).exists()
        return str(directory / name) if is_there else name

    config = load_config(given)
    given["results"] = str(directory / Path(config.results).expanduser())
    given["studies"] = list(map(found, config.studies))
    arguments.inputs = list(map(found, arguments.inputs))
    studies = studies_to_run(arguments, load_config(given), this_run)
    given["studies"] = [str(study_path(name).absolute()) for name in studies]
    with chdir(directory):
        return given, Run(given)
