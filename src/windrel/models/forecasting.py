"""Forecasts from either kind of model: of speeds, or of states.

`forecast` gives paths from a record's last moment, and `event_forecasts` gives chances from many
moments within it. Callers need not know which kind of model they hold.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import NoModelError, listing, warn
from windrel.core.sojourns import Sojourns
from windrel.core.states import StateSpace
from windrel.models.semi_markov.origins import origins_in
from windrel.models.semi_markov_model import SemiMarkovModel, process_of
from windrel.models.speed.events import EVENTS, LEADS, events
from windrel.models.speed.model import SpeedModel
from windrel.models.speed.recalibration import chances_from
from windrel.models.support import only_estimated

Model = SpeedModel | SemiMarkovModel

MOST_STEPS = 8_000_000  # of all paths together, to bound the memory
_FEWEST_PATHS = 1_000
_STATE_PATHS = 20_000
_SPEED_PATHS = 6_000
_BYTES_PER_SPEED = 8  # against one for a state
_FEWEST_SOJOURNS = 8  # since the last gap, for a model that reads them
_PATHS_PER_ORIGIN = 64  # for a model with no exact solution
_ORIGINS_AT_ONCE = 4_000  # an origin is a moment from which a forecast starts


class Paths(NamedTuple):
    """Each array is over (path, step), and its first step is the last observation.

    Attributes:
        working: Whether the turbine works.
        too_windy: Whether the wind is at a job's limit or above.
        speeds: The speeds as the record would hold them, if the model gives speeds.
        unrounded: The same before rounding.
    """

    working: Array
    too_windy: Array
    speeds: Array | None = None
    unrounded: Array | None = None


class Chances(NamedTuple):
    """Both are over (origin, event, lead).

    Attributes:
        chance: That of the event.
        noise: The variance of a chance that was counted among paths. It is 0 for an exact one.
    """

    chance: Array
    noise: Array


def forecast(
    model: Model,
    space: StateSpace,
    recent: pd.Series,
    steps: int,
    limit: float,
    seed: int,
) -> Paths:
    """What may follow the `recent` speeds. `space` holds the turbine's rule.

    A model of states knows a job's `limit` only if that is an edge of its states.
    """
    if isinstance(model, SpeedModel):
        return _from_speeds(model, space, recent, steps, limit, seed)
    return _from_states(model, recent, steps, limit, seed)


def event_forecasts(
    model: Model, space: StateSpace, speed: pd.Series, origins: Array, seed: int
) -> Chances:
    """The chances of `EVENTS` at `LEADS` after these steps of `speed`, each from its past alone."""
    if isinstance(model, SpeedModel):
        return Chances(chances_from(model, speed, space, origins), np.zeros(1))
    return _chances_from_states(model, space.encode(speed), speed.index[0], origins, seed)


def _chances_from_states(
    model: SemiMarkovModel, states: Array, start: pd.Timestamp, steps: Array, seed: int
) -> Chances:
    process = process_of(model)
    sojourns = Sojourns.of(only_estimated(states, process.estimated))
    horizon = int(LEADS[-1])
    calendar = process.calendar(start, int(steps[-1]) + horizon + 1)
    count = _PATHS_PER_ORIGIN
    parts = []
    for first in range(0, len(steps), _ORIGINS_AT_ONCE):
        origins = origins_in(sojourns, steps[first : first + _ORIGINS_AT_ONCE], process.law.depth)
        exact = process.solve(origins, horizon)
        if exact:
            available = exact.state[:, LEADS] @ model.working
            parts.append(np.stack([available, exact.unchanged[:, LEADS]], axis=1))
        else:
            paths = process.paths(origins, count, horizon + 1, seed, calendar, first * count)
            happened = events(paths, model.working).reshape(len(EVENTS), len(LEADS), -1, count)
            parts.append(happened.sum(axis=3, dtype=np.uint8).transpose(2, 0, 1) / count)
    chance = np.concatenate(parts)
    if exact:
        return Chances(chance, np.zeros(1))
    return Chances(chance, chance * (1 - chance) / (count - 1))


def _from_speeds(
    model: SpeedModel, space: StateSpace, recent: pd.Series, steps: int, limit: float, seed: int
) -> Paths:
    count = int(np.clip(MOST_STEPS // _BYTES_PER_SPEED // steps, _FEWEST_PATHS, _SPEED_PATHS))
    unrounded = model.paths(recent, count, steps, seed)
    if recent.iloc[-48:].count() < 24:
        warn("The speed model reads the last days of wind; more observations would sharpen this.")
    speeds = model.as_recorded(unrounded)

    # The paths are encoded as one series, with a gap after each. Each starts well within the
    # present state, so that a turbine that now waits for its restart speed goes on waiting.
    with_gaps = np.pad(speeds, ((0, 0), (0, 1)), constant_values=np.nan)
    state = space.encode(recent)[-1]
    lowest = space.lower[state]
    with_gaps[:, 0] = (lowest + min(space.upper[state], lowest + 1)) / 2
    states = space.encode(with_gaps.ravel()).reshape(with_gaps.shape)[:, :-1]
    return Paths(space.working[states], speeds >= limit, speeds, unrounded)


def _from_states(
    model: SemiMarkovModel, recent: pd.Series, steps: int, limit: float, seed: int
) -> Paths:
    assert model.space is not None
    process = process_of(model)
    states = model.space.encode(recent)
    if not process.estimated[states[-1]]:
        raise NoModelError(
            f"No outlook: the latest speed, {recent.iloc[-1]:.1f} m/s, is in state {states[-1]}, "
            "of which the model knows nothing; it knows the states "
            f"{listing(np.flatnonzero(process.estimated))}."
        )
    sojourns = Sojourns.of(only_estimated(states, process.estimated))
    if sojourns.depth[-1] < _FEWEST_SOJOURNS and model.model != "markov":
        warn(
            "The observations show few changes of state since their last gap; more "
            "would sharpen this."
        )
    origin = origins_in(sojourns, np.array([len(states) - 1]), process.law.depth)
    origin = origin._replace(position=np.zeros(1, np.int64))  # the calendar starts at this moment
    calendar = process.calendar(recent.index[-1], steps)
    count = int(np.clip(MOST_STEPS // steps, _FEWEST_PATHS, _STATE_PATHS))
    paths = process.paths(origin, count, steps, seed, calendar)
    return Paths(model.space.working[paths], (model.space.lower >= limit)[paths])
