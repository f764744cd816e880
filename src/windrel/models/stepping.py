"""Trajectories of states on one regular step, end to end with a gap between each two."""

from contextlib import suppress
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.chain import StateSequence
from windrel.core.errors import InputError
from windrel.core.series import SECOND, microseconds, regular
from windrel.core.states import GAP

_CHANGES = (
    "Give a log of changes to `MarkovModel.from_events`, which uses its exact times, or give "
    "`step` to read it at that step. Neither suits inspections at unequal times: they miss what "
    "happened in between, so both would give rates that are too low."
)
_FEWEST_NEIGHBOURS = 0.25  # of the rows must follow the row before by one step
_MOST_OFF_GRID = 0.05
_ANY_START = pd.Timestamp("2001-01-01")


class IrregularError(InputError):
    """The stamps are those of changes, and not of steps."""


def on_one_step(trajectories: list[pd.Series], working: Array, step: Any) -> StateSequence:
    """With a `step`, a state with a stamp holds until the next. Without stamps it lasts a step."""
    width = None if step is None else _width(step)
    parts = [_on_steps(each, width) for each in trajectories]
    widths = {each.index[1] - each.index[0] for each in parts if len(each) > 1}
    if len(widths) != 1:
        raise InputError(
            f"The trajectories have different steps: {' and '.join(map(str, sorted(widths)[:2]))}. "
            "Give `step` to read them all at one."
            if widths
            else "No trajectory has two steps. Give a longer history, or a shorter `step`."
        )
    if len(parts) == 1:
        return StateSequence(parts[0].to_numpy(), parts[0].index, working)
    states = np.concatenate([np.append(each.to_numpy(), np.int8(GAP)) for each in parts])
    return StateSequence(states, _times(len(states), widths.pop()), working)


def has_calendar(trajectories: list[pd.Series]) -> bool:
    """Whether the times that `on_one_step` gives are the real ones."""
    return len(trajectories) == 1 and isinstance(trajectories[0].index, pd.DatetimeIndex)


def _width(step: Any) -> pd.Timedelta:
    with suppress(ValueError):
        if isinstance(step, str | timedelta | np.timedelta64):
            width = pd.Timedelta(step)
            if width >= pd.Timedelta("1us") and not str(step).strip().isdigit():
                return width
    raise InputError(f"`step` must be a time such as '10min', '1h' or '30D', not {step!r}.")


def _times(count: int, width: pd.Timedelta) -> pd.DatetimeIndex:
    micro = width // pd.Timedelta("1us")
    if count * micro > 2**62:
        raise InputError("The trajectories are too long together. Give fewer, or a shorter `step`.")
    return pd.DatetimeIndex(_ANY_START.to_datetime64().astype("M8[us]") + np.arange(count) * micro)


def _on_steps(states: pd.Series, width: pd.Timedelta | None) -> pd.Series:
    if not isinstance(states.index, pd.DatetimeIndex):
        if width is None:
            raise InputError(
                "Labels without a DatetimeIndex need the time from one to the next, as in "
                "step='1h'."
            )
        return states.set_axis(_times(len(states), width))
    if states.index.hasnans:
        raise InputError("Some labels have no time stamp. Drop those rows.")
    states = states.sort_index(kind="stable")
    if width is not None:
        return _held(states, width)
    if len(states) < 2:
        return states
    _check_regular(states)
    return regular(states).fillna(GAP).astype(np.int8)


def _check_regular(states: pd.Series) -> None:
    """Absent rows are gaps. In a log of changes they would be the very time that matters."""
    spacing = np.diff(microseconds(states.index))
    if not spacing.all():
        raise IrregularError(f"Several labels share one time stamp. {_CHANGES}")
    step = pd.Series(spacing).mode()[0]
    is_neighbour = spacing == step
    never_repeats = not (np.diff(states.to_numpy()) == 0)[:-1].any()
    if (
        is_neighbour.mean() < _FEWEST_NEIGHBOURS
        or (spacing % step > SECOND).mean() > 2 * _MOST_OFF_GRID
        or (never_repeats and not is_neighbour.all())
    ):
        raise IrregularError(f"The labels' stamps are irregular. {_CHANGES}")


def _held(states: pd.Series, width: pd.Timedelta) -> pd.Series:
    if (states.index[-1] - states.index[0]) / width >= limits.GRID_STEPS:
        raise InputError(f"`step` gives over {limits.GRID_STEPS:,} steps. Give a longer one.")
    times = pd.date_range(states.index[0], states.index[-1], freq=width)
    return states[~states.index.duplicated(keep="last")].reindex(times, method="ffill")
