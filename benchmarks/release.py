"""The processor time of one site, in turns against the first release."""

import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

from benchmarks.measuring import Figure
from windrel.core.storage import bundled

RELEASE = "6561462"
TEN_YEARS = {"start": "2007-01-01", "end": "2016-12-31"}
RELEASED = ["markov", "diagnostics", "uncertainty", "validation", "skill", "planning"]


def processor_seconds(python: Path, study: Path) -> float:
    """Of `windrel run` and all that it starts."""
    with tempfile.TemporaryDirectory() as folder:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [python, "-m", "windrel", "run", study]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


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
        for study, analyses in (("released", RELEASED), ("stops", ["stops", *RELEASED])):
            content = {"sites": sites, "analyses": analyses, "period": TEN_YEARS}
            (folder / f"{study}.yaml").write_text(yaml.safe_dump(content))
        turn = [(old, "released"), (new, "released"), (new, "stops")]
        # The first turn compiles, and is not counted.
        turns = [
            [processor_seconds(python, folder / f"{study}.yaml") for python, study in turn]
            for _ in range(4)
        ][1:]
    yield Figure("the first release, processor-seconds", statistics.mean(each[0] for each in turns))
    for what, at, target in (
        ("the released analyses over the first release's", 1, 0.5),
        ("with `stops` over without", 2, 1.1),
    ):
        yield Figure(
            what, statistics.mean(each[at] / each[at - 1] for each in turns), at_most=target
        )
