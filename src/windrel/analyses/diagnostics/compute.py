"""Whether the Markov assumption holds, and the record's own figures by month, hour and year."""

import numpy as np
import pandas as pd

from windrel.analyses.site import Site
from windrel.core.arrays import Array, by_rows, ratio, steps_until, tally
from windrel.core.chain import Chain
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP, StateSpace, count_transitions
from windrel.models.indicators import observed_long_run
from windrel.models.semi_markov.model import fit_chain, only_estimated, process_of
from windrel.models.semi_markov.options import Options

LAGS = (2, 3, 6, 12, 24, 48)
_SIMULATIONS = 39  # a true chain then exceeds them all once in 40 times, on each of two measures
_FEWEST_SOJOURNS = 200
_LONGEST = 200


def check_assumption(site: Site, space: StateSpace, seed: int) -> None:
    chain = site.chain(space)
    site.tables["breakdown"] = breakdown(chain)
    site.tables |= markov_check(chain, site.seed(seed, "diagnostics"))


def breakdown(chain: Chain) -> pd.DataFrame:
    """Availability, and failures and moves per hour, as the record shows them in each group."""
    times = chain.times
    size = len(chain.space)
    parts = []
    for by, labels in (("month", times.month), ("hour", times.hour), ("year", times.year)):
        first = int(labels.min())
        group = np.asarray(labels - first)
        groups = int(labels.max()) - first + 1
        time = tally((groups, size + 1), group, chain.states + 1)[:, 1:]
        counts = count_transitions(chain.states, size, group, groups)
        values = observed_long_run(counts, time, chain.space.working, chain.step_h)
        columns = {"by": by, "group": first + np.arange(groups), "n": time.sum(axis=1)}
        parts.append(
            pd.DataFrame(columns | {k: values[k] for k in ("availability", "rocof", "tmr")})
        )
    return pd.concat(parts)


class _Departures:
    """How far a sequence is from the Markov chain that is fitted to it."""

    def __init__(self, states: Array, size: int) -> None:
        counts = count_transitions(states, size)
        transition = np.nan_to_num(by_rows(counts))
        sojourns = Sojourns.of(states)
        whole = sojourns.depth >= 0
        state = sojourns.state[whole]
        ended = sojourns.following[whole] != GAP
        chances = np.minimum(sojourns.duration[whole] - 1 + ended, _LONGEST + 1)
        last_chance = tally((size, _LONGEST + 2), state, chances)
        self.at_risk = np.cumsum(last_chance[:, ::-1], axis=1)[:, ::-1][:, 1:-1]
        exits = tally((size, _LONGEST + 2), state[ended], chances[ended])[:, 1:-1]
        self.observed = np.cumprod(1 - np.nan_to_num(ratio(exits, self.at_risk)), axis=1)
        self.geometric = transition.diagonal()[:, None] ** np.arange(1, _LONGEST + 1)
        self.sojourns = int(ended.sum())
        widest = (np.abs(self.observed - self.geometric) * (self.at_risk > 0)).max(axis=1)
        self.sojourn_distance = float(ratio(widest @ self.at_risk[:, 0], self.at_risk[:, 0].sum()))

        room = steps_until(states == GAP)
        self.pairs, self.predicted = np.zeros((2, len(LAGS), size, size))
        for number, lag in enumerate(LAGS):
            pair = (states[:-lag] * np.int16(size) + states[lag:])[room[:-lag] > lag]
            self.pairs[number] = np.bincount(pair, minlength=size**2).reshape(size, size)
            self.predicted[number] = np.linalg.matrix_power(transition, lag)
        expected = self.predicted * self.pairs.sum(axis=2, keepdims=True)
        misplaced = np.abs(self.pairs - expected).sum(axis=(1, 2)) / 2
        self.by_lag = np.nan_to_num(ratio(misplaced, self.pairs.sum(axis=(1, 2))))


def markov_check(chain: Chain, seed: int) -> dict[str, pd.DataFrame]:
    """Set sojourn lengths against the geometric law, and k-step transitions against P^k.

    Both distances are judged against those of records simulated from the fitted chain itself,
    with the same gaps.
    """
    model = fit_chain(chain, "markov", Options())
    size = len(chain.space)
    process = process_of(model)
    states = only_estimated(chain.states, process.estimated)
    own = _Departures(states, size)
    chance = []
    for path in process.each_trajectory(_SIMULATIONS, len(states), seed, None):
        simulated = _Departures(np.where(states == GAP, states, path), size)
        chance.append((simulated.sojourn_distance, simulated.by_lag.max()))
    sojourn_noise, step_noise = np.nan_to_num(chance).max(axis=0)
    step_distance = own.by_lag.max()
    lag = LAGS[own.by_lag.argmax()]

    holds: bool | None = bool(own.sojourn_distance <= sojourn_noise and step_distance <= step_noise)
    if own.sojourns < _FEWEST_SOJOURNS:
        holds = None
        verdict = "The record is too short to tell whether the Markov assumption holds."
    elif holds:
        verdict = "The Markov assumption holds here, as far as this record can tell."
    else:
        verdict = (
            f"The Markov assumption does not hold here: the chain misplaces {step_distance:.1%} of "
            f"the probability after {lag * chain.step_h:.3g} h (chance explains {step_noise:.1%}), "
            f"and its sojourn lengths are off by {own.sojourn_distance:.1%} (chance explains "
            f"{sojourn_noise:.1%})."
        )
    state, age = np.nonzero(own.at_risk)
    number, before, after = np.nonzero(
        np.repeat(own.pairs.any(axis=2, keepdims=True), size, axis=2)
    )
    summary = {
        "holds": holds,
        "sojourn_distance": own.sojourn_distance,
        "sojourn_noise": sojourn_noise,
        "step_distance": step_distance,
        "step_noise": step_noise,
        "verdict": verdict,
    }
    lengths = {
        "state": state,
        "duration": age + 1,
        "at_risk": own.at_risk[state, age],
        "observed": own.observed[state, age],
        "geometric": own.geometric[state, age],
    }
    steps = {
        "lag": np.array(LAGS)[number],
        "from_state": before,
        "to_state": after,
        "count": own.pairs[number, before, after].astype(int),
        "observed": by_rows(own.pairs)[number, before, after],
        "chain": own.predicted[number, before, after],
    }
    return {
        "markov_check": pd.DataFrame([summary]),
        "sojourn_lengths": pd.DataFrame(lengths),
        "k_step": pd.DataFrame(steps),
    }
