"""The papers' Markov model, on the share of the fleet that is producing."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, NoModelError, collected_warnings, warn
from windrel.core.indicators import PROBABILITIES
from windrel.core.states import GAP, StateSpace
from windrel.models.markov.generator import estimate_generator, fit_generator
from windrel.models.markov.model import MarkovModel, curve_arrays, mean_time_arrays
from windrel.models.support import estimable_states
from windrel.stats.observed import observed_curves
from windrel.stats.waiting import monthly, waits

# Tenths of the capacity. The fleet counts as working while more than half of it produces.
_PRODUCING = StateSpace(0.1, 10, cut_in=0.5, cut_out=None, closed="upper")


def state_tables(producing: pd.Series, method: str, horizon_h: float) -> dict[str, Any]:
    """The tables `fleet_states` and `fleet_indicators`."""
    chain = Chain.of(producing.round(9), _PRODUCING)
    working = _PRODUCING.working
    states = {
        "state": np.arange(len(working)),
        "lower": _PRODUCING.lower,
        "upper": _PRODUCING.upper.clip(max=1),
        "working": working,
        "count": chain.occupancy,
        "observed_mttf_h": _mean_hours_until(chain, ~working),
        "observed_mttr_h": _mean_hours_until(chain, working),
    }
    curves = observed_curves(chain, horizon_h)
    for name in PROBABILITIES:
        if name in curves:
            curves[f"observed_{name}"] = curves.pop(name)
    try:
        model = MarkovModel(_generator(chain, method), working)
    except NoModelError:
        warn("Half of the fleet never both stops and returns, so its states have no model.")
    else:
        states |= mean_time_arrays(model)
        for indicator, curve in curve_arrays(model, np.unique(curves["time_h"])).items():
            curves[indicator] = curve.ravel()
    return {"fleet_states": states, "fleet_indicators": curves}


def _mean_hours_until(chain: Chain, goal: Array) -> Array:
    """From each state, the record's mean time until it is in one of the `goal` states."""
    gap = chain.states == GAP
    steps = waits(goal[chain.states] & ~gap, gap, 1)
    # `monthly` takes any twelve groups, and allows for waits that a gap cuts short.
    by_state = monthly(steps[~gap], chain.states[~gap].astype(np.int64))
    return np.asarray(by_state["mean"] * chain.step_h)[: len(goal)]


def _generator(chain: Chain, method: str) -> Array:
    with collected_warnings():  # they would speak of states that the user never chose
        estimable_states(chain)
        try:
            return fit_generator(chain.counts, chain.step_h, method)[1]
        except NoGeneratorError:
            return estimate_generator(chain.counts, chain.step_h, "holding")
