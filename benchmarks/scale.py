"""The workflow on many 18-year hourly records, with `analyses: [markov]`."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import windrel
from benchmarks.measuring import WIDE, Figure, sample, seconds
from benchmarks.watching import CORES, watched
from windrel.core.errors import collected_warnings
from windrel.core.names import METHODS
from windrel.core.states import count_transitions
from windrel.stats.describe import statistics

RECORDS = 20
TIMES = pd.date_range("2005", "2022-12-31 23:00", freq="h", name="time")


def write_records(folder: Path) -> None:
    for number in range(RECORDS):
        node = sample(f"merra2-{('ne', 'nw', 'se', 'sw')[number % 4]}").to_numpy()
        speed = np.resize(node, len(TIMES)) * (0.8 + 0.02 * number)
        pd.DataFrame({"speed_m/s": speed.round(3)}, TIMES).to_parquet(folder / f"{number}.parquet")


def study(folder: Path, sites: int, analysis: str = "markov", turbine: str = "") -> list[str]:
    rows = [f"s{n},{n % RECORDS}.parquet,{n // 100 * 0.5},{n % 100 * 0.625}" for n in range(sites)]
    (folder / f"{sites}.csv").write_text("\n".join(["name,file,lat,lon", *rows]))
    settings = f"turbine: {{cut_in: 4, cut_out: 18{turbine}}}\nanalyses: [{analysis}]\n"
    (folder / f"{sites}.yaml").write_text(f"sites: {sites}.csv\n{settings}")
    return ["--config", f"studies={sites}.yaml"]


def one_site(folder: Path, number: int) -> None:
    """What a user would write with the library, for the same main results."""
    with collected_warnings():
        speed = windrel.read_series(folder / f"{number % RECORDS}.parquet")
        statistics(speed)
        model = windrel.MarkovModel.fit(speed, WIDE)
        counts = count_transitions(WIDE.encode(speed), len(WIDE))
        for method in METHODS[1:]:
            with suppress(windrel.InputError):
                windrel.estimate_generator(counts, 1, method)
        model.long_run()
        model.indicators(np.linspace(0, 72, 721)).to_dataframe().to_parquet(
            folder / f"loop-{number}"
        )


def loop(folder: Path, sites: int) -> None:
    with ProcessPoolExecutor(CORES) as pool:
        list(pool.map(partial(one_site, folder), range(sites), chunksize=10))


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_records(folder)
        planning, _ = watched(folder, "--dry-run", *study(folder, 10_000))
        yield Figure("planning 10,000 sites, s", planning, at_most=30)
        (few, _), (many, jobs) = (watched(folder, *study(folder, n)) for n in (100, 1_000))
        peak = max(job.megabytes for job in jobs)
        yield Figure("1,000 sites, s", many)
        yield Figure("1,000 sites' time over 100 sites'", many / few, at_most=11)
        yield Figure("peak memory of any process, MB", peak, at_most=1_000)
        yield Figure(
            "time over a plain loop's", many / seconds(partial(loop, folder, 1_000)), at_most=2
        )
        for step in sorted({job.log for job in jobs} - {""}):
            used = sum(job.seconds for job in jobs if job.log == step)
            yield Figure(f"{step}, ms a site", used)
        for part in ("tables", "work"):
            files = (folder / "results" / "1000" / part).rglob("*")
            yield Figure(f"{part}, MB a site", sum(file.stat().st_size for file in files) / 1e9)

        fleets = [
            next(
                job
                for job in watched(folder, *study(folder, n, "fleet"))[1]
                if job.log == "pool_fleet"
            )
            for n in (100, 1_000)
        ]
        yield Figure("a fleet of 1,000 sites, s", fleets[1].seconds)
        yield Figure("its time over that of 100", fleets[1].seconds / fleets[0].seconds, at_most=11)
        yield Figure("its peak memory, MB", fleets[1].megabytes, at_most=2_000)
