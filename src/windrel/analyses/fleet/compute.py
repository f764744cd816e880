"""The joint stops of a fleet, its pairs, and its producing share as a series with states."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.fleet import SHARES
from windrel.analyses.fleet.aligning import common_grid, stopped_on
from windrel.analyses.markov.observed import observed_curves
from windrel.analyses.site import Site, Skip
from windrel.core.arrays import Array, ratio, stretches
from windrel.core.chain import Chain
from windrel.core.errors import InputError, NoGeneratorError, NoModelError, collected_warnings, warn
from windrel.core.months import hours_by_month, missing_months, month_of, month_weights
from windrel.core.names import HOURS_PER_YEAR, PROBABILITIES
from windrel.core.series import step_hours
from windrel.core.states import GAP, StateSpace
from windrel.models.markov.generator import estimate_generator, fit_generator
from windrel.models.markov.model import MarkovModel, curve_arrays, mean_time_arrays
from windrel.models.support import estimable_states
from windrel.stats.counting import Tally
from windrel.stats.status import LOW_WIND, PRODUCING, UNKNOWN
from windrel.stats.waiting import monthly, waits

LEAST_COVERED = 0.9  # of the capacity must have data, for a step to count
MOST_PAIRED = 100  # sites
_SHUFFLED_STEPS = 200_000_000  # sites x steps x shuffles
_MOST_UNITS = 100_000
_EARTH_KM = 6_371.0
_PRODUCING = StateSpace(0.1, 10, cut_in=0.5, cut_out=None, closed="upper")


def pool_fleet(
    fleet: Site,
    every_site: Callable[[], Iterator[Site]],
    capacities: dict[str, float],
    generator: str,
    horizon_h: float,
    seed: int,
) -> None:
    """The sites are read one at a time, twice, so that memory does not grow with their number."""
    rows = {}
    for site in every_site():
        with suppress(Skip):
            place = site.row("sites")
            rows[site.name] = site.row("account") | {"lat": place["lat"], "lon": place["lon"]}
    if len(rows) < 2:
        raise NoModelError("A fleet needs two sites with a record.")
    sites = pd.DataFrame.from_dict(rows, orient="index")
    grid = common_grid(sites)
    weight = pd.Series({name: capacities.get(name, 1.0) for name in rows})
    weight /= weight.sum()

    def statuses() -> Iterator[tuple[str, Array]]:
        for site in (each for each in every_site() if each.name in rows):
            yield site.name, stopped_on(grid, site.name, site.series("status"))

    chosen = set(sites.index[np.linspace(0, len(sites) - 1, MOST_PAIRED).round().astype(int)])
    (stopped, covered) = np.zeros((2, len(grid.times)))
    paired = dict[str, Array]()
    for name, status in statuses():
        stopped += weight[name] * (status == 1)
        covered += weight[name] * (status != GAP)
        paired |= {name: status} if name in chosen else {}
    fleet.tables["fleet_pairs"] = _pairs(sites.loc[list(paired)], np.array(list(paired.values())))
    share = pd.Series(
        ratio(stopped, covered * (covered >= LEAST_COVERED - 1e-9)).round(9), grid.times
    )
    if share.count() < 2:
        raise InputError(
            f"The sites never have data for {LEAST_COVERED:.0%} of the capacity at one time. "
            "Check their periods."
        )
    if lacking := missing_months(share):
        warn(f"Seasons are missing: the sites share under a week of data in {lacking}.")
    independent = _independent(share, weight, statuses(), fleet.seed(seed, "fleet"))
    joint, fleet.tables["fleet_lulls"] = _joint_stops(share, fleet.seed(seed, "fleet"))
    step_h = step_hours(share)
    fleet.tables["fleet"] = joint.join(independent).assign(
        n_sites=len(rows),
        step_minutes=step_h * 60,
        years=share.count() * step_h / HOURS_PER_YEAR,
        basis=_basis(sites),
    )
    fleet.tables |= _as_states(1 - share, generator, horizon_h)


def _basis(sites: pd.DataFrame) -> str:
    """The sites' common basis, or "mixed". Warns of what restoring cannot know."""
    if ((sites.basis == "ten_minute") & (sites.error_factor > 1)).sum() > 1:
        warn(
            "Each site's 10-minute fluctuations are drawn on their own. The turbines of one farm "
            "share theirs, so there the time with all stopped comes out too low: by 5% at "
            "the one farm that was checked."
        )
    return str(sites.basis.iloc[0]) if sites.basis.nunique() == 1 else "mixed"


def _joint_stops(share: pd.Series, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    rows = []
    lulls = []
    step = share.index[1] - share.index[0]
    for least in SHARES:
        status = np.select([share.isna(), share >= least], [UNKNOWN, LOW_WIND], PRODUCING)
        tally = Tally(pd.Series(status, share.index))
        events, time = (tally.table(1, seed, bounded).iloc[0] for bounded in ("per_year", "share"))
        starts, lengths = stretches((share >= least).to_numpy())
        longest = np.argsort(-lengths, kind="stable")[:10]
        hours = lengths * step_hours(share)
        row = dict(
            zip(
                ("hours_per_year", "hours_lower", "hours_upper"),
                time[["share", "lower", "upper"]] * HOURS_PER_YEAR,
                strict=True,
            )
        )
        row |= dict(
            zip(
                ("events_per_year", "events_lower", "events_upper", "mean_h"),
                events[["per_year", "lower", "upper", "mean_h"]],
                strict=True,
            )
        )
        rows.append(row | {"stopped_share": least, "longest_h": hours.max(initial=0)})
        start = share.index[starts[longest]]
        lulls.append(
            pd.DataFrame(
                {
                    "stopped_share": least,
                    "rank": np.arange(len(start)) + 1,
                    "start": start,
                    "end": start + lengths[longest] * step,
                    "hours": hours[longest],
                }
            )
        )
    return pd.DataFrame(rows), pd.concat(lulls)


def _independent(
    share: pd.Series, weight: pd.Series, statuses: Iterator[tuple[str, Array]], seed: int
) -> pd.DataFrame:
    """What the same sites would give if they knew nothing of each other.

    The hours are exact, from each site's own share of time stopped. The mean length comes from
    shifting each site's record by a random time, round in a circle.
    """
    counted = share.notna().to_numpy()
    step_h = step_hours(share)
    time = month_weights(hours_by_month(share))[month_of(share.index)][counted]
    shuffled = np.zeros(
        (
            int(
                np.clip(_SHUFFLED_STEPS / len(weight) / len(time), 1, min(200, 2e7 / len(time) + 1))
            ),
            len(time),
        ),
        np.float32,
    )
    # Capacities become whole units, so that the law of their sum can be built up exactly.
    units = np.rint(weight / weight.min() * 1_000).astype(np.int64)
    units //= np.gcd.reduce(units)
    if units.sum() > max(_MOST_UNITS, len(units)):
        units = np.rint(weight * max(_MOST_UNITS, 10 * len(units))).astype(np.int64).clip(1)
    law = np.ones(1)
    rng = np.random.default_rng(seed)
    for name, status in statuses:
        own = status[counted]
        chance = np.nan_to_num(ratio(time[own == 1].sum(), time[own != GAP].sum()))
        law = np.pad(law * (1 - chance), (0, units[name])) + np.pad(law * chance, (units[name], 0))
        for row in shuffled:
            row += np.roll(own == 1, rng.integers(len(own))) * np.float32(weight[name])
    hours = (
        np.array([law[math.ceil(least * units.sum() - 1e-6) :].sum() for least in SHARES])
        * HOURS_PER_YEAR
    )
    joint = (shuffled >= least - 1e-5 for least in SHARES)
    mean_h = (
        np.array([ratio(each.sum(), (each & ~np.roll(each, 1, axis=1)).sum()) for each in joint])
        * step_h
    )
    return pd.DataFrame(
        {
            "independent_hours_per_year": hours,
            "independent_mean_h": mean_h,
            "independent_events_per_year": hours / mean_h,
        }
    )


def _pairs(sites: pd.DataFrame, status: Array) -> dict[str, Any]:
    """Each pair is judged on the steps at which both have data."""
    common, own, both = np.zeros((3, len(sites), len(sites)))
    for part in np.array_split(status, status.shape[1] // 50_000 + 1, axis=1):
        valid = (part != GAP).astype(np.float32)
        stopped = (part == 1).astype(np.float32)
        common = common + valid @ valid.T
        own = own + stopped @ valid.T
        both = both + stopped @ stopped.T
    one, two = np.triu_indices(len(sites), 1)
    lat, lon = np.radians(sites[["lat", "lon"]].to_numpy(float)).T
    arc = (
        np.sin((lat[one] - lat[two]) / 2) ** 2
        + np.cos(lat[one]) * np.cos(lat[two]) * np.sin((lon[one] - lon[two]) / 2) ** 2
    )
    return {
        "site": sites.index[one],
        "other": sites.index[two],
        "distance_km": 2 * _EARTH_KM * np.arcsin(np.sqrt(arc.clip(0, 1))),
        "both_stopped": ratio(both, common)[one, two],
        "ratio": ratio(both * common, own * own.T)[one, two],
    }


def _as_states(producing: pd.Series, method: str, horizon_h: float) -> dict[str, Any]:
    chain = Chain.of(producing.round(9), _PRODUCING)
    up = _PRODUCING.working
    gap = chain.states == GAP
    states = {
        "state": np.arange(len(up)),
        "lower": _PRODUCING.lower,
        "upper": _PRODUCING.upper.clip(max=1),
        "working": up,
        "count": chain.time,
    }
    for name, goal in (("mttf_h", ~up), ("mttr_h", up)):
        hours = (
            monthly(
                waits(goal[chain.states] & ~gap, gap, 1)[~gap], chain.states[~gap].astype(np.int64)
            )["mean"]
            * chain.step_h
        )
        states[f"observed_{name}"] = hours.to_numpy()[: len(up)]
    curves = {
        f"observed_{key}" if key in PROBABILITIES else key: values
        for key, values in observed_curves(chain, horizon_h).items()
    }
    try:
        with collected_warnings():  # they would speak of states that the user never chose
            estimable_states(chain)
            try:
                generator = fit_generator(chain.counts, chain.step_h, method)[1]
            except NoGeneratorError:
                generator = estimate_generator(chain.counts, chain.step_h, "holding")
    except NoModelError:
        warn("Half of the fleet never both stops and returns, so its states have no model.")
    else:
        model = MarkovModel(generator, up)
        states |= mean_time_arrays(model)
        curves |= {
            name: curve.ravel()
            for name, curve in curve_arrays(model, np.unique(curves["time_h"])).items()
        }
    return {"fleet_states": states, "fleet_indicators": curves}
