"""The sample studies as `make run` runs them, and the longest and largest job of each step."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Figure
from benchmarks.watching import watched


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        wall, usages = watched(Path(folder))
    yield Figure("both sample studies, s", wall)
    for step in dict.fromkeys(usage.log for usage in usages if usage.log):
        jobs = [usage for usage in usages if usage.log == step]
        yield Figure(f"{step}, s", max(job.seconds for job in jobs))
        yield Figure(f"{step}, MB", max(job.megabytes for job in jobs))
