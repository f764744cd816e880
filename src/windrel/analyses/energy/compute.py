"""Energy: the power curve applied to the record's speeds and to each model's."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from windrel.analyses.declaration import Outputs
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import collected_warnings
from windrel.core.months import (
    hours_by_month,
    is_chosen,
    missing_months,
    month_of,
    month_weights,
    season_hours,
    year_of,
)
from windrel.core.names import ModelName
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace, occupancy
from windrel.core.storage import seed_for
from windrel.models.markov.model import MarkovModel, reward_arrays
from windrel.models.saving import ModelFiles
from windrel.models.semi_markov.years import SyntheticYears
from windrel.models.semi_markov_model import SemiMarkovModel, process_of
from windrel.site.concepts import Site
from windrel.site.output import best_curve, power_kw, up_to_cut_out
from windrel.sources.curves.curve import Curve

_WHOLE_YEAR = 0.9  # of a year or a season must be valid for it to count
_AHEAD_H = (24, 72)
_FEWEST_YEARS = 5  # for a median and a P90


def estimate_energy(
    name: str,
    site: Site,
    record: pd.Series,
    matrices: pd.DataFrame,
    measured_curve: pd.DataFrame | None,
    saved_models: ModelFiles | None,
    space: StateSpace,
    models: list[ModelName],
    curve: Curve | None,
    seed: int,
) -> Outputs:
    curve = best_curve(site, curve, measured_curve, space)
    if curve is None:
        return {}
    fitted = []
    if saved_models:  # the record's own energy needs no model
        fitted = [SemiMarkovModel.load(saved_models[kind]) for kind in models]
    own_seed = seed_for(seed, name, "energy")
    tables = energy_tables(record, space, curve, fitted, own_seed, site.facts.months)
    with collected_warnings():  # `energy_tables` has warned if the curve ends early
        curve = up_to_cut_out(curve, space)
    tables["energy_ahead"] = energy_ahead(record, space, curve, matrices.generator.to_numpy())
    return tables


def energy_ahead(
    speed: pd.Series, space: StateSpace, curve: Curve, generator: Array
) -> pd.DataFrame:
    """The energy of the coming hours from each state: the Markov model's reward, and the record's.

    In the model, each state earns the mean power that the record has in it.
    """
    states = space.encode(speed)
    size = len(space)
    step_h = step_hours(speed)
    kw = power_kw(curve, space, speed.to_numpy(), space.working[states])[0]
    mw = pd.Series(np.nan_to_num(kw) / 1_000)
    mwh_so_far = np.append(0, np.cumsum(mw)) * step_h
    steps_to_gap = steps_until(states == GAP)
    parts = []
    for hours in _AHEAD_H:
        rows = pd.DataFrame({"initial_state": np.arange(size), "horizon_h": hours})
        if np.isfinite(generator).any():
            model = MarkovModel(generator.reshape(size, size), space.working)
            mw_in_state = mw.groupby(states).mean().reindex(range(size)).to_numpy()
            mean, std = reward_arrays(model, mw_in_state, np.array([hours], float))
            rows["mean_mwh"] = mean[:, 0]
            rows["std_mwh"] = std[:, 0]
        steps = round(hours / step_h)
        is_whole_steps = abs(steps * step_h - hours) < 1e-6
        origins = np.flatnonzero((steps_to_gap >= max(steps, 1)) & is_whole_steps)
        mwh = pd.Series(mwh_so_far[origins + steps] - mwh_so_far[origins])
        by_state = mwh.groupby(states[origins].astype(int))
        rows["n_origins"] = by_state.size().reindex(rows.index, fill_value=0)
        rows["observed_mean_mwh"] = by_state.mean()
        rows["observed_std_mwh"] = by_state.std()
        parts.append(rows)
    return pd.concat(parts)


def energy_tables(
    speed: pd.Series,
    space: StateSpace,
    curve: Curve,
    models: Iterable[SemiMarkovModel],
    seed: int,
    months: Sequence[int] = (),
) -> dict[str, pd.DataFrame]:
    """`energy`, `annual_energy` and `power_curve`. A year has 8,766 hours and twelve equal months.

    With chosen `months`, each total is of one such season. A simulated state's speed is drawn from
    the record's speeds in that state. If the record lacks a month, there are no synthetic years.
    """
    curve = up_to_cut_out(curve, space)
    mwh_per_kw = season_hours(months) / 1_000
    valid = speed.dropna()
    states = space.encode(speed)[speed.notna()]
    # Three rows: the power made, that lost above cut-out, and that lost in waiting to restart.
    kw = power_kw(curve, space, valid.to_numpy(), space.working[states])
    weight = month_weights(hours_by_month(speed))[month_of(valid.index)] * step_hours(speed)
    by_year = pd.Series(kw[0]).groupby(year_of(valid.index, months))
    whole = by_year.size() * step_hours(speed) >= _WHOLE_YEAR * season_hours(months)
    annual = {"observed": by_year.mean()[whole] * mwh_per_kw}
    means = {"observed": (kw * weight).sum(axis=1)}

    for model in models:
        if missing_months(speed, months):
            annual[model.model] = annual["observed"][:0]
            means[model.model] = np.full(3, np.nan)
            continue
        years = SyntheticYears(process_of(model), speed, seed)
        yearly = _synthetic_means(years, states, kw, len(space), seed, months)
        if not process_of(model).knows_seasons:  # it has the record's mix of months, not a year's
            yearly *= np.nan_to_num(ratio(means["observed"], kw.mean(axis=1)))[:, None]
        annual[model.model] = pd.Series(yearly[0] * mwh_per_kw, np.arange(yearly.shape[1]) + 1)
        means[model.model] = yearly.mean(axis=1)

    rows = []
    for name, (made, lost, lost_to_restart) in means.items():
        row = {
            "model": name,
            "capacity_factor": made / curve.rated_kw,
            "annual_mwh": made * mwh_per_kw,
            "lost_mwh": lost * mwh_per_kw,
            "restart_lost_mwh": lost_to_restart * mwh_per_kw,
        }
        rows.append(row | _spread(annual[name], few=name == "observed"))
    # The curve as it is applied, with a point just either side of each jump.
    corners = np.array([*curve.speed, space.cut_in, space.cut_out or 0])
    speeds = np.union1d([0, corners.max() + 2], np.add.outer(corners, [-1e-6, 0, 1e-6]).clip(0))
    return {
        "energy": pd.DataFrame(rows),
        "annual_energy": pd.concat(annual, names=["model", "year"]).rename("mwh").reset_index(),
        "power_curve": pd.DataFrame(
            {"speed": speeds, "power_kw": power_kw(curve, space, speeds)[0]}
        ),
    }


def _synthetic_means(
    years: SyntheticYears, states: Array, kw: Array, size: int, seed: int, months: Sequence[int]
) -> Array:
    """Each synthetic year's mean of each row of `kw`, drawn from the record's steps by state."""
    rng = np.random.default_rng(seed)
    steps_by_state = np.argsort(states, kind="stable")
    count = occupancy(states, size)
    first = np.cumsum(count) - count
    is_asked = is_chosen(years.times, months).reshape(-1, years.year)
    means = []
    for path in years:
        within_state = (rng.random(len(path)) * count[path]).astype(int)
        drawn = steps_by_state[first[path] + within_state]
        means.append(
            [row[drawn].reshape(-1, years.year).mean(axis=1, where=is_asked) for row in kw]
        )
    return np.hstack(means)


def _spread(years: pd.Series, few: bool) -> dict[str, float]:
    """P90 is the energy that nine new years in ten exceed.

    The lowest tenth of a `few` years would be exceeded less often than that. So theirs is the bound
    of Student's prediction interval: mean - t(0.9, n - 1) x std x sqrt(1 + 1 / n).
    """
    if (n := len(years)) < _FEWEST_YEARS:
        return dict.fromkeys(("p50_mwh", "p90_mwh", "std_mwh"), np.nan) | {"n_years": n}
    predicted = years.mean() - stdtrit(n - 1, 0.9) * years.std() * np.sqrt(1 + 1 / n)
    p90 = max(predicted, 0) if few else years.quantile(0.1)
    return {"p50_mwh": years.median(), "p90_mwh": p90, "std_mwh": years.std(), "n_years": n}
