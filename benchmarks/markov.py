"""The generator against deeptime's, and the curves against a loop over scipy's expm."""

from collections.abc import Iterator

import numpy as np
from deeptime.markov.tools.estimation import rate_matrix
from scipy.linalg import expm

from benchmarks.measuring import WIDE, Figure, sample, time_ratio
from windrel import MarkovModel, estimate_generator
from windrel.core.chain import Chain
from windrel.models.markov.generator import fit_quality


def measure() -> Iterator[Figure]:
    counts = Chain.of(sample("merra2-ne"), WIDE).counts.astype(float)
    fits = (lambda: rate_matrix(counts, dt=1.0, method="KL"), lambda: estimate_generator(counts))
    theirs, ours = (fit_quality(counts, fit(), 1)[0] for fit in fits)
    yield Figure("mle: speed over deeptime's", time_ratio(*fits, 15), 4)
    yield Figure("mle: log-likelihood above deeptime's", ours - theirs, 0)

    model, times = MarkovModel(fits[1](), WIDE.working), np.linspace(0, 72, 721)
    model.indicators(times)
    loop = (
        lambda: [expm(model.generator * time) for time in times],
        lambda: model.indicators(times),
    )
    yield Figure("all eight curves: speed over a bare expm loop", time_ratio(*loop, 31), 5)
