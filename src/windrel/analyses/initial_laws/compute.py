"""The step that evaluates the indicators from each initial law."""

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array, by_rows, time_grid
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, listing, set_aside
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.stats.bootstrap import bootstrap, is_left_often_enough, seed_of_intervals


def evaluate_initial_laws(
    name: str,
    chain: Chain,
    matrices: pd.DataFrame,
    generators: pd.DataFrame,
    initial: dict[str, list[float]],
    horizon_h: float,
    step_h: float,
    has_intervals: bool,
    seed: int,
) -> Outputs:
    """With alpha the law, each indicator is its formula at p(t) = alpha exp(Qt)."""
    if not generators.used.any():
        return {}
    size = len(chain.space)
    times = time_grid(horizon_h, step_h)
    laws = by_rows(np.array([np.pad(each, (0, size - len(each))) for each in initial.values()]))
    generator = matrices.generator.to_numpy().reshape(size, size)
    _say_unknown_states(list(initial), laws, generator)
    table = {"initial": np.repeat(list(initial), len(times)), "time_h": np.tile(times, len(laws))}
    curves = curve_arrays(MarkovModel(generator, chain.working), times, laws)
    table |= {indicator: curve.ravel() for indicator, curve in curves.items()}
    if not has_intervals:
        return {"initial_laws": table}
    method = generators.method[generators.used].item()
    try:
        resampled = bootstrap(chain, method, seed_of_intervals(seed, name), fitted=generator)
    except NoModelError as error:
        set_aside(str(error))
        return {"initial_laws": table}
    is_uncertain = laws[:, ~is_left_often_enough(chain)].any(axis=1, keepdims=True)
    for indicator, (lower, upper) in resampled.curves(times, laws).items():
        table[f"{indicator}_lower"] = np.where(is_uncertain, np.nan, lower).ravel()
        table[f"{indicator}_upper"] = np.where(is_uncertain, np.nan, upper).ravel()
    return {"initial_laws": table}


def _say_unknown_states(names: list[str], laws: Array, generator: Array) -> None:
    for name, law in zip(names, laws, strict=True):
        unknown = np.flatnonzero((law > 0) & np.isnan(generator.diagonal()))
        if unknown.size:
            set_aside(
                f"The initial law {name!r} has no curves, since it gives weight to states that "
                f"have no estimate: {listing(unknown)}."
            )
