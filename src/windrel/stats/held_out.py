"""Fit on the first 75% of a record, and forecast the rest."""

from collections.abc import Mapping, Sequence, Sized
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, steps_until
from windrel.core.chain import Chain
from windrel.core.errors import InputError, NoModelError, collected_warnings
from windrel.core.states import GAP, StateSpace
from windrel.models.forecasting import Chances, Model, event_forecasts
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel, fit_chain, process_of
from windrel.models.speed.events import LEADS, events_after
from windrel.models.speed.model import SpeedModel
from windrel.models.support import only_estimated

_MOST_ORIGINS = 60_000  # an origin is a moment from which a forecast starts
_FEWEST_ORIGINS = 100


class HeldOut(NamedTuple):
    """What `happened` over (origin, event, lead), and each model's forecast with its noise."""

    origins: Array
    happened: Array
    forecasts: dict[str, Chances]
    rng: np.random.Generator


def training_steps(record: Sized) -> int:
    """Models are fitted on this many first steps, and judged on the rest."""
    return int(0.75 * len(record))


def training_fits(
    speed: pd.Series, space: StateSpace, names: Sequence[str], options: Options
) -> dict[str, SemiMarkovModel]:
    """Each model, and `markov` as the baseline, fitted on the training part alone."""
    training = Chain.of(speed.iloc[: max(training_steps(speed), 2)], space)
    try:
        with collected_warnings():  # `fit_semi_markov` warns of rare states
            return {
                name: fit_chain(training, name, options)
                for name in dict.fromkeys(["markov", *names])
            }
    except InputError as error:
        raise NoModelError(f"No skill scores: in the first 75% of the record: {error}") from None


def held_out(
    speed: pd.Series,
    space: StateSpace,
    models: Mapping[str, SemiMarkovModel],
    seed: int,
    of_speed: SpeedModel | None = None,
) -> HeldOut:
    states = space.encode(speed)
    known = only_estimated(states, process_of(models["markov"]).estimated)
    clear = steps_until(states == GAP) > LEADS[-1]
    steps = np.flatnonzero(clear & (known != GAP))
    steps = steps[steps >= training_steps(states)]
    if len(steps) < _FEWEST_ORIGINS:
        raise NoModelError(
            f"No skill scores: the last quarter of the record has {len(steps)} moments followed by "
            f"{LEADS[-1]} valid steps, and {_FEWEST_ORIGINS} are needed. Use a longer record."
        )
    rng = np.random.default_rng(seed)
    steps = np.sort(rng.permutation(steps)[:_MOST_ORIGINS])
    forecasters: dict[str, Model] = dict(models)
    if of_speed:
        forecasters["speed"] = of_speed
    forecasts = {
        name: event_forecasts(model, space, speed, steps, seed)
        for name, model in forecasters.items()
    }
    return HeldOut(steps, events_after(steps, states, space.working), forecasts, rng)
