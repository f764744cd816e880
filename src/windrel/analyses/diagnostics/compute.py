"""Whether the Markov assumption holds, and the record's own figures by month, hour and year."""

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array, by_rows, ratio, steps_until, tally
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, set_aside
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP, count_transitions
from windrel.core.storage import seed_for
from windrel.models.indicators import observed_long_run
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import fit_chain, process_of
from windrel.models.support import only_estimated

LAGS = (2, 3, 6, 12, 24, 48)  # steps
_SIMULATIONS = 39  # a true chain then exceeds them all once in 40 times, on each of two measures
_FEWEST_SOJOURNS = 200
_LONGEST = 200  # steps of a sojourn that are compared


def check_assumption(name: str, chain: Chain, seed: int) -> Outputs:
    tables = {"breakdown": breakdown(chain)}
    try:
        return tables | markov_check(chain, seed_for(seed, name, "diagnostics"))
    except NoModelError as error:
        set_aside(str(error))
        return tables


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
        transition = np.nan_to_num(by_rows(count_transitions(states, size)))
        self._compare_sojourns(states, transition)
        self._compare_transitions(states, transition)

    def _compare_sojourns(self, states: Array, transition: Array) -> None:
        """The share of sojourns that outlast each duration (Kaplan-Meier), against p_ii^duration.

        The distance is each state's widest difference, weighted by its number of sojourns.
        """
        sojourns = Sojourns.of(states)
        start_is_known = sojourns.depth >= 0
        state = sojourns.state[start_is_known]
        ended = sojourns.following[start_is_known] != GAP
        # A sojourn that a gap cuts short was not seen to stay or leave after its last step.
        steps_at_risk = np.minimum(sojourns.duration[start_is_known] - 1 + ended, _LONGEST + 1)
        shape = (len(transition), _LONGEST + 2)
        last_at_risk = tally(shape, state, steps_at_risk)
        from_longest_down = np.cumsum(last_at_risk[:, ::-1], axis=1)
        self.at_risk = from_longest_down[:, ::-1][:, 1:-1]
        exits = tally(shape, state[ended], steps_at_risk[ended])[:, 1:-1]
        hazard = np.nan_to_num(ratio(exits, self.at_risk))
        self.observed = np.cumprod(1 - hazard, axis=1)
        self.geometric = transition.diagonal()[:, None] ** np.arange(1, _LONGEST + 1)
        self.sojourns = int(ended.sum())
        difference = np.where(self.at_risk > 0, np.abs(self.observed - self.geometric), 0)
        in_state = self.at_risk[:, 0]
        self.sojourn_distance = float(ratio(difference.max(axis=1) @ in_state, in_state.sum()))

    def _compare_transitions(self, states: Array, transition: Array) -> None:
        """The pairs of states some steps apart, against the matrix to that power.

        The distance at each lag is the share of pairs that the chain puts in a wrong state.
        """
        size = len(transition)
        steps_to_gap = steps_until(states == GAP)
        self.pairs = np.zeros((len(LAGS), size, size))
        self.predicted = np.zeros_like(self.pairs)
        for number, lag in enumerate(LAGS):
            cell = states[:-lag] * np.int16(size) + states[lag:]
            unbroken = steps_to_gap[:-lag] > lag
            self.pairs[number] = np.bincount(cell[unbroken], minlength=size**2).reshape(size, size)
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
    record = _Departures(states, size)
    chance = []
    for path in process.each_trajectory(_SIMULATIONS, len(states), seed, None):
        simulated = _Departures(np.where(states == GAP, states, path), size)
        chance.append((simulated.sojourn_distance, simulated.by_lag.max()))
    sojourn_noise, step_noise = np.nan_to_num(chance).max(axis=0)
    step_distance = record.by_lag.max()
    lag = LAGS[record.by_lag.argmax()]

    holds: bool | None = bool(
        record.sojourn_distance <= sojourn_noise and step_distance <= step_noise
    )
    if record.sojourns < _FEWEST_SOJOURNS:
        holds = None
        verdict = "The record is too short to tell whether the Markov assumption holds."
    elif holds:
        verdict = "The Markov assumption holds here, as far as this record can tell."
    else:
        verdict = (
            f"The Markov assumption does not hold here: the chain misplaces {step_distance:.1%} of "
            f"the probability after {lag * chain.step_h:.3g} h (chance explains {step_noise:.1%}), "
            f"and its sojourn lengths are off by {record.sojourn_distance:.1%} (chance explains "
            f"{sojourn_noise:.1%})."
        )
    state, age = np.nonzero(record.at_risk)
    number, before, after = np.nonzero(
        np.repeat(record.pairs.any(axis=2, keepdims=True), size, axis=2)
    )
    summary = {
        "holds": holds,
        "sojourn_distance": record.sojourn_distance,
        "sojourn_noise": sojourn_noise,
        "step_distance": step_distance,
        "step_noise": step_noise,
        "verdict": verdict,
    }
    lengths = {
        "state": state,
        "duration": age + 1,
        "at_risk": record.at_risk[state, age],
        "observed": record.observed[state, age],
        "geometric": record.geometric[state, age],
    }
    steps = {
        "lag": np.array(LAGS)[number],
        "from_state": before,
        "to_state": after,
        "count": record.pairs[number, before, after].astype(int),
        "observed": by_rows(record.pairs)[number, before, after],
        "chain": record.predicted[number, before, after],
    }
    return {
        "markov_check": pd.DataFrame([summary]),
        "sojourn_lengths": pd.DataFrame(lengths),
        "k_step": pd.DataFrame(steps),
    }
