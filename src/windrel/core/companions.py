"""Join power, waves or a status to the wind on time. Files and the library both do it here."""

import pandas as pd

from windrel.core.errors import InputError, set_aside, warn
from windrel.core.series import step_starts
from windrel.core.wording import step_in_words

_LONGEST_HOLD = pd.Timedelta(hours=6)


def on_steps_of(
    speed: pd.Series, values: pd.Series, meaning: str, stamps_end_step: bool = False
) -> pd.Series:
    """The `values`, whose stamps rise but need not be regular, on the stamps of `speed`.

    Finer values are averaged over each step, and of a status the gravest is taken. Values on a
    like step go to the nearest stamp. Coarser ones hold until their next is due.
    """
    values = values.dropna()
    times = speed.index
    if len(values) < 2:
        return values.reindex(times)
    values.index = values.index.as_unit(times.unit)
    step = times[1] - times[0]
    own_step = values.index.diff().median()
    if own_step < 0.75 * step:
        starts = step_starts(times, stamps_end_step)
        since_first = values.index - starts[0]
        if stamps_end_step:  # a value on a step's last moment belongs to that step
            since_first -= own_step / 2
        by_step = values.groupby(since_first // step)
        joined = by_step.max() if meaning == "status" else by_step.mean()
        return joined.reindex(range(len(times))).set_axis(times)
    if own_step < 1.5 * step:
        # Half a step early, as for waves at 00:00 beside wind at 00:30, is the same step.
        return values.reindex(times - step / 100, method="nearest", tolerance=step / 2).set_axis(
            times
        )
    if meaning == "power":
        words = step_in_words(own_step / pd.Timedelta(hours=1))
        set_aside(f"The power was set aside: its {words} values are coarser than the wind's.")
        return values[:0].reindex(times)
    held_for = min(own_step, _LONGEST_HOLD) - step / 100
    return values.reindex(times, method="ffill", tolerance=held_for)


def say_matched(speed: pd.Series, joined: pd.Series, meaning: str) -> float:
    """The share of the steps with wind that have found a value."""
    share = float(joined[speed.notna()].notna().mean())
    if share > 0:
        warn(f"The {meaning} joined the wind on time, with a value for {share:.1%} of its steps.")
    return share


def check_overlap(speed: pd.Series, values: pd.Series, meaning: str) -> None:
    times = values.dropna().index
    if len(times) and (times[0] > speed.index[-1] or times[-1] < speed.index[0]):
        raise InputError(
            f"`{meaning}` has no value at any time of the wind: it runs from {times[0]:%Y-%m-%d} "
            f"to {times[-1]:%Y-%m-%d}, and the wind from {speed.index[0]:%Y-%m-%d} to "
            f"{speed.index[-1]:%Y-%m-%d}. Give both for the same period."
        )
