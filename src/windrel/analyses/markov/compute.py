"""One site's states, matrices, generators, indicators and long-run values."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array, by_rows, time_grid
from windrel.core.chain import Chain
from windrel.core.errors import (
    NoGeneratorError,
    NoModelError,
    collected_warnings,
    listing,
    set_aside,
    warn,
    warn_gravely,
)
from windrel.core.indicators import LONG_RUN
from windrel.core.names import METHODS
from windrel.core.states import StateSpace
from windrel.core.wording import speeds_in_words
from windrel.models.indicators import observed_long_run
from windrel.models.markov.generator import estimate_generator, fit_generator, fit_quality
from windrel.models.markov.model import MarkovModel, check_shares, curve_arrays, mean_time_arrays
from windrel.models.support import communicating_set, estimable_states
from windrel.stats.observed import balanced_long_run, observed_curves

RARE_ENTRIES = 30
_CROWDED = 0.15  # of the record
_COARSE = 0.2  # m/s between the values that a record can take
_COMPARED = ("method", "log_likelihood", "max_error", "rocof", "tmr", "used", "note")


def discretise(record: pd.Series, space: StateSpace, splitting_cuts: list[float]) -> Outputs:
    """Sort the speeds into states, and count the steps in each and the entries into it."""
    chain = Chain.of(record, space)
    say_rounding(record, space)
    _say_crowded_top(chain)
    _say_split_states(space, splitting_cuts)
    states = {
        "state": np.arange(len(space)),
        "lower": space.lower,
        "upper": space.upper,
        "working": space.working,
        "count": chain.occupancy,
        "entries": chain.entries,
        "rare": _is_rare(chain),
    }
    return {"chain": chain, "states": states}


def _say_crowded_top(chain: Chain) -> None:
    """Warn if the regular states end so low that one wide state holds much of the record."""
    space = chain.space
    top = np.flatnonzero(space.working)[-1]
    widths = space.upper - space.lower
    share = chain.occupancy[top] / chain.occupancy.sum()
    if share > _CROWDED and widths[top] > 1.5 * np.median(widths[:-1]):
        warn_gravely(
            f"The one state of {speeds_in_words(space.lower[top], space.upper[top])} holds "
            f"{share:.0%} of the record, and the models see no move within it. Raise "
            "`states.count`, or add `edges`."
        )


def _say_split_states(space: StateSpace, cuts: list[float]) -> None:
    for cut in cuts:
        state = int(np.searchsorted(space.lower, cut))
        warn(
            f"The {'cut-in' if cut == space.cut_in else 'cut-out'} of {cut:g} m/s is no edge of "
            f"the states, so that of {speeds_in_words(space.lower[state - 1], space.upper[state])} "
            "was split there. The states above it are renumbered, and TMR is higher, since it "
            "counts the moves across the new edge. Compare TMR only between equal states."
        )


def _is_rare(chain: Chain) -> Array:
    return np.asarray((chain.occupancy > 0) & (chain.entries < RARE_ENTRIES))


def estimate_generators(chain: Chain, generator: str) -> Outputs:
    """The counts and their matrices, which stand even where no model fits, and the generators."""
    matrices = _counted_matrices(chain)
    try:
        estimable = estimable_states(chain)
    except NoModelError as error:
        set_aside(str(error))
        return {"matrices": matrices}
    if (rare := np.flatnonzero(estimable & _is_rare(chain))).size:
        warn(
            f"These states were entered fewer than {RARE_ENTRIES} times, so what starts from them "
            f"is uncertain: {listing(rare)}."
        )
    used = rates = None
    try:
        used, rates = fit_generator(chain.counts, chain.step_h, generator)
        matrices["generator"] = rates.ravel()
        check_shares(MarkovModel(rates, chain.working), chain, used)
    except NoModelError as error:
        set_aside(str(error))
    rows = [_compared(chain, method, rates if method == used else None) for method in METHODS]
    generators = {name: [row.get(name) for row in rows] for name in _COMPARED}
    return {"matrices": matrices, "generators": generators}


def _counted_matrices(chain: Chain) -> dict[str, Array]:
    size = len(chain.space)
    connected = communicating_set(chain.counts)
    inner = chain.counts * np.outer(connected, connected)
    estimated = np.where(np.outer(connected, connected), 1, np.nan)
    return {
        "from_state": np.repeat(np.arange(size), size),
        "to_state": np.tile(np.arange(size), size),
        "count": chain.counts.ravel(),
        "transition": (by_rows(inner) * estimated).ravel(),
        "embedded": (by_rows(inner * ~np.eye(size, dtype=bool)) * estimated).ravel(),
    }


def _compared(chain: Chain, method: str, generator: Array | None) -> dict[str, Any]:
    """One method's row of `generators`. The `generator` is given if it is the one in use."""
    row: dict[str, Any] = {"method": method, "used": generator is not None}
    try:
        with collected_warnings() as remarks:
            if generator is None:
                generator = estimate_generator(chain.counts, chain.step_h, method)
    except NoGeneratorError as error:
        return row | {"note": str(error)}
    row["log_likelihood"], row["max_error"] = fit_quality(chain.counts, generator, chain.step_h)
    return (
        row
        | MarkovModel(generator, chain.space.working).long_run()
        | {"note": " ".join(remarks) or None}
    )


def evaluate_indicators(
    chain: Chain, matrices: pd.DataFrame, horizon_h: float, step_h: float
) -> Outputs:
    """The model's curves, mean times and long-run values, beside the record's own figures."""
    size = len(chain.space)
    times = time_grid(horizon_h, step_h)
    generator = matrices.generator.to_numpy()
    observed = observed_long_run(chain.counts, chain.occupancy, chain.working, chain.step_h)
    long_run = {
        "indicator": LONG_RUN,
        "observed": list(map(float, observed.values())),
        "balanced": balanced_long_run(chain),
    }
    curves = {
        "initial_state": np.repeat(np.arange(size), len(times)),
        "time_h": np.tile(times, size),
    }
    tables = {}
    if not np.isnan(generator).all():
        model = MarkovModel(generator.reshape(size, size), chain.working)
        curves |= {name: curve.ravel() for name, curve in curve_arrays(model, times).items()}
        long_run["value"] = list(model.long_run().values())
        tables["mean_times"] = {"initial_state": np.arange(size)} | mean_time_arrays(model)
    return tables | {
        "indicators": curves,
        "long_run": long_run,
        "observed_curves": observed_curves(chain, horizon_h),
    }


def say_rounding(speed: pd.Series, space: StateSpace) -> None:
    """Warn if the speeds are rounded so coarsely that it moves the share of time producing."""
    sample = speed.to_numpy()[:: len(speed) // 5_000 + 1]
    values = np.unique(sample[~np.isnan(sample)])
    if not 2 < len(values) < len(sample) / 5:  # rounded values repeat
        return
    unit = np.median(np.diff(values))
    if unit < _COARSE:
        return
    values = speed.dropna().to_numpy()
    low = space.cut_in
    high = space.cut_out or np.inf
    # `encode` applies the restart speeds only to a flat array, and this count must ignore them.
    counted = space.working[space.encode(values[:, None])].mean()
    # Each value stands for speeds that are spread evenly over one unit around it.
    within_range = np.clip(values + unit / 2, low, high) - np.clip(values - unit / 2, low, high)
    spread = within_range.mean() / unit
    if abs(counted - spread) >= 0.005:
        warn(
            f"The speeds are rounded to steps of {unit:.2g} m/s. As written they are in the "
            f"working range {counted:.1%} of the time, and unrounded it would be about "
            f"{spread:.1%}. A cut-in halfway between two such values has no such error."
        )
