"""Access against metocean-stats, on thirty years of the offshore sample."""

import json
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, peer_output, seconds
from windrel.analyses.access.monthly import access_table
from windrel.analyses.planning import JobSpec
from windrel.core.storage import bundled

JOB = JobSpec(name="lift", duration_h=24, max_wind=12, max_wave=1.5)
PEER = """
import json, sys, time, pandas
from metocean_stats.stats.general import weather_window_length_MultipleVariables as windows
frame, start = pandas.read_parquet(sys.argv[1]), time.perf_counter()
days = [windows(frame, ["speed", "hs"], [12, 1.5], 24, 1, month) for month in range(1, 13)]
print(json.dumps([time.perf_counter() - start, [[float(value) for value in row] for row in days]]))
"""


def measure() -> Iterator[Figure]:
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
