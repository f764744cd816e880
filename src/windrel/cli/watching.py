"""Follow a running workflow: a progress bar, the jobs' own messages, and why it failed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any

from snakemake_logger_plugin_windrel import MARK as EVENT
from windrel.core.errors import InputError, ServiceError
from windrel.pipeline.logs import BAD_INPUT, DISK_FULL, FAILURE, NOTE, PROGRESS, says_disk_is_full

_CLEAR_LINE = "\r\033[K"
_MOST_LINES = 40


class Watch:
    """Shows a line of progress, from the events of windrel's logger, and the jobs' own messages."""

    def __init__(
        self, verbose: bool, after_job: Callable[[str, str], None], with_notes: bool = False
    ) -> None:
        self.verbose = verbose
        self.with_notes = with_notes  # for a run that may end without the summary, which has them
        self.after_job = after_job
        self.live = sys.stderr.isatty()
        self.lines: list[str] = []
        self.failed_rules: set[str] = set()
        self.has_finished_jobs = False
        self.has_answered = False  # on standard output, as a dry run or --summary does
        self._errors: list[str] = []
        self._shown = self._start = time.monotonic()
        self._bar = ""

    @property
    def has_errors(self) -> bool:
        return bool(self._errors) or any(
            line.startswith((BAD_INPUT, FAILURE)) for line in self.lines
        )

    def follow(self, command: list[str], variables: dict[str, str]) -> int:
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            env=os.environ | variables,
        )
        assert process.stdout and process.stderr
        passing_on = Thread(target=self._pass_on, args=[process.stdout], daemon=True)
        passing_on.start()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            self._read(process.stderr)
        except BaseException:  # an interrupt, or any error here, must not leave Snakemake running
            _stop(process)
            raise
        finally:
            self._bar = ""
            self._say()
        passing_on.join()
        return process.wait()

    def _pass_on(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.has_answered = True
            with suppress(BrokenPipeError):
                sys.stdout.write(line)

    def repeat_what_was_said(self) -> None:
        """For a run of Snakemake that did something else than jobs, such as --lint."""
        if not self.verbose:
            sys.stderr.writelines(f"{line}\n" for line in self.lines)

    def _read(self, lines: Iterable[str]) -> None:
        for line in lines:
            text, is_event, event = line.rstrip("\n").partition(EVENT)
            if text or not is_event:
                self._on_text(text)
            if is_event:
                self._on_event(json.loads(event))

    def _on_text(self, line: str) -> None:
        is_repeat = self.lines[-1:] == [line]  # parallel requests often say the same
        self.lines.append(line)
        if self.verbose:
            print(line, file=sys.stderr)
        elif line.startswith(PROGRESS) and not is_repeat:
            self._say(line.removeprefix(PROGRESS))
        elif line.startswith(NOTE) and self.with_notes:
            self._say(f"Note on {line.removeprefix(NOTE)}")

    def _on_event(self, event: dict[str, Any]) -> None:
        if event["kind"] == "finished":
            self.has_finished_jobs = True
            self._bar = ""
            self._say()
            self.after_job(event["study"], event["rule"])
        elif event["kind"] == "progress" and not self.verbose:
            self._advance(event["done"], event["total"])
        elif event["kind"] == "error":
            self._errors.append(event["text"])
            if event["rule"]:
                self.failed_rules.add(event["rule"])

    def _advance(self, done: int, total: int) -> None:
        now = time.monotonic()
        count = f"{done} of {total} jobs done"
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

    def explain(self, status: int) -> None:
        if any(says_disk_is_full(text) for text in (*self.lines, *self._errors)):
            raise ServiceError(DISK_FULL)
        for mark, error in ((BAD_INPUT, InputError), (FAILURE, ServiceError)):
            if said := [line.removeprefix(mark) for line in self.lines if line.startswith(mark)]:
                raise error("\n".join(dict.fromkeys(said)))
        if not self._errors:  # Snakemake did not get as far as logging
            raise ServiceError(f"Snakemake ended with status {status}. {''.join(self.lines[-1:])}")
        details = "\n".join(self._errors).splitlines()[:_MOST_LINES]
        raise ServiceError("\n".join(["The workflow failed. Snakemake said:", *details]))


def events_in(text: str) -> list[dict[str, Any]]:
    return [json.loads(line.partition(EVENT)[2]) for line in text.splitlines() if EVENT in line]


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
