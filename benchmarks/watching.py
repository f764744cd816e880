"""Run the workflow, and watch each of its jobs from outside."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from windrel.core.storage import bundled

CORES = os.cpu_count()


@dataclass
class Usage:
    log: str = ""  # the stem of the job's log, which names its step
    seconds: float = 0
    megabytes: float = 0


def watched(folder: Path, *words: str) -> tuple[float, list[Usage]]:
    """The wall seconds of a run in `folder`, and what each of its processes used."""
    snakefile = str(bundled("workflow", "Snakefile"))
    command = [sys.executable, "-m", "snakemake", "-s", snakefile, "--cores", str(CORES), *words]
    start, usages = time.perf_counter(), dict[int, Usage]()
    with (folder / "snakemake.txt").open("w") as log:
        run = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=log)
    while run.poll() is None:
        with suppress(psutil.Error):
            for process in (run, *run.children(recursive=True)):
                _update(usages.setdefault(process.pid, Usage()), process)
        time.sleep(0.25)
    if run.returncode:
        raise RuntimeError(f"The workflow failed: {command}")
    return time.perf_counter() - start, list(usages.values())


def _update(usage: Usage, process: psutil.Process) -> None:
    usage.seconds = time.time() - process.create_time()
    usage.megabytes = max(usage.megabytes, _peak_megabytes(process))
    if not usage.log and usage.seconds < 10:
        logs = (Path(file.path) for file in process.open_files() if file.path.endswith(".log"))
        usage.log = next((log.stem for log in logs if "results" in log.parts), "")


def _peak_megabytes(process: psutil.Process) -> float:
    """Linux remembers the peak between two looks."""
    with suppress(OSError, TypeError):
        return (
            int(re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1])
            / 1_000
        )
    return process.memory_info().rss / 1e6
