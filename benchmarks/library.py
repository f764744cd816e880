"""Counting stops from Python, against the whole command, and as the record grows."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import windrel
from benchmarks.measuring import Figure
from windrel.core.storage import bundled

SCRIPT = "import windrel; windrel.count_stops(windrel.read_series('ten-years.csv'))"


def seconds_of(words: list[str], folder: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *words], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def seconds_to_count(speed: pd.Series) -> float:
    start = time.perf_counter()
    windrel.count_stops(speed)
    return time.perf_counter() - start


def measure() -> Iterator[Figure]:
    record = windrel.read_series(bundled("resources", "samples", "merra2-ne.parquet"))
    ten_years = record["2007":"2016"]
    with tempfile.TemporaryDirectory() as folder:
        ten_years.rename("speed_m/s").rename_axis("time").to_csv(Path(folder, "ten-years.csv"))
        script = min(seconds_of(["-c", SCRIPT], folder) for _ in range(3))
        command = seconds_of(["-m", "windrel", "run", "ten-years.csv"], folder)
    yield Figure("a script that reads ten hourly years and counts their stops, s", script)
    yield Figure("that over `windrel run`", script / command, at_most=0.25)

    hours = pd.date_range("1901-01-01", periods=10 * len(ten_years), freq="h")
    century = pd.Series(np.tile(ten_years, 10), hours)
    short = min(seconds_to_count(century.iloc[: len(ten_years)]) for _ in range(5))
    long = min(seconds_to_count(century) for _ in range(5))
    yield Figure("the time for a hundred years over that for ten", long / short, at_most=11)
