"""What the record itself shows of the things that the model computes."""

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array, ratio, runs, stretches, tally
from windrel.core.chain import Chain
from windrel.core.errors import warn
from windrel.core.months import month_of, month_weights
from windrel.core.states import GAP, StateSpace, count_transitions
from windrel.models.indicators import observed_long_run

_COARSE = 0.2  # m/s between the values that a record can take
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
    time = chain.time[:, None]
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
    counted = space.working[space.encode(values[:, None])].mean()  # as a column, with no waiting
    # Each value stands for speeds that are spread evenly over one unit around it.
    within_range = np.clip(values + unit / 2, low, high) - np.clip(values - unit / 2, low, high)
    spread = within_range.mean() / unit
    if abs(counted - spread) >= 0.005:
        warn(
            f"The speeds are rounded to steps of {unit:.2g} m/s. As written they are in the "
            f"working range {counted:.1%} of the time, and unrounded it would be about "
            f"{spread:.1%}. A cut-in halfway between two such values has no such error."
        )
