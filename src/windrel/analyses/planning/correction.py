"""The outlook's chances, corrected as the speed model's are when they are scored."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import warn
from windrel.core.series import SECOND, as_timedelta, microseconds
from windrel.core.states import StateSpace
from windrel.models.speed.features import reach
from windrel.models.speed.model import SpeedModel
from windrel.models.speed.recalibration import (
    REACH,
    checked,
    coefficients,
    corrected,
    too_far_off,
)


def _history(model: SpeedModel, recent: pd.Series, record: pd.Series) -> pd.Series:
    """The observations, after as much of the record as lies shortly before them."""
    size = REACH + reach(model.day)
    step = round(model.step_h * 3_600 * SECOND)
    since = microseconds(recent.index[:1])[0] - microseconds(record.index[:1])[0]
    begins = max((since + step // 2) // step, 0)  # where the observations do, in the record's steps
    gap = np.full(np.clip(begins - len(record), 0, size), np.nan)
    values = np.concatenate([record.iloc[:begins], gap, recent])[-size:]
    values = values[np.isnan(values).argmin() :]
    freq = as_timedelta(model.step_h)
    return pd.Series(values, pd.date_range(end=recent.index[-1], periods=len(values), freq=freq))


def corrected_chances(
    given: dict[str, Array],
    leads: Array,
    model: SpeedModel,
    space: StateSpace,
    recent: pd.Series,
    record: pd.Series,
) -> tuple[dict[str, Array], int]:
    """The chances with the turbine's corrected, and how many past forecasts that rests on."""
    history = _history(model, recent, record)
    now = len(history) - 1
    working = space.working[space.encode(recent)[-1:]]
    past = checked(model, history, space, now)
    terms = coefficients(past, np.array([now]))
    if too_far_off(terms):
        warn(
            "The speed model's latest forecasts were too far off to correct in full. If these "
            "observations come from another instrument than the record, run the study on them."
        )
    # The status stays unchanged if a working turbine never stops, or a stopped one never restarts.
    unchanged = given["no_stop"] if working else 1 - given["restart"]
    chances = np.array([[given["producing"], unchanged]])
    producing, unchanged = corrected(chances, terms, working, leads)[0]
    if working:  # a restart needs a stop, and to produce after a stop needs a restart
        restart = np.maximum.accumulate(given["restart"].clip(producing - unchanged, 1 - unchanged))
        changed = {"no_stop": unchanged, "restart": restart}
    else:
        changed = {"restart": 1 - unchanged}
    return given | {"producing": producing} | changed, len(past.origins)
