"""The speed model's chances, corrected by how its latest forecasts came out.

A year's weather, or another anemometer, can leave the chances that the paths give a few points off
for months. So each event's log-odds are moved by a parabola in the chance p. Its coefficients c are
one Newton step of a logistic regression on the forecasts whose outcomes y are already known:

    (prior + sum of w p (1 - p) b b') c = sum of w (y - p) b,    b = (1, q, q^2),    q = 2 p - 1,

where the weight w fades exponentially with a forecast's age.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, steps_until
from windrel.core.states import GAP, StateSpace
from windrel.models.speed.events import EVENTS, LEADS, event_chances, events_after
from windrel.models.speed.model import SpeedModel

MEMORY = 3_000  # steps; a shorter one follows luck and costs skill
REACH = 4 * MEMORY  # older forecasts would weigh under 2%
_PRIOR = 20  # the weight, in forecasts, of the belief that no correction is needed
_TERMS = np.arange(3)  # the powers of 2p - 1 in the correction of a chance p
_LARGEST_SHIFT = 1  # in log-odds, which is at most 0.25 in chance


class Checked(NamedTuple):
    """The paths' `chances` from some steps, and what `happened`, over (origin, event, lead)."""

    origins: Array
    chances: Array
    happened: Array


def checked(model: SpeedModel, speed: pd.Series, space: StateSpace, first: int) -> Checked:
    """Every forecast with a known outcome that bears on the steps from `first` on."""
    states = space.encode(speed)
    origins = np.flatnonzero(steps_until(states == GAP) > LEADS[-1])
    origins = origins[origins >= first - REACH]
    if not len(origins):
        nothing = np.empty((0, len(EVENTS), len(LEADS)))
        return Checked(origins, nothing, nothing)
    chances = event_chances(model, speed, space, origins)
    return Checked(origins, chances, events_after(origins, states, space.working))


def coefficients(past: Checked, moments: Array) -> Array:
    """Over (moment, event, term), each from the outcomes that are known at that step."""
    start = moments[0] - REACH
    p = past.chances
    powers = np.vander(2 * p.ravel() - 1, 2 * len(_TERMS) - 1, increasing=True)
    powers = powers.reshape(*p.shape, powers.shape[1])
    last = past.origins.max(initial=moments[-1]) + LEADS[-1]

    # One Newton step of a logistic regression needs its gradient and its information. They are
    # entered at the step at which the outcome became known, and then fade.
    is_forecast = np.ones(p.shape[:2])
    gradient = np.einsum("oel,oelk->oek", past.happened - p, powers[..., _TERMS])
    information = np.einsum("oel,oelk->oek", p * (1 - p), powers)
    by_step = np.zeros((last - start + 1, len(EVENTS), 3 * len(_TERMS)))
    by_step[past.origins + LEADS[-1] - start] = np.dstack([is_forecast, gradient, information])
    faded = pd.DataFrame(by_step.reshape(len(by_step), -1)).ewm(alpha=1 / MEMORY, adjust=False)
    means = faded.mean().to_numpy()[moments - start].reshape(len(moments), len(EVENTS), -1)
    share_forecast, gradient, information = np.split(means, [1, 1 + len(_TERMS)], axis=2)

    matrix = information[..., _TERMS[:, None] + _TERMS] + np.eye(len(_TERMS)) * _PRIOR / MEMORY
    newton_step = np.linalg.solve(matrix, gradient[..., None])[..., 0]
    # Steps with no forecast count as if it had been right, so a short or stale past moves little.
    return np.asarray(share_forecast * newton_step)


def _shift(chances: Array, terms: Array) -> Array:
    return np.asarray(np.polyval(terms.transpose(2, 0, 1)[::-1, ..., None], 2 * chances - 1))


def too_far_off(terms: Array) -> Array:
    """At each moment, whether a chance from 0.1 to 0.9 needs more than the largest shift."""
    return np.asarray(
        np.abs(_shift(np.arange(1, 10) / 10, terms)).max(axis=(1, 2)) > _LARGEST_SHIFT
    )


def corrected(chances: Array, terms: Array, working: Array, leads: Array) -> Array:
    """Chances over (origin, event, lead), from the `coefficients` and each origin's status."""
    odds = chances * np.exp(_shift(chances, terms).clip(-_LARGEST_SHIFT, _LARGEST_SHIFT))
    available, unchanged = (odds / (odds + (1 - chances))).transpose(1, 0, 2)
    # No change until a lead implies the same status then, and after one step the two are one event.
    same = np.where(working[:, None], available, 1 - available)
    unchanged = np.where(leads == 1, same, np.minimum(unchanged, same))
    return np.stack([available, np.minimum.accumulate(unchanged, axis=1)], axis=1)


def chances_from(model: SpeedModel, speed: pd.Series, space: StateSpace, origins: Array) -> Array:
    """The corrected chances from steps that have an outcome, as each would have been given then."""
    past = checked(model, speed, space, origins[0])
    own = past.chances[np.searchsorted(past.origins, origins)]
    working = space.working[space.encode(speed)[origins]]
    return corrected(own, coefficients(past, origins), working, LEADS)
