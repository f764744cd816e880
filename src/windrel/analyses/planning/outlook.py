"""The coming hours, given the latest observations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windrel.analyses.common.waiting import steps_in
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import NoModelError, listing, warn
from windrel.core.series import as_timedelta
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP
from windrel.models.semi_markov.model import SemiMarkovModel, only_estimated, process_of
from windrel.models.semi_markov.origins import origins_in

PATHS, _FEWEST_PATHS = 20_000, 1_000
_MOST_STEPS = 8_000_000  # of all paths together
HOURS = 24


def usual_job(
    limits: Sequence[float], durations_h: Sequence[float], step_h: float
) -> tuple[float, float]:
    """The limit and hours of a study's first job, lengthened to one step if it is shorter."""
    return limits[0], max(durations_h[0], step_h)


def _futures(model: SemiMarkovModel, recent: pd.Series, paths: int, steps: int, seed: int) -> Array:
    """Paths whose first step is the last observation."""
    assert model.space is not None
    process, states = process_of(model), model.space.encode(recent)
    if not process.estimated[states[-1]]:
        raise NoModelError(
            f"No outlook: the latest speed, {recent.iloc[-1]:.1f} m/s, is in state {states[-1]}, "
            "of which the model knows nothing; it knows the states "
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
    return process.paths(origin, paths, steps, seed, process.calendar(recent.index[-1], steps))


def outlook_table(
    recent: pd.Series,
    record: pd.Series,
    models: tuple[SemiMarkovModel, SemiMarkovModel],
    hours: int,
    window: tuple[float, float],
    seed: int,
) -> pd.DataFrame:
    """For each coming hour, the chance of `producing`, of `no_stop` until then, of a `restart`
    by then, and that a `window` (limit in m/s, hours) starts then.

    A restart is any move from stopped to producing. The second of the `models` has the limit among
    its edges. `observed_X` is how often X followed the present state in the `record`.
    """
    model, window_model = models
    assert model.space is not None and window_model.space is not None
    recent = recent[: recent.last_valid_index()]
    leads = np.unique(np.rint(np.arange(1, hours + 1) / model.step_h).astype(int).clip(1))
    limit, length = round(window[0], 9), steps_in(window[1], model.step_h)
    steps = int(leads[-1]) + length

    def chances(up: Array, windy: Array, origins: Array) -> dict[str, Array]:
        """How often each event follows these positions in sequences that are laid end to end."""
        running, calm = steps_until(~up)[origins], steps_until(windy)
        waiting = steps_until(up[1:] & ~up[:-1])[origins]
        counts = {
            "producing": [up[origins + lead].sum() for lead in leads],
            "no_stop": [(running > lead).sum() for lead in leads],
            "restart": [(waiting < lead).sum() for lead in leads],
            "window": [(calm[origins + lead] >= length).sum() for lead in leads],
        }
        return {name: ratio(count, len(origins)) for name, count in counts.items()}

    paths = int(np.clip(_MOST_STEPS // steps, _FEWEST_PATHS, PATHS))
    futures = _futures(model, recent, paths, steps, seed)
    finer = futures if window_model is model else _futures(window_model, recent, paths, steps, seed)
    up, windy = model.working[futures], (window_model.space.lower >= limit)[finer]
    simulated = chances(up.ravel(), windy.ravel(), np.arange(paths) * steps)

    states, now = model.space.encode(record), model.space.encode(recent)[-1]
    alike = np.flatnonzero((states == now) & (steps_until(states == GAP) >= steps))
    observed = chances(model.working[states], record.to_numpy() >= limit, alike)
    columns = {
        "lead_h": (leads * model.step_h).round(6),
        "time": recent.index[-1] + as_timedelta(leads * model.step_h),
        "speed": float(recent.iloc[-1]),
        "limit": window[0],
        "duration_h": window[1],
        "n_paths": paths,
        "n_observed": len(alike),
    }
    return pd.DataFrame(columns | simulated | {f"observed_{k}": v for k, v in observed.items()})
