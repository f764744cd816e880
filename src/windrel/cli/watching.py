"""Follow a running workflow: a progress bar, the jobs' own messages, and why it failed."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.logs import BAD_INPUT, FAILURE, PROGRESS

_CLEAR_LINE = "\r\033[K"


class Watch:
    """Boils Snakemake's output down to a line of progress and the jobs' own messages."""

    def __init__(self, verbose: bool, after_job: Callable[[str], None]) -> None:
        self.verbose = verbose
        self.after_job = after_job
        self.live = sys.stderr.isatty()
        self.lines: list[str] = []
        self.failed_rules: set[str] = set()
        self._shown = self._start = time.monotonic()
        self._bar = ""
        self._finished_rule = ""

    def follow(self, command: list[str], variables: dict[str, str]) -> int:
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=os.environ | variables,
        )
        assert process.stdout is not None
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            self._read(process.stdout)
        except KeyboardInterrupt:
            _stop(process)
            raise
        finally:
            self._bar = ""
            self._say()
        return process.wait()

    def _read(self, lines: Iterable[str]) -> None:
        for line in (each.rstrip("\n") for each in lines):
            self.lines.append(line)
            if failed := re.match(r"Error in (?:rule|group) (\w+)", line):
                self.failed_rules.add(failed[1])
            if finished := re.match(r"Finished jobid: \d+ \(Rule: (\w+)\)", line):
                self._finished_rule = finished[1]
            steps = re.match(r"(\d+) of (\d+) steps", line)
            if self.verbose:
                print(line, file=sys.stderr)
            elif line.startswith(PROGRESS):
                if self.lines[-2:-1] != [line]:  # parallel requests often say the same
                    self._say(line.removeprefix(PROGRESS))
            elif line.startswith("Nothing to be done"):
                self._say("Nothing to be done: the results are up to date.")
            elif steps:
                self._advance(int(steps[1]), int(steps[2]))

    def _advance(self, done: int, total: int) -> None:
        self._bar = ""
        now = time.monotonic()
        count = f"{done} of {total} jobs done"
        self._say()
        self.after_job(self._finished_rule)
        if self.live:
            minutes, seconds = divmod(int(now - self._start), 60)
            width = max(min(shutil.get_terminal_size().columns - len(count) - 12, 40), 0)
            self._bar = (
                f"[{'#' * (width * done // total):-<{width}}] {count}, {minutes}:{seconds:02}"
            )
            self._say()
        elif done == total or now > self._shown + 10:
            self._shown = now
            self._say(count)

    def _say(self, text: str = "") -> None:
        """A line, if there is one, above the bar."""
        if self.live:
            sys.stderr.write(_CLEAR_LINE)
        if text:
            sys.stderr.write(f"{text}\n")
        sys.stderr.write(self._bar)
        sys.stderr.flush()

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
    process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
    for job in jobs:
        with suppress(psutil.Error):
            if any(Path(word).parent.name == "scripts" for word in job.cmdline()):
                job.terminate()
    try:
        process.communicate(timeout=60)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
