"""The coming hours, given the latest observations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.analyses.planning import OUTLOOK
from windrel.analyses.planning.correction import corrected_chances
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.series import as_timedelta, step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.forecasting import MOST_STEPS, Paths, forecast
from windrel.models.semi_markov_model import SemiMarkovModel, process_of
from windrel.models.speed.model import SpeedModel
from windrel.site.output import power_kw
from windrel.sources.curves.curve import Curve
from windrel.stats.waiting import steps_in

_ALIKE = 0.25  # m/s from the present speed
HOURS = 24
CHAIN_SHARE = 0.5


def usual_job(
    limits: Sequence[float], durations_h: Sequence[float], step_h: float
) -> tuple[float, float]:
    """The limit and hours of a study's first job, lengthened to one step if it is shorter."""
    return limits[0], max(durations_h[0], step_h)


def chosen(pooled: pd.DataFrame) -> tuple[str, bool]:
    """The model that scored best, and whether the Markov chain gives half of its chances.

    It does unless the lead over it is beyond chance. On a short record that lead may be luck, and
    the mean of two forecasts always has less squared error than they have on average.
    """
    names = np.asarray(pooled["model"])
    best = str(names[pooled["best"]][0])
    return best, best != "markov" and not any(pooled["beaten"][names == "markov"])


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
    state = space.encode(recent)[-1]

    def paths_of(model: SpeedModel | SemiMarkovModel) -> Paths:
        return forecast(model, space, recent, steps, limit, seed)

    amounts = {}
    if models.of_speed:
        paths = paths_of(models.of_speed)
        amounts = _amounts(paths, leads, step_h, space, curve)
    if models.states:
        paths = paths_of(models.states)
        if models.windows and models.windows is not models.states:
            paths = paths._replace(too_windy=paths_of(models.windows).too_windy)
    chances = _chances(paths, leads, length)
    n_checked = 0
    if models.of_speed and not models.states:
        chances, n_checked = corrected_chances(
            chances, leads, models.of_speed, space, recent, record
        )
    chain_share = 0.0
    if models.chain and process_of(models.chain).estimated[state]:
        chain_share = CHAIN_SHARE
        of_chain = _chances(paths_of(models.chain), leads, length)
        for event in ("producing", "no_stop", "restart"):
            chances[event] = (1 - chain_share) * chances[event] + chain_share * of_chain[event]

    real = _after_like_moments(record, recent, space, steps, limit, by_state=bool(models.states))
    observed = _chances(real, leads, length) | _amounts(real, leads, step_h, space, curve)
    columns = {
        "lead_h": (leads * step_h).round(6),
        "time": recent.index[-1] + as_timedelta(leads * step_h),
        "speed": float(recent.iloc[-1]),
        "limit": window[0],
        "duration_h": window[1],
        "n_paths": len(paths.working),
        "n_observed": len(real.working),
        "model": models.states.model if models.states else "speed",
        "chain_share": chain_share,
        "n_checked": n_checked,
        "cut_in": space.cut_in,
        "cut_out": space.cut_out or np.nan,
    }
    columns |= chances | amounts
    columns |= {f"observed_{name}": values for name, values in observed.items()}
    return OUTLOOK.arranged(pd.DataFrame(columns))


def _chances(paths: Paths, leads: Array, job_steps: int) -> dict[str, Array]:
    """The share of the paths in which each event comes about, at each lead."""
    working = paths.working
    starts = working[:, 1:] & ~working[:, :-1]
    has_restarted = np.logical_or.accumulate(starts, axis=1)
    has_never_stopped = np.logical_and.accumulate(working, axis=1)
    windy_so_far = np.cumsum(paths.too_windy, axis=1, dtype=np.int32)
    windy_before = np.pad(windy_so_far, ((0, 0), (1, 0)))
    events = {
        "producing": working[:, leads],
        "no_stop": has_never_stopped[:, leads],
        "restart": has_restarted[:, leads - 1],
        "window": windy_before[:, leads + job_steps] == windy_before[:, leads],
    }
    return {name: ratio(event.sum(axis=0), len(event)) for name, event in events.items()}


def _amounts(
    paths: Paths, leads: Array, step_h: float, space: StateSpace, curve: Curve | None
) -> dict[str, Array]:
    """The band of the speed at each lead, and with a power curve that of the energy until then."""
    if paths.speeds is None or paths.unrounded is None or len(paths.speeds) == 0:
        return {}
    low, middle, high = np.quantile(paths.unrounded[:, leads], [0.1, 0.5, 0.9], axis=0)
    amounts = {"speed_p10": low, "speed_p50": middle, "speed_p90": high}
    if curve:
        kw = power_kw(curve, space, paths.speeds[:, 1:], paths.working[:, 1:])[0]
        mwh = np.cumsum(kw, axis=1)[:, leads - 1] * step_h / 1_000
        amounts["energy_mwh"] = mwh.mean(axis=0)
        amounts["energy_p10"] = np.quantile(mwh, 0.1, axis=0)
        amounts["energy_p90"] = np.quantile(mwh, 0.9, axis=0)
    return amounts


def _after_like_moments(
    record: pd.Series,
    recent: pd.Series,
    space: StateSpace,
    steps: int,
    limit: float,
    by_state: bool,
) -> Paths:
    """What really followed the record's moments in the present state, or else at a like speed."""
    states = space.encode(record)
    state = space.encode(recent)[-1]
    if by_state:
        is_alike = states == state
    else:
        is_alike = np.abs(record.to_numpy() - recent.iloc[-1]) <= _ALIKE
        is_alike &= space.working[states] == space.working[state]
    moments = np.flatnonzero(is_alike & (steps_until(states == GAP) >= steps))
    stride = len(moments) * steps // MOST_STEPS + 1
    following = moments[::stride, None] + np.arange(steps)
    speeds = record.to_numpy()[following]
    return Paths(space.working[states[following]], speeds >= limit, speeds, speeds)
