"""How often a difference between two random sets of one record's years is called significant."""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from benchmarks.measuring import WIDE, Figure, sample
from benchmarks.series import long_records
from windrel.analyses.sensitivity.compute import sweep_settings
from windrel.analyses.sensitivity.sweep import swept_states
from windrel.core.errors import collected_warnings
from windrel.core.indicators import LEADING
from windrel.core.storage import bundled
from windrel.stats.differences import differences
from windrel.study.loading import study_from

DRAWS = 400
YEARS = 8


def false_alarms(name: str) -> pd.Series:
    """Nothing differs between such sets but by chance, so the share should be 5%.

    The generator `holding` gives the record's counted values, and is quick enough for 400 draws.
    """
    speed = long_records()[name]
    year = speed.index.year
    hours = speed.groupby(year).count()
    whole_years = hours.index[hours > 0.99 * 8_760]
    rng = np.random.default_rng(0)
    found = []
    with collected_warnings():
        for seed in range(DRAWS):
            one, other = rng.permutation(whole_years)[: 2 * YEARS].reshape(2, YEARS)
            sets = {"one": speed.where(year.isin(one)), "other": speed.where(year.isin(other))}
            table = differences(sets, WIDE, "holding", seed).set_index("indicator")
            found.append(table.p_value < 0.05)
    return pd.concat(found, axis=1).mean(axis=1)


def seconds_of_a_sweep() -> float:
    """Of the processor, for 24 combinations at one site of 17.5 hourly years."""
    lists = {"width": [1, 2, 4], "generator": ["mle", "log"], "cut_in": [3, 4], "cut_out": [18, 25]}
    study = study_from({"sites": [{"lat": 0, "lon": 0}], "sensitivity": lists}, bundled())
    speed = sample("merra2-ne")
    start = time.process_time()
    sweep_settings("NE", speed, study.sensitivity, swept_states(study), "mle", False, 0)
    return time.process_time() - start


def measure() -> Iterator[Figure]:
    yield Figure("a sweep of 24 combinations, processor s", seconds_of_a_sweep(), at_most=10)
    names = list(long_records())
    with ProcessPoolExecutor() as pool:
        for name, shares in zip(names, pool.map(false_alarms, names), strict=True):
            for indicator in (*LEADING, "roi", "mean_up_h", "mean_down_h"):
                yield Figure(f"{name}, {indicator}: percent", 100 * shares[indicator], 2, 9)
