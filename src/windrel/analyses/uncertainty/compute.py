"""Add 95% confidence intervals to the Markov model's tables."""

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, set_aside
from windrel.models.markov.model import mean_time_arrays
from windrel.stats.bootstrap import (
    bootstrap,
    is_left_often_enough,
    seed_of_intervals,
    stops_often_enough,
)


def bootstrap_intervals(
    name: str,
    chain: Chain,
    matrices: pd.DataFrame,
    indicators: pd.DataFrame,
    long_run: pd.DataFrame,
    mean_times: pd.DataFrame | None,
    generators: pd.DataFrame | None,
    seed: int,
) -> Outputs:
    """The Markov model's tables, with their bounds if the record gives any."""
    tables = {"indicators": indicators, "long_run": long_run}
    if mean_times is None or generators is None:
        return tables
    tables["mean_times"] = mean_times
    space = chain.space
    method = generators.method[generators.used].item()
    fitted = matrices.generator.to_numpy().reshape(len(space), len(space))
    try:
        resampled = bootstrap(chain, method, seed_of_intervals(seed, name), fitted=fitted)
    except NoModelError as error:
        set_aside(str(error))
        return tables
    if stops_often_enough(chain):
        long_run["lower"], long_run["upper"] = np.transpose(list(resampled.long_run().values()))
    curves = resampled.curves(np.unique(indicators.time_h))
    for table, bounds in ((indicators, curves), (mean_times, resampled.bounds(mean_time_arrays))):
        is_known = is_left_often_enough(chain)[table.initial_state]
        for column, (lower, upper) in bounds.items():
            table[f"{column}_lower"] = np.where(is_known, lower.ravel(), np.nan)
            table[f"{column}_upper"] = np.where(is_known, upper.ravel(), np.nan)
    return tables
