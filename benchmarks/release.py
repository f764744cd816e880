"""The samples and the papers, in turns against the last release: their cost, and their numbers."""

import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure
from windrel.core.storage import bundled

RELEASE = "5caadc0"
OTHER_SAMPLES = "studies=[sample-farm,sample-offshore,sample-turbine]"
TURNS = 2


class Cost(NamedTuple):
    """Of one run and all that it starts. The times are in seconds."""

    processor: float
    wall: float
    jobs: int


def cost_of_run(python: Path, folder: Path, *words: str) -> Cost:
    (snakefile,) = python.parents[1].glob("lib/*/site-packages/windrel/bundle/workflow/Snakefile")
    folder.mkdir(parents=True)
    command = [python, "-m", "snakemake", "--snakefile", snakefile, "--cores", "2", *words]
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    processor = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Cost(processor, wall, int(re.findall(r"(?m)^total +(\d+)", run.stderr)[0]))


def installed(folder: Path, source: str) -> Path:
    uv, pins = [sys.executable, "-m", "uv", "--quiet"], bundled("envs", "requirements.txt")
    subprocess.run([*uv, "venv", "--python", sys.executable, folder], check=True)
    options = ["--reinstall-package", "windrel", "--compile-bytecode", "--constraint", pins]
    subprocess.run([*uv, "pip", "install", *options, "--python", folder, source], check=True)
    return folder / "bin" / "python"


def moved_columns(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    """The old table's columns that the new one does not have to twelve digits."""
    if len(old) != len(new):
        return ["its rows"]
    moved = []
    for name, before in old.items():
        if name in new and pd.api.types.is_float_dtype(before):
            is_same = np.allclose(new[name], before, rtol=1e-12, atol=0, equal_nan=True)
        else:
            is_same = name in new and new[name].equals(before)
        if not is_same:
            moved.append(name)
    return moved


def compare_tables(old: Path, new: Path) -> Iterator[Figure]:
    """Both are folders of results."""
    paths = sorted(old.glob("*/tables/*.parquet"))
    same = 0
    for path in paths:
        moved = moved_columns(pd.read_parquet(path), pd.read_parquet(new / path.relative_to(old)))
        if moved:
            yield Figure(f"{path.parts[-3]}, {path.stem} moved: {' '.join(moved)}", len(moved))
        same += not moved
    yield Figure(f"tables of {len(paths)} that are equal to twelve digits", same)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(__file__).parents[1]
        # Alike, as a user would install them: a developer's plugins slow Snakemake's start.
        pythons = {
            "old": installed(folder / "old", f"windrel @ git+{root.as_uri()}@{RELEASE}"),
            "new": installed(folder / "new", str(root)),
        }
        # These runs also compile the models, which is not counted.
        for side, python in pythons.items():
            cost_of_run(python, folder / "others" / side, "--config", OTHER_SAMPLES)
            cost_of_run(python, folder / "warm" / side, "--config", "studies=sample-mast")
        yield from compare_tables(*(folder / "others" / side / "results" for side in pythons))
        for target, most in (("papers_offline", 0.7), ("all", 1)):
            costs: dict[str, list[Cost]] = {side: [] for side in pythons}
            for turn in range(TURNS):
                for side, python in pythons.items():
                    costs[side].append(
                        cost_of_run(python, folder / f"{target}{turn}" / side, target)
                    )
            for kind in Cost._fields:
                then, now = (statistics.mean(getattr(c, kind) for c in costs[s]) for s in pythons)
                bound = most if kind == "processor" else None
                yield Figure(
                    f"{target}, {kind}: {now:.0f} over {then:.0f}", now / then, None, bound
                )
            yield from compare_tables(
                *(folder / f"{target}0" / side / "results" for side in pythons)
            )
