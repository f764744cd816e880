"""What the record itself shows of the things that the model computes."""

import numpy as np

from windrel.core import limits
from windrel.core.arrays import Array, ratio, runs, stretches, tally
from windrel.core.chain import Chain
from windrel.core.months import month_of, month_weights
from windrel.core.states import GAP, count_transitions
from windrel.models.indicators import observed_long_run

_VALUES_AT_ONCE = 4_000_000


def balanced_long_run(chain: Chain) -> list[float]:
    """The record's own long-run figures, with every calendar month weighted equally."""
    month = month_of(chain.times)
    size = len(chain.space)
    time = tally((12, size + 1), month, chain.states + 1)[:, 1:]
    weight = month_weights(time.sum(axis=1) * chain.step_h)
    counts = np.einsum("m,mij->ij", weight, count_transitions(chain.states, size, month, 12))
    figures = observed_long_run(counts, weight @ time, chain.space.working, chain.step_h)
    return [float(value) for value in figures.values()]


def observed_curves(chain: Chain, horizon_h: float) -> dict[str, Array]:
    """The three probabilities at each multiple of the step, counted from every step in a state.

    An origin counts at a time if no gap comes until then.
    """
    states = chain.states
    working = chain.space.working
    size = len(working)
    leads = min(int(horizon_h / chain.step_h + 1e-9), limits.CURVE_POINTS) + 1
    # A stretch lies between two gaps, and a spell within it between two changes of status.
    stretch_starts, stretch_lengths = stretches(states != GAP)
    status = np.append(working, GAP).astype(np.int8)[states]
    run_starts, run_lengths = runs(status)
    is_spell = states[run_starts] != GAP
    starts = run_starts[is_spell]
    ends = starts + run_lengths[is_spell]
    start_of_stretch = stretch_starts[np.searchsorted(stretch_starts, starts, "right") - 1]

    def just_before(positions: Array, earliest: Array) -> Array:
        return _states_before(states, positions, earliest, size, leads)

    # One more step of lead shifts the origins of each spell back by one: only its ends change.
    time = chain.occupancy[:, None]
    origins = time - just_before(stretch_starts + stretch_lengths, stretch_starts)
    unchanged = time - just_before(ends, starts)
    up = working[states[starts]]
    gained = just_before(starts[up], start_of_stretch[up])
    lost = just_before(ends[up], start_of_stretch[up])
    available = time * working[:, None] + gained - lost
    stays = ratio(unchanged, origins)
    values = {
        "n_origins": origins,
        "availability": ratio(available, origins),
        "reliability": stays * working[:, None],
        "maintainability": 1 - stays * ~working[:, None],
    }
    state, lead = np.indices((size, leads)).reshape(2, -1)
    columns = {"initial_state": state, "time_h": (lead * chain.step_h).round(9)}
    return columns | {name: value.ravel() for name, value in values.items()}


def _states_before(
    states: Array, positions: Array, earliest: Array, size: int, leads: int
) -> Array:
    """[state, k]: how often the 1 to k steps before the positions are in that state.

    For each position, the steps before its `earliest` do not count.
    """
    counts = np.zeros((size + 1, leads), np.int64)  # row 0 takes what does not count
    back = np.arange(leads)
    pieces = len(positions) * leads // _VALUES_AT_ONCE + 1
    for piece in np.array_split(np.arange(len(positions)), pieces):
        steps = positions[piece, None] - back
        is_counted = (steps >= earliest[piece, None]) & (back > 0)
        row = np.where(is_counted, states.take(steps, mode="clip") + 1, 0).astype(np.int64)
        cell = row * leads + back
        counts += np.bincount(cell.ravel(), minlength=counts.size).reshape(counts.shape)
    return np.cumsum(counts[1:], axis=1)
