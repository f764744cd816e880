"""Timing side by side, and figures with the bounds that guard them."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

import windrel
from windrel.analyses.skill.compute import skill_tables
from windrel.core.errors import collected_warnings
from windrel.core.storage import bundled
from windrel.models.semi_markov.options import Options
from windrel.models.speed.model import SpeedModel
from windrel.sources.files.paths import expand
from windrel.stats.held_out import training_fits, training_steps

WIDE = windrel.StateSpace(2, 11, cut_in=4, cut_out=18)
NARROW = windrel.StateSpace(1, 8, cut_in=2, cut_out=None)


@dataclass
class Figure:
    what: str
    value: float
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self) -> bool:
        low = self.at_least is None or self.value >= self.at_least
        return low and (self.at_most is None or self.value <= self.at_most)

    def __str__(self) -> str:
        bounds = (("at least", self.at_least), ("at most", self.at_most))
        guard = ", ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)
        verdict = f"{guard}: {'met' if self.met else 'MISSED'}" if guard else ""
        return f"  {self.what:<72}{self.value:>10.4g}  {verdict}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def time_ratio(one: Callable[[], object], other: Callable[[], object], rounds: int = 5) -> float:
    """The median of one's time over the other's, taken in turns so that both meet the same load."""
    return statistics.median(seconds(one) / seconds(other) for _ in range(rounds))


def sample(name: str) -> pd.Series:
    with collected_warnings():
        return windrel.read_series(bundled("resources", "samples", f"{name}.parquet"))


def scored(speed, space, names):
    models = training_fits(speed, space, [name for name in names if name != "speed"], Options())
    of_speed = SpeedModel.fit(speed[: training_steps(speed)]) if "speed" in names else None
    return skill_tables(speed, space, models, 0, of_speed)


def peer_output(requirement: str, program: str, *frames: pd.DataFrame) -> str:
    """The last line that a program prints in an environment of its own, given these as files."""
    with tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/{number}.parquet" for number in range(len(frames))]
        for frame, file in zip(frames, files, strict=True):
            frame.to_parquet(file)
        uv = [sys.executable, "-m", "uv", "run", "--quiet", "--isolated", "--no-project"]
        command = [*uv, "--with", requirement, "--with", "pyarrow", "python", "-c", program, *files]
        return subprocess.check_output(command, text=True, cwd=folder).splitlines()[-1]


def records() -> dict[str, pd.Series]:
    """Two samples, and the files that WINDREL_BENCH_RECORDS names."""
    more = os.environ.get("WINDREL_BENCH_RECORDS")
    found = {path.name[:28]: windrel.read_series(path) for path in (expand(more) if more else ())}
    return {name: sample(name) for name in ("merra2-ne", "mast")} | found
