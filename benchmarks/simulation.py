"""Simulation and validation on the sample mast, against quantecon's plain Markov chain."""

import multiprocessing
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import NARROW, Figure, sample, seconds, time_ratio
from windrel import SemiMarkovModel
from windrel.core.arrays import by_rows
from windrel.core.chain import Chain
from windrel.core.names import MODELS
from windrel.models.semi_markov_model import process_of
from windrel.models.validation.comparison import Validation

STEPS, TRAJECTORIES, BATCH, MEMORY = 230_000, 500, 20, 7
# Guards against getting worse. These two models do more at each step than a plain chain.
LEAST_SPEED = {"indexed": 4, "seasonal": 0.8}


def validate(model: SemiMarkovModel) -> None:
    """Against the mast's values, repeated to the length of the papers' record."""
    values = np.resize(sample("mast").dropna(), STEPS)
    record = pd.Series(values, pd.date_range("2016", periods=STEPS, freq="10min"))
    Validation(Chain.of(record, NARROW), 10, MEMORY).tables(process_of(model), TRAJECTORIES, 0)


def peak_megabytes() -> float:
    validate(SemiMarkovModel.fit(sample("mast"), NARROW, "indexed", MEMORY))
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1_000


def in_batches(simulate: Callable[[int], object]) -> Callable[[], None]:
    """Asked for all trajectories at once, quantecon loses much of its speed to fresh memory."""

    def work() -> None:
        for _ in range(TRAJECTORIES // BATCH):
            simulate(BATCH)

    return work


def measure() -> Iterator[Figure]:
    import quantecon

    mast = sample("mast")
    chain = quantecon.MarkovChain(by_rows(Chain.of(mast, NARROW).counts))
    peer = in_batches(partial(chain.simulate_indices, STEPS, None))
    chain.simulate_indices(10, num_reps=2)
    yield Figure("quantecon, million steps a second", STEPS * TRAJECTORIES / seconds(peer) / 1e6)
    for name in MODELS:
        model, seasonal = SemiMarkovModel.fit(mast, NARROW, name, MEMORY), name == "seasonal"
        model.simulate(10, start="2016")
        ours = in_batches(partial(model.simulate, STEPS, start="2016"))
        yield Figure(
            f"{name}: speed over quantecon's", time_ratio(peer, ours), LEAST_SPEED.get(name, 5)
        )
        share = time_ratio(partial(validate, model), peer, 3)
        yield Figure(
            f"{name}: validation time over quantecon's", share, at_most=None if seasonal else 1
        )
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        yield Figure("peak memory of a validation, MB", pool.apply(peak_megabytes), at_most=500)
