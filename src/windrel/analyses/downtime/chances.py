"""The papers' reliability and maintainability, for a turbine's real outages.

The status has three states: producing, waiting (for wind, or curtailed), and out. The first two
count as working.
"""

from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, steps_until
from windrel.core.errors import InputError, collected_warnings
from windrel.core.series import step_hours
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP
from windrel.models.markov.model import MarkovModel
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.stats.status import OUTAGE, PRODUCING, UNKNOWN

_RUNNING_H = (24, 168)
_BACK_H = (1, 2, 6, 12, 24, 72)
_FEWEST_OUTAGES = 3  # to fit a model to
_NAMES = ("producing", "waiting", "out")
_PRODUCING, _WAITING, _OUT = range(3)


def outage_chances(status: pd.Series) -> pd.DataFrame:
    """The `outage_chances` table."""
    kinds = [status == UNKNOWN, status == OUTAGE, status == PRODUCING]
    states = np.select(kinds, [GAP, _OUT, _PRODUCING], _WAITING)
    step_h = step_hours(status)
    sojourns = Sojourns.of(states)
    seen_to_start = sojourns.depth >= 0
    starts = sojourns.start[seen_to_start & (sojourns.state == _PRODUCING)]
    outages = sojourns.start[seen_to_start & (sojourns.state == _OUT)]
    running = pd.DataFrame({"event": "running", "hours": _RUNNING_H, "n": len(starts)})
    back = pd.DataFrame({"event": "back", "hours": _BACK_H, "n": len(outages)})
    running_steps = np.rint(running.hours / step_h).astype(int)
    back_steps = np.rint(back.hours / step_h).astype(int)
    running["observed"] = _lasting(states == _OUT, states == GAP, starts, running_steps)
    back["observed"] = 1 - _lasting(states != _OUT, states == GAP, outages, back_steps)
    if len(outages) >= _FEWEST_OUTAGES:
        labels = pd.Series(pd.Categorical.from_codes(states, _NAMES), status.index)
        working = [name for name in _NAMES[:_OUT] if (labels == name).any()]
        out = len(working)  # its number among the states that occur
        with suppress(InputError), collected_warnings():  # they would speak of states
            chain = MarkovModel.from_states(labels, working, "holding")
            curves = chain.indicators([*_RUNNING_H, *_BACK_H])
            running["markov"] = curves.reliability[_PRODUCING, : len(running)]
            back["markov"] = curves.maintainability[out, len(running) :]
            model = SemiMarkovModel.from_states(labels, working)
            from_a_start = model.indicators(state=_PRODUCING, horizon=int(running_steps.max()))
            from_an_outage = model.indicators(state=out, horizon=int(back_steps.max()))
            running["semi_markov"] = from_a_start.reliability.to_numpy()[running_steps]
            back["semi_markov"] = from_an_outage.maintainability.to_numpy()[back_steps]
    return pd.concat([running, back], ignore_index=True)


def _lasting(ends: Array, is_gap: Array, origins: Array, steps: Array) -> Array:
    """The chance that no end comes within so many steps of an origin (Kaplan and Meier, 1958).

    A gap, or the record's end, cuts an origin's wait short without ending it.
    """
    to_end = steps_until(ends & ~is_gap)[origins]
    to_gap = steps_until(is_gap)[origins]
    has_ended = to_end < to_gap
    last_seen = np.where(has_ended, to_end, to_gap - 1)
    horizon = steps.max() + 1
    leaving = np.bincount(last_seen.clip(max=horizon), minlength=horizon + 1)
    at_risk = leaving[::-1].cumsum()[::-1][:horizon]
    ended = np.bincount(to_end[has_ended], minlength=horizon)[:horizon]
    survival = np.cumprod(1 - ended / at_risk.clip(1))
    return np.asarray(np.where((at_risk > 0) | (survival == 0), survival, np.nan)[steps])
