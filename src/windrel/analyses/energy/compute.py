"""Energy: the power curve applied to the record's speeds and to each model's."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.common.paths import SyntheticYears
from windrel.analyses.common.site import Site, Skip
from windrel.analyses.energy import Yielding
from windrel.core.arrays import Array
from windrel.core.errors import warn
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import step_hours
from windrel.core.states import StateSpace, occupancy
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.sources.power_curves import Curve

_WHOLE_YEAR = 0.9  # of a calendar year must be valid for it to count
_FEWEST_YEARS = 5  # for a median and a P90
_MWH_PER_KW = HOURS_PER_YEAR / 1_000


def estimate_energy(site: Site, settings: Yielding) -> None:
    space, names, curve, seed = settings
    models = []
    with suppress(Skip):  # the record's own energy needs no model
        models = [site.model(name) for name in names]
    site.tables |= energy_tables(site.speed, space, curve, models, site.seed(seed, "energy"))


def power_kw(curve: Curve, space: StateSpace, speeds: Array) -> tuple[Array, Array]:
    """The power made, and the power lost above cut-out or the curve's end.

    The curve is linear between its points. What is lost is what the curve would give there, or
    past its end its last power.
    """
    last = int(np.flatnonzero(curve.power_kw)[-1]) + 1
    on_curve = np.interp(speeds, curve.speed, curve.power_kw, left=0, right=0)
    held = np.interp(speeds, curve.speed[:last], curve.power_kw[:last], left=0)
    made = on_curve * ((speeds >= space.cut_in) & (speeds < (space.cut_out or np.inf)))
    return made, (held - made) * (speeds >= space.cut_in)


def energy_tables(
    speed: pd.Series, space: StateSpace, curve: Curve, models: Iterable[SemiMarkovModel], seed: int
) -> dict[str, pd.DataFrame]:
    """`energy`, `annual_energy` and `power_curve`. A year has 8,766 hours.

    A simulated state's speed is drawn from the record's speeds in that state. P90 is the energy
    that nine years in ten exceed.
    """
    valid = speed.dropna()
    if valid.index.month.nunique() < 12:
        warn("The record does not cover every month, so its annual energy may be far off.")
    made, lost = power_kw(curve, space, valid.to_numpy())
    by_year = pd.Series(made).groupby(np.asarray(valid.index.year))
    whole = by_year.size() * step_hours(speed) >= _WHOLE_YEAR * HOURS_PER_YEAR
    annual = {"observed": by_year.mean()[whole] * _MWH_PER_KW}
    means = {"observed": (made.mean(), lost.mean())}

    states = space.encode(valid)
    pool = np.argsort(states, kind="stable")
    size = occupancy(states, len(space))
    first = np.cumsum(size) - size
    for model in models:
        rng, years = np.random.default_rng(seed), SyntheticYears(model, speed, seed)
        powers = []
        for path in years:
            drawn = pool[first[path] + (rng.random(len(path)) * size[path]).astype(int)]
            powers.append([kw[drawn].reshape(-1, years.year).mean(axis=1) for kw in (made, lost)])
        yearly, yearly_lost = np.hstack(powers)
        annual[model.model] = pd.Series(yearly * _MWH_PER_KW, np.arange(len(yearly)) + 1)
        means[model.model] = (yearly.mean(), yearly_lost.mean())

    rows = []
    for name, (mean_kw, lost_kw) in means.items():
        spread = annual[name] if len(annual[name]) >= _FEWEST_YEARS else pd.Series([np.nan])
        rows.append(
            {
                "model": name,
                "capacity_factor": mean_kw / curve.rated_kw,
                "annual_mwh": mean_kw * _MWH_PER_KW,
                "p50_mwh": spread.quantile(0.5),
                "p90_mwh": spread.quantile(0.1),
                "std_mwh": spread.std(),
                "lost_mwh": lost_kw * _MWH_PER_KW,
                "n_years": len(annual[name]),
            }
        )
    corners = np.array([*curve.speed, space.cut_in, space.cut_out or 0])
    speeds = np.union1d([0, corners.max() + 2], np.add.outer(corners, [-1e-6, 0, 1e-6]).clip(0))
    return {
        "energy": pd.DataFrame(rows),
        "annual_energy": pd.concat(annual, names=["model", "year"]).rename("mwh").reset_index(),
        "power_curve": pd.DataFrame(
            {"speed": speeds, "power_kw": power_kw(curve, space, speeds)[0]}
        ),
    }
