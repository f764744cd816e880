"""A region's download from the open copy, against the tests' mock on loopback."""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

from benchmarks.measuring import Figure
from benchmarks.watching import watched

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.nasa import MockNasa
from support.open_copy import MockCopy

BOXES = {
    24: "{south: 50, north: 51.5, west: 0, east: 3.2}",
    240: "{south: 50, north: 57, west: -2, east: 7.6}",
}


def download(folder: Path, cells: int) -> tuple[float, float]:
    """The seconds that a box takes from an empty cache, and the largest process in MB."""
    work = Path(tempfile.mkdtemp(dir=folder))
    period = "{start: 2015-01-01, end: 2024-12-31}"
    (work / "box.yaml").write_text(f"sites: {BOXES[cells]}\nperiod: {period}\nanalyses: [markov]\n")
    seconds, jobs = watched(work, "download", "--config", "studies=box.yaml", "cache=cache")
    if len(list(work.glob("cache/merra2/*/2024-01-01_2024-12-31.parquet"))) != cells:
        raise RuntimeError(f"The cache does not hold {cells} cells.")
    return seconds, max(job.megabytes for job in jobs)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name, MockNasa() as nasa, patch.dict(os.environ):
        folder = Path(name)
        nasa.copy = copy = MockCopy(folder / "copy", nasa)
        for service in ("GIOVANNI", "CMR", "POWER", "ZARR"):
            os.environ[f"WINDREL_{service}_URL"] = nasa.url
        for variable in ("EARTHDATA_TOKEN", "EARTHDATA_USERNAME", "EARTHDATA_PASSWORD"):
            os.environ.pop(variable, None)
        os.environ["NETRC"] = os.devnull

        download(folder, 240)  # The mock writes each chunk now, so this run is not timed.
        asked = copy.chunks_asked()
        yield Figure("240 cells for ten years: chunks", len(asked))
        yield Figure("the most requests for one chunk", max(asked.values()), at_most=1)
        few, _ = download(folder, 24)
        many, peak = download(folder, 240)
        yield Figure("seconds", many)
        yield Figure("their time over that of 24 cells", many / few, at_most=11)
        yield Figure("peak memory of any process, MB", peak, at_most=1_000)
