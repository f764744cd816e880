"""Access against metocean-stats, on thirty years of the offshore sample."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, peer_output, seconds
from benchmarks.series import FOLDER
from windrel.core.errors import collected_warnings
from windrel.core.storage import bundled
from windrel.stats.jobs.job import JobSpec
from windrel.stats.jobs.monthly import access_table

JOB = JobSpec(name="lift", duration_h=24, max_wind=12, max_wave=1.5)
PEER = """
import json, sys, time, pandas
from metocean_stats.stats.general import weather_window_length_MultipleVariables as windows
frame, start = pandas.read_parquet(sys.argv[1]), time.perf_counter()
days = [windows(frame, ["speed", "hs"], [12, 1.5], 24, 1, month) for month in range(1, 13)]
print(json.dumps([time.perf_counter() - start, [[float(value) for value in row] for row in days]]))
"""


def _from_two_years(record: pd.DataFrame) -> Iterator[Figure]:
    """Each two-year piece against the whole record."""
    whole = access_table(JOB, record.speed, record.hs)
    ratios, held = [], []
    for first in range(record.index[0].year, record.index[-1].year, 2)[-8:]:
        piece = record[str(first) : str(first + 1)]
        with collected_warnings():
            short = access_table(JOB, piece.speed, piece.hs)
        ratios += list(short.finish_p90_h / whole.finish_p90_h)
        held += list(whole.probability.between(short.lower, short.upper))
    yield Figure("from two years: a month's P90 over the long term's, lowest", np.nanmin(ratios))
    yield Figure("the same, highest", np.nanmax(ratios))
    yield Figure("the share of their likely ranges that hold the long-term chance", np.mean(held))


def measure() -> Iterator[Figure]:
    long = FOLDER / "offshore_north_sea_1980_2023.parquet"
    path = long if long.exists() else bundled("resources", "samples", "offshore.parquet")
    yield from _from_two_years(pd.read_parquet(path).set_index("time").asfreq("h"))
    decade = pd.read_parquet(bundled("resources", "samples", "offshore.parquet"))[["speed", "hs"]]
    frame = pd.concat([decade] * 3).set_axis(
        pd.date_range("1991", periods=3 * len(decade), freq="h")
    )
    taken, days = json.loads(peer_output("metocean-stats==1.2.0", PEER, frame))
    table, theirs = access_table(JOB, frame.speed, frame.hs), np.array(days) * 24
    yield Figure(
        "speed over metocean-stats', for twelve months",
        taken / seconds(partial(access_table, JOB, frame.speed, frame.hs)),
        10,
    )
    for name, column in (("mean", 0), ("p50", 2), ("p90", 3)):
        yield Figure(
            f"largest difference in the {name} time to finish, h",
            np.abs(table[f"finish_{name}_h"] - theirs[:, column]).max(),
            at_most=1,
        )
