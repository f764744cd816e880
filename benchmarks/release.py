"""What a run of one site costs, in turns against the last release."""

import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

from benchmarks.measuring import Figure
from windrel.core.storage import bundled

RELEASE = "7c816c4"
TEN_YEARS = {"start": "2007-01-01", "end": "2016-12-31"}
EVERY_ANALYSIS = {
    "turbine": {"power_curve": {"rated_speed": 12, "rated_power_kw": 2000}},
    "planning": {"jobs": [{"name": "visit", "duration_h": 8, "max_wind": 12}]},
}


class Cost(NamedTuple):
    """In seconds, of `windrel run` and all that it starts."""

    processor: float
    wall: float
    headline: float


def cost_of_run(python: Path, study: Path) -> Cost:
    with tempfile.TemporaryDirectory() as folder:
        before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
        command = [python, "-m", "windrel", "run", study]
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as run:
            printed = [time.perf_counter() - start for line in run.stdout if "Stops a year" in line]
        wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    if run.returncode:
        raise RuntimeError(f"The run failed: {command}")
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(processor, wall, printed[0])


def installed(folder: Path, source: str) -> Path:
    uv, pins = [sys.executable, "-m", "uv", "--quiet"], bundled("envs", "requirements.txt")
    subprocess.run([*uv, "venv", "--python", sys.executable, folder], check=True)
    options = [
        "--reinstall-package",
        "windrel",
        "--compile-bytecode",
        "--python",
        folder,
        "--constraint",
        pins,
    ]
    subprocess.run([*uv, "pip", "install", *options, source], check=True)
    return folder / "bin" / "python"


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(__file__).parents[1]
        # Alike, as a user would install them: a developer's plugins slow Snakemake's start.
        old = installed(folder / "old", f"windrel @ git+{root.as_uri()}@{RELEASE}")
        new = installed(folder / "new", str(root))
        sites = [{"name": "NE", "file": str(bundled("resources", "samples", "merra2-ne.parquet"))}]
        study = folder / "study.yaml"
        study.write_text(yaml.safe_dump({"sites": sites, "period": TEN_YEARS} | EVERY_ANALYSIS))
        # The first turn compiles, and is not counted.
        turns = [(cost_of_run(old, study), cost_of_run(new, study)) for _ in range(4)][1:]
    for kind, most in (("processor", 1), ("wall", None), ("headline", None)):
        then = statistics.mean(getattr(cost, kind) for cost, _ in turns)
        now = statistics.mean(getattr(cost, kind) for _, cost in turns)
        yield Figure(f"{kind} time, s", now)
        yield Figure(f"{kind} time over that of {RELEASE}", now / then, at_most=most)
