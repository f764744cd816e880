"""The coming hours, given the latest observations."""

import numpy as np
import pandas as pd

from windrel.analyses.windows import steps_in
from windrel.arrays import Array
from windrel.errors import InputError, listing, warn
from windrel.models.origins import origins_in
from windrel.models.semi_markov import SemiMarkovModel, only_estimated, process_of
from windrel.sojourns import Sojourns

PATHS = 20_000


def _futures(model: SemiMarkovModel, recent: pd.Series, steps: int, seed: int) -> Array:
    """Paths whose first step is the last observation."""
    assert model.space is not None
    process, states = process_of(model), model.space.encode(recent)
    if not process.estimated[states[-1]]:
        raise InputError(
            f"The latest speed, {recent.iloc[-1]:.1f} m/s, is in state {states[-1]}, of which the "
            "model knows nothing; it knows the states "
            f"{listing(np.flatnonzero(process.estimated))}."
        )
    sojourns = Sojourns.of(only_estimated(states, process.estimated))
    origin = origins_in(sojourns, np.array([len(states) - 1]), process.law.depth)
    if sojourns.depth[-1] < 8:
        warn(
            "The observations show few changes of state since their last gap; more "
            "would sharpen this."
        )
    origin = origin._replace(position=np.zeros(1, np.int64))
    return process.paths(origin, PATHS, steps, seed, process.calendar(recent.index[-1], steps))


def outlook_table(
    recent: pd.Series,
    model: SemiMarkovModel,
    window_model: SemiMarkovModel,
    hours: int,
    window: tuple[float, float],
    seed: int,
) -> pd.DataFrame:
    """For each coming hour, the chance of `producing`, of `no_stop` until then, of a `restart`
    by then, and that a `window` (limit in m/s, hours) starts then.

    `recent` must end with a valid speed. A restart is any move from stopped to producing.
    """
    assert window_model.space is not None
    leads = np.unique(np.rint(np.arange(1, hours + 1) / model.step_h).astype(int).clip(1))
    up = model.working[_futures(model, recent, int(leads[-1]) + 1, seed)]
    restarted = np.logical_or.accumulate(up[:, 1:] & ~up[:, :-1], axis=1)
    limit, length = round(window[0], 9), steps_in(window[1], model.step_h)
    paths = _futures(window_model, recent, int(leads[-1]) + length, seed)
    windy = window_model.space.lower >= limit
    return pd.DataFrame(
        {
            "lead_h": (leads * model.step_h).round(6),
            "time": recent.index[-1] + pd.to_timedelta(np.rint(leads * model.step_h * 3_600), "s"),
            "producing": up[:, leads].mean(axis=0),
            "no_stop": np.logical_and.accumulate(up, axis=1)[:, leads].mean(axis=0),
            "restart": restarted[:, leads - 1].mean(axis=0),
            "window": [
                1 - windy[paths[:, lead : lead + length]].any(axis=1).mean() for lead in leads
            ],
        }
    )
