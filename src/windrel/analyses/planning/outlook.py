"""The coming hours, given the latest observations."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.energy.power import power_kw
from windrel.analyses.planning import OUTLOOK
from windrel.analyses.planning.correction import corrected_chances
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import NoModelError, listing, warn
from windrel.core.series import as_timedelta, step_hours
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel, only_estimated, process_of
from windrel.models.semi_markov.origins import origins_in
from windrel.models.speed.model import SpeedModel
from windrel.plotting.palette import TURBINE_LABELS
from windrel.sources.power_curves import Curve
from windrel.stats.waiting import steps_in

PATHS = 20_000
_FEWEST_PATHS = 1_000
_MOST_STEPS = 8_000_000  # of all paths together
_SPEED_PATHS = 6_000
_ALIKE = 0.25  # m/s from the present speed
HOURS = 24
CHAIN_SHARE = 0.5


def usual_job(
    limits: Sequence[float], durations_h: Sequence[float], step_h: float
) -> tuple[float, float]:
    """The limit and hours of a study's first job, lengthened to one step if it is shorter."""
    return limits[0], max(durations_h[0], step_h)


def chosen(pooled: Mapping[str, Array]) -> tuple[str, bool]:
    """The model that scored best, and whether the Markov chain gives half of its chances.

    It does unless the lead over it is beyond chance. On a short record that lead may be luck, and
    the mean of two forecasts always has less squared error than they have on average.
    """
    names = np.asarray(pooled["model"])
    best = str(names[pooled["best"]][0])
    return best, best != "markov" and not any(pooled["beaten"][names == "markov"])


def _futures(model: SemiMarkovModel, recent: pd.Series, paths: int, steps: int, seed: int) -> Array:
    """Paths whose first step is the last observation."""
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
    origin = origins_in(sojourns, np.array([len(states) - 1]), process.law.depth)
    if sojourns.depth[-1] < 8 and model.model != "markov":
        warn(
            "The observations show few changes of state since their last gap; more "
            "would sharpen this."
        )
    origin = origin._replace(position=np.zeros(1, np.int64))
    return process.paths(origin, paths, steps, seed, process.calendar(recent.index[-1], steps))


class Forecasters(NamedTuple):
    """The model whose chances are given, or None for `of_speed`, which also gives the fan.

    `windows` is a model of states that has the job's limit among its edges. A Markov `chain` gives
    half of each chance of the turbine's.
    """

    space: StateSpace
    states: SemiMarkovModel | None
    windows: SemiMarkovModel | None
    of_speed: SpeedModel | None = None
    chain: SemiMarkovModel | None = None


def _speed_paths(
    model: SpeedModel, space: StateSpace, recent: pd.Series, steps: int, seed: int
) -> tuple[Array, Array, Array]:
    """Over (path, step): the speeds, the same as the record would hold them, and whether the
    turbine works, given any waiting that has begun.
    """
    fine = model.paths(
        recent, int(np.clip(_MOST_STEPS // 8 // steps, _FEWEST_PATHS, _SPEED_PATHS)), steps, seed
    )
    if recent.iloc[-48:].count() < 24:
        warn("The speed model reads the last days of wind; more observations would sharpen this.")
    speeds = model.as_recorded(fine)
    state = space.encode(recent)[-1]
    ended = np.pad(speeds, ((0, 0), (0, 1)), constant_values=np.nan)
    ended[:, 0] = (space.lower[state] + min(space.upper[state], space.lower[state] + 1)) / 2
    return fine, speeds, space.working[space.encode(ended.ravel())].reshape(ended.shape)[:, :-1]


def outlook_table(
    recent: pd.Series,
    record: pd.Series,
    models: Forecasters,
    hours: int,
    window: tuple[float, float],
    seed: int,
    curve: Curve | None = None,
) -> pd.DataFrame:
    """For each coming hour: the speed, the energy so far, and the chance of `producing`, of
    `no_stop` until then, of a `restart` by then, and that a `window` (m/s, hours) starts then.

    A restart is any move from stopped to producing. `observed_X` is what followed like moments of
    the `record`: those with a like speed for the speed model, and else those in the same state.
    """
    space = models.space
    step_h = step_hours(record)
    recent = recent[: recent.last_valid_index()]
    leads = np.unique(np.rint(np.arange(1, hours + 1) / step_h).astype(int).clip(1))
    limit = round(window[0], 9)
    length = steps_in(window[1], step_h)
    steps = int(leads[-1]) + length
    now = float(recent.iloc[-1])

    def chances(up: Array, windy: Array) -> dict[str, Array]:
        restarted = np.logical_or.accumulate(up[:, 1:] & ~up[:, :-1], axis=1)
        blown = np.pad(np.cumsum(windy, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        events = {
            "producing": up[:, leads],
            "no_stop": np.logical_and.accumulate(up, axis=1)[:, leads],
            "restart": restarted[:, leads - 1],
            "window": blown[:, leads + length] == blown[:, leads],
        }
        return {name: ratio(event.sum(axis=0), len(event)) for name, event in events.items()}

    def amounts(fine: Array, speeds: Array, up: Array) -> dict[str, Array]:
        if not len(speeds):
            return {}
        found = dict(
            zip(
                ("speed_p10", "speed_p50", "speed_p90"),
                np.quantile(fine[:, leads], [0.1, 0.5, 0.9], axis=0),
                strict=True,
            )
        )
        if curve:
            kw = power_kw(curve, space, speeds[:, 1:], up[:, 1:])[0]
            mwh = np.cumsum(kw, axis=1)[:, leads - 1] * step_h / 1_000
            found |= {
                "energy_mwh": mwh.mean(axis=0),
                "energy_p10": np.quantile(mwh, 0.1, axis=0),
                "energy_p90": np.quantile(mwh, 0.9, axis=0),
            }
        return found

    made = {}
    states = space.encode(record)
    paths = int(np.clip(_MOST_STEPS // steps, _FEWEST_PATHS, PATHS))
    alike = steps_until(states == GAP) >= steps
    state = space.encode(recent)[-1]
    if models.of_speed:
        fine, speeds, up = _speed_paths(models.of_speed, space, recent, steps, seed)
        made = amounts(fine, speeds, up)
        windy = speeds >= limit
    if models.states and models.windows and models.windows.space:
        futures = _futures(models.states, recent, paths, steps, seed)
        finer = (
            futures
            if models.windows is models.states
            else _futures(models.windows, recent, paths, steps, seed)
        )
        up = space.working[futures]
        windy = (models.windows.space.lower >= limit)[finer]
        alike = alike & (states == state)
    else:
        alike &= (np.abs(record.to_numpy() - now) <= _ALIKE) & (
            space.working[states] == space.working[state]
        )
    given = chances(up, windy)
    share = 0.0
    n_checked = 0
    if models.of_speed and not models.states:
        given, n_checked = corrected_chances(given, leads, models.of_speed, space, recent, record)
    if models.chain and process_of(models.chain).estimated[state]:
        plain = space.working[_futures(models.chain, recent, paths, steps, seed)]
        theirs = chances(plain, plain)
        share = CHAIN_SHARE
        given |= {key: (1 - share) * given[key] + share * theirs[key] for key in TURBINE_LABELS}
    moments = np.flatnonzero(alike)
    after = moments[:: len(moments) * steps // _MOST_STEPS + 1, None] + np.arange(steps)
    real = record.to_numpy()[after]
    real_up = space.working[states[after]]
    observed = chances(real_up, real >= limit) | amounts(real, real, real_up)
    columns = {
        "lead_h": (leads * step_h).round(6),
        "time": recent.index[-1] + as_timedelta(leads * step_h),
        "speed": now,
        "limit": window[0],
        "duration_h": window[1],
        "n_paths": len(up),
        "n_observed": len(after),
        "model": models.states.model if models.states else "speed",
        "chain_share": share,
        "n_checked": n_checked,
        "cut_in": space.cut_in,
        "cut_out": space.cut_out or np.nan,
    }
    table = pd.DataFrame(columns | given | made | {f"observed_{k}": v for k, v in observed.items()})
    return table.reindex(columns=list(OUTLOOK.columns())[1:])
