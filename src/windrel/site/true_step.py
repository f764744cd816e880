"""Find the step of values that were repeated or interpolated onto a finer grid."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import warn
from windrel.core.series import step_hours
from windrel.core.texture import FEWEST_VALUES, rounding_unit
from windrel.core.wording import step_in_words

_COARSER_MINUTES = (360, 180, 120, 60, 30, 20, 15, 10)
_FEWEST_EVENTS = 50
_ALL_BUT_STRAYS = 0.98


def on_true_step(
    speed: pd.Series, others: dict[str, pd.Series]
) -> tuple[pd.Series, dict[str, pd.Series]]:
    """The speeds and the other columns on the step at which the speeds are really new."""
    if speed.iloc[:10_000].nunique() < FEWEST_VALUES:
        return speed, others
    changes = np.abs(np.diff(speed.to_numpy(), prepend=np.nan))
    ways = {"repeat": changes > 0}
    # On a straight line, rounding alone bends the values by up to two units.
    bends = np.abs(np.diff(speed.to_numpy(), 2, prepend=np.nan, append=np.nan))
    ways["are interpolated between"] = bends > 2.01 * rounding_unit(speed.iloc[:10_000]) + 1e-5
    for way, is_new in ways.items():
        found = _period_and_phase(is_new, step_hours(speed) * 60)
        if found:
            period, phase = found
            thinned = speed.iloc[phase::period]
            warn(
                f"The {step_in_words(step_hours(speed))} speeds only {way} "
                f"{step_in_words(step_hours(thinned))} values, so that is the record's step."
            )
            return thinned, {name: _on_coarser_step(thinned, others[name], name) for name in others}
    return speed, others


def _period_and_phase(is_new: Array, step_minutes: float) -> tuple[int, int] | None:
    """The period and the phase of the new values.

    The period is the longest, in steps, at which nearly all new values come at one place, and most
    such places have one.
    """
    positions = np.flatnonzero(is_new)
    if len(positions) < _FEWEST_EVENTS or len(positions) > 0.51 * len(is_new):
        return None
    usual_distance = np.quantile(np.diff(positions), 0.25)
    for minutes in _COARSER_MINUTES:
        period = round(minutes / step_minutes)
        if period < 2 or abs(period * step_minutes - minutes) > 1e-6 or usual_distance != period:
            continue
        by_phase = np.bincount(positions % period)
        if by_phase.max() >= _ALL_BUT_STRAYS * len(positions):
            return period, int(by_phase.argmax())
    return None


def _on_coarser_step(thinned: pd.Series, values: pd.Series, meaning: str) -> pd.Series:
    step = thinned.index[1] - thinned.index[0]
    by_step = values.resample(step, origin=thinned.index[0])
    return (by_step.max() if meaning == "status" else by_step.mean()).reindex(thinned.index)
