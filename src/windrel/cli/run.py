"""`windrel run`: start the workflow, show its progress, and end with the headline numbers."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

import filelock

from windrel.cli.adhoc import studies_to_run
from windrel.core.errors import InputError, ServiceError, collected_warnings
from windrel.core.storage import bundled
from windrel.pipeline.plan import Plan, Run
from windrel.pipeline.running import BAD_INPUT, FAILURE, PROGRESS
from windrel.study.loading import load_config

# With any of these, the user wants Snakemake's own output and not a finished study.
_QUERIES = {
    "-n",
    "--dry-run",
    "--dryrun",
    "--dag",
    "--rulegraph",
    "--summary",
    "--report",
    "--unlock",
    "--lint",
}
_QUERIES |= {"-h", "--help", "--list-rules", "--version"}


def execute(arguments: Namespace) -> None:
    given = {
        key: value for key in ("results", "cache", "source") if (value := getattr(arguments, key))
    }
    if arguments.cores is not None and arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}.")
    extra = arguments.snakemake
    query = any(word.partition("=")[0] in _QUERIES for word in extra)
    with collected_warnings():  # the workflow reports them as it starts
        given["studies"] = studies_to_run(arguments, load_config(given))
        run = Run(given | _config_in(extra))
    papers = bool({"papers", "download_papers"} & set(extra))
    plans = [run.plans[name] for name in (run.papers if papers else run.studies)]

    with ExitStack() as stack:
        if not query:
            for plan in plans:
                plan.check_credentials()
            for plan in plans:
                _lock(plan, stack)
        config = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "config.json"
        config.write_text(json.dumps(given))
        if any(word.startswith(("--profile", "--executor")) for word in extra):
            config = _for_cluster_nodes(config, plans[0])
        cores = arguments.cores or (
            len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
        )
        # Snakemake's own lock outlives a killed run, so the studies are locked here instead.
        command = [
            sys.executable,
            "-m",
            "snakemake",
            "--snakefile",
            str(bundled("workflow", "Snakefile")),
        ]
        command += ["--configfile", str(config), "--cores", str(cores), "--keep-going", "--nolock"]
        command += extra
        if query:
            status = subprocess.run(command, check=False).returncode
            if status:
                raise ServiceError(f"Snakemake ended with status {status}.")
            return
        watch = _Watch(arguments.verbose)
        status = watch.follow(command)
    finished = status == 0 or watch.failed_rules == {"check_results"}
    if finished and not {"download", "download_papers"} & set(extra):
        from windrel.cli.summary import print_summary

        for plan in plans:
            print_summary(plan)
    if status:
        watch.explain()


def _config_in(extra: list[str]) -> dict[str, str]:
    """`-- --config record=FILE` reaches Snakemake by itself, but the plan here must agree."""
    after = extra[extra.index("--config") + 1 :] if "--config" in extra else []
    pairs = (word.partition("=") for word in after)
    return {
        key: value for key, _, value in pairs if key in ("record", "source", "results", "cache")
    }


def _for_cluster_nodes(config: Path, plan: Plan) -> Path:
    """Other nodes cannot see this machine's temporary folder."""
    shared = plan.folder / "work" / "config.json"
    shared.parent.mkdir(parents=True, exist_ok=True)
    shared.write_bytes(config.read_bytes())
    return shared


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


class _Watch:
    """Boils Snakemake's output down to a line of progress and the jobs' own messages."""

    def __init__(self, verbose: bool) -> None:
        self.verbose, self.live = verbose, sys.stderr.isatty()
        self.lines: list[str] = []
        self.failed_rules: set[str] = set()
        self._shown = time.monotonic()

    def follow(self, command: list[str]) -> int:
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace"
        )
        assert process.stdout is not None
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            self._read(process.stdout)
        except KeyboardInterrupt:
            _stop(process)
            raise
        finally:
            self._say("", end="")
        return process.wait()

    def _read(self, lines: Iterable[str]) -> None:
        for line in (each.rstrip("\n") for each in lines):
            self.lines.append(line)
            if failed := re.match(r"Error in (?:rule|group) (\w+)", line):
                self.failed_rules.add(failed[1])
            steps = re.match(r"(\d+) of (\d+) steps", line)
            if self.verbose:
                print(line, file=sys.stderr)
            elif line.startswith(PROGRESS):
                if self.lines[-2:-1] != [line]:  # parallel requests often say the same
                    self._say(line.removeprefix(PROGRESS))
            elif line.startswith("Nothing to be done"):
                self._say("Nothing to be done: the results are up to date.")
            elif steps and (
                self.live or steps[1] == steps[2] or time.monotonic() > self._shown + 10
            ):
                self._shown = time.monotonic()
                self._say(f"{steps[1]} of {steps[2]} jobs done", end="" if self.live else "\n")

    def _say(self, text: str, end: str = "\n") -> None:
        print("\r\033[K" * self.live + text, end=end, file=sys.stderr, flush=True)

    def explain(self) -> None:
        for mark, error in ((BAD_INPUT, InputError), (FAILURE, ServiceError)):
            if said := [line.removeprefix(mark) for line in self.lines if line.startswith(mark)]:
                raise error("\n".join(dict.fromkeys(said)))
        first = next(
            (
                at
                for at, line in enumerate(self.lines)
                if re.search("Traceback|[Ee]rror|Exception", line)
            ),
            -20,
        )
        if wrong := [line for line in self.lines if line.startswith("snakemake: error: ")]:
            raise InputError(wrong[0])
        raise ServiceError(
            "The workflow failed. Snakemake said:\n" + "\n".join(self.lines[first:][:40])
        )


def _stop(process: "subprocess.Popen[str]") -> None:
    """A terminal interrupts the jobs too, but a signal sent to this process alone does not."""
    import psutil

    try:
        jobs = psutil.Process(process.pid).children(recursive=True)
    except psutil.Error:
        jobs = []
    process.send_signal(signal.SIGINT)
    for job in jobs:
        with suppress(psutil.Error):
            if ".snakemake" in " ".join(job.cmdline()):
                job.terminate()
    try:
        process.communicate(timeout=60)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
