"""`windrel run`: start the workflow, and print the headline numbers as soon as they exist."""

import json
import subprocess
import sys
import tempfile
from argparse import Namespace
from contextlib import ExitStack, chdir
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

import filelock

from windrel.cli import passing
from windrel.cli.adhoc import studies_to_run
from windrel.cli.watching import Watch
from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.core.storage import bundled
from windrel.pipeline.plan import Plan, Run
from windrel.study.loading import load_config, study_path


def execute(arguments: Namespace) -> None:
    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}.")
    extra = arguments.snakemake
    with collected_warnings():  # the workflow reports them as it starts
        given, run = _planned(arguments)
    papers = {"papers", "download_papers"} & set(extra)
    query = passing.is_query(extra)
    plans = [run.plans[name] for name in (run.papers if papers else run.studies)]
    # With other targets, the tables in the folder may be those of earlier settings.
    is_whole_run = not query and not passing.stops_short(extra)
    labels = run.rule_labels()
    unprinted = {f"join_headline_{labels[plan.name]}": plan for plan in plans if is_whole_run}

    def after_job(rule: str) -> None:
        if rule in unprinted:
            from windrel.cli.summary import print_headlines

            print_headlines(unprinted.pop(rule))

    with ExitStack() as stack:
        if query:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        else:
            for plan in plans:
                plan.check_credentials()
            for plan in plans:
                _lock(plan, stack)
            folder = plans[0].folder.absolute() / "work"  # which a cluster's nodes can see
        (config := folder / "config.json").write_text(json.dumps(given))
        # Snakemake's own lock outlives a killed run, so the studies are locked here instead.
        command = [
            sys.executable,
            "-m",
            "snakemake",
            "--snakefile",
            str(bundled("workflow", "Snakefile")),
        ]
        command += ["--configfile", str(config), *passing.cores_flag(arguments.cores, extra)]
        command += ["--keep-going", "--nolock", *extra]
        if query:
            if status := subprocess.run(command, check=False).returncode:
                raise ServiceError(f"Snakemake ended with status {status}.")
            return
        watch = Watch(arguments.verbose, after_job)
        # The summary needs pandas, which can be loaded while Snakemake starts.
        Thread(target=import_module, args=["windrel.cli.summary"]).start()
        status = watch.follow(command)
    finished = status == 0 or watch.failed_rules == {"check_results"}
    if finished and is_whole_run:
        from windrel.cli.summary import print_summary

        for plan in plans:
            print_summary(plan, plan in unprinted.values(), len(plans) > 1)
    if status:
        watch.explain()


def _planned(arguments: Namespace) -> tuple[dict[str, Any], Run]:
    """The configuration for Snakemake, and the run that it will make of it."""
    given = {
        key: value for key in ("results", "cache", "source") if (value := getattr(arguments, key))
    }
    passed = passing.config_in(arguments.snakemake)
    directory = passing.directory_in(arguments.snakemake)
    if not directory:
        given["studies"] = studies_to_run(arguments, load_config(given))
        return given, Run(given | passed)
    # The results are within that folder, as for Snakemake. The inputs may be there or here.
    config = load_config(given | passed)
    given["results"] = str(directory / Path(config.results).expanduser())
    arguments.inputs = [
        str(directory / name) if not Path(name).exists() and (directory / name).exists() else name
        for name in arguments.inputs
    ]
    studies = studies_to_run(arguments, load_config(given))
    given["studies"] = [str(study_path(name).absolute()) for name in studies]
    directory.mkdir(parents=True, exist_ok=True)
    with chdir(directory):
        return given, Run(given | passed | {"results": given["results"]})


def _lock(plan: Plan, stack: ExitStack) -> None:
    try:
        (plan.folder / "work").mkdir(parents=True, exist_ok=True)
        stack.enter_context(filelock.FileLock(plan.folder / "work" / "lock", blocking=False))
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing {plan.folder}. Wait for it, or set --results."
        ) from None
    except OSError as error:
        raise InputError(
            f"{plan.folder} cannot be written: {error.strerror}. Set --results."
        ) from None
