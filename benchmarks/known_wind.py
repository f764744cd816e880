"""A seasonal, long-memory wind whose long-run values are known, to test the intervals on."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from windrel import MarkovModel, StateSpace, estimate_generator
from windrel.core.chain import Chain
from windrel.core.errors import collected_warnings
from windrel.stats.bootstrap import REPLICATES, bootstrap

SPACE = StateSpace(2, 8, cut_in=4, cut_out=None)
# Three memories, in hours, with their weights: gusts, weather systems and spells of weeks.
MEMORIES = {6: 0.5, 48: 0.75, 300: 0.45}
BURN_IN = 3_000
TRUTH_YEARS = 3_000


def known_wind(years: float, seed: int) -> pd.Series:
    times = pd.date_range("2001-01-01", periods=round(years * 8_766), freq="h")
    rng, latent = np.random.default_rng(seed), np.zeros((2, len(times)))
    for hours, weight in MEMORIES.items():
        keep, noise = np.exp(-1 / hours), rng.standard_normal((2, BURN_IN + len(times)))
        latent += weight * lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)[:, BURN_IN:]
    hour = np.arange(len(times))
    scale = 5.5 + 1.5 * np.cos(2 * np.pi * hour / 8_766) + 0.5 * np.sin(2 * np.pi * hour / 24)
    return pd.Series(scale * np.hypot(*latent), times)


def coverage(
    years: float, series: int, replicates: int = REPLICATES, method: str = "mle"
) -> dict[str, float]:
    """How often the 95% interval holds the value that 3,000 years of the wind give."""
    counts = sum(
        Chain.of(known_wind(100, 10**6 + n), SPACE).counts for n in range(TRUTH_YEARS // 100)
    )
    truth = MarkovModel(estimate_generator(counts, 1, method), SPACE.working).long_run()
    hits = dict.fromkeys(("availability", "rocof"), 0)
    with collected_warnings():
        for seed in range(series):
            bounds = bootstrap(
                Chain.of(known_wind(years, seed), SPACE), method, seed, replicates
            ).long_run()
            for name in hits:
                hits[name] += bool(bounds[name][0] <= truth[name] <= bounds[name][1])
    return {name: count / series for name, count in hits.items()}
