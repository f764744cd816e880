"""The claims of the two papers on the Markov model's rates."""

from collections.abc import Mapping
from datetime import timedelta
from itertools import combinations
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from windrel.analyses.claims.noise import blocks_of, estimate, sums_of_record
from windrel.analyses.claims.statements import Estimate
from windrel.core.arrays import Array, ratio
from windrel.core.errors import NoModelError, collected_warnings
from windrel.core.indicators import RATES
from windrel.core.papers import HOURLY_STATES
from windrel.core.series import at_most_every, step_hours
from windrel.core.states import StateSpace, count_transitions
from windrel.models.markov.generator import fit_generator, generator_within
from windrel.models.markov.model import MarkovModel, curve_arrays
from windrel.stats.describe import statistics

_REPLICATES = 200
_TOLERANCE = 1e-4  # of `mle`, in rates per step; far below the noise of a resample
_HOURS = np.arange(0, 240.1, 0.25)
_CLOSE = 0.1  # two rates within this share of each other have met
_LIKE_LAWS = np.array([1.15, 1.4])  # ratios of scale and of shape that admit the paper's own pair
_FIGURE_H = 48  # where the mobility paper's curves end
Curves = dict[str, Array]  # each indicator over _HOURS; pandas would triple the time of a resample


class Rates(NamedTuple):
    """A site's claims, and what the comparison with other sites needs."""

    estimates: dict[str, Estimate]
    tmr: Array  # the long-run value, and those of the resamples
    weibull: Array  # scale and shape
    source: str  # such as "measured" or "MERRA-2"
    tail: float  # of the resamples, on each side of a 95% interval


def rate_claims(speed: pd.Series, source: str, generator: str, seed: int) -> Rates:
    """Fit the model to the record and to its resamples, and measure the claims on each."""
    space = StateSpace(**HOURLY_STATES)
    speed = at_most_every(speed, timedelta(hours=1))  # as the papers' records are
    record = blocks_of(speed)
    by_block = count_transitions(space.encode(speed), len(space), record.of_step, len(record.unit))
    counts, tail = sums_of_record(record, by_block, _REPLICATES, seed)
    step_h = step_hours(speed)
    with collected_warnings():  # `estimate_generators` has warned of rare states
        method, _ = fit_generator(counts[0], step_h, generator)
        table = pd.DataFrame([_measures(each, step_h, method, space) for each in counts])
    tmr = table.reindex(columns=["tmr"]).tmr.to_numpy()
    law = statistics(speed)
    return Rates(
        {name: estimate(values.to_numpy(), tail) for name, values in table.items()},
        tmr,
        np.array([law["weibull_scale"], law["weibull_shape"]]),
        source,
        tail,
    )


def like_laws_differ(sites: Mapping[str, Rates]) -> Estimate:
    """The ratio of TMR, larger over smaller, of the like pair that differs most surely.

    Both come from one source, since two weather models differ in how smooth their wind is.
    """
    found = []
    for (name, one), (other_name, other) in combinations(sites.items(), 2):
        is_like = (np.abs(np.log(other.weibull / one.weibull)) <= np.log(_LIKE_LAWS)).all()
        if is_like and one.source == other.source:
            count = min(len(one.tmr), len(other.tmr))
            ratios = one.tmr[:count] / other.tmr[:count]
            pair = estimate(ratios if ratios[0] >= 1 else 1 / ratios, min(one.tail, other.tail))
            remark = f"The pair is {name} and {other_name}, which are both {one.source}."
            found.append(pair._replace(remark=remark))
    return max(found, key=lambda each: np.nan_to_num(each.lower), default=Estimate())


def hours_to_balance(hours: Array, rocof: Array, rocor: Array) -> float:
    """The last of these times at which the two rates are more than 10% apart."""
    if np.isnan(rocor).all():
        return np.nan
    return _last_time(hours, ~(np.abs(ratio(rocof, rocor) - 1) <= _CLOSE))


def _measures(counts: Array, step_h: float, method: str, space: StateSpace) -> dict[str, float]:
    try:
        generator = generator_within(counts, step_h, method, _TOLERANCE)
    except NoModelError:
        return {}
    model = MarkovModel(generator, space.working)
    long_run = model.long_run()
    curves = curve_arrays(model, _HOURS)

    def starting_at(speed: float) -> Curves:
        state = np.searchsorted(space.lower, speed) - 1
        return {name: curve[state] for name, curve in curves.items()}

    calm = starting_at(1)
    below_cut_in = starting_at(3)
    above_cut_in = starting_at(5)
    moderate = starting_at(9)
    strong = {name: curve[_HOURS <= _FIGURE_H] for name, curve in starting_at(13).items()}
    off_long_run = np.abs([ratio(calm[name], long_run[name]) - 1 for name in RATES])
    return {
        "tmr": long_run["tmr"],
        "settles_in_a_day": _peak(off_long_run[:, _at(_FIGURE_H)]),
        "settled_after_24_hours": _hours_to_settle(off_long_run),
        "failures_lead_near_cut_in": above_cut_in["rocof"][0] / long_run["rocof"],
        "most_first_moves_fail": above_cut_in["rocof"][0] / above_cut_in["tmr"][0],
        "repairs_peak_in_an_hour": _hour_of_peak(above_cut_in["rocor"]),
        "matched_in_mid_range": _peak(abs(strong["rocof"] - strong["rocor"]))
        / _peak(strong["tmr"]),
        "roi_leads_in_mid_range": np.fmin.reduce(ratio(strong["roi"], strong["tmr"])),
        "start_matters": moderate["availability"][_at(6)] - calm["availability"][_at(6)],
        "balance_in_15_hours": hours_to_balance(_HOURS, calm["rocof"], calm["rocor"]),
        "repairs_start_high": calm["rocor"][0] / _peak(calm["rocor"]),
        "repairs_start_high_near_cut_in": below_cut_in["rocor"][0] / _peak(below_cut_in["rocor"]),
        "ratio_above_4": moderate["rr"][_at(0.5)],
        "ratio_above_4_after_3_hours": moderate["rr"][_at(3)],
        "balanced_after_strong_wind": starting_at(17)["rr"][_at(6)],
    }


def _at(hour: float) -> int:
    return int(np.searchsorted(_HOURS, hour))


def _peak(values: Array) -> float:
    """The largest value that is known, or NaN if none is."""
    return cast(float, np.fmax.reduce(values))


def _hours_to_settle(off_long_run: Array) -> float:
    if np.isnan(off_long_run).all():
        return np.nan
    return _last_time(_HOURS, np.asarray((off_long_run > _CLOSE).any(axis=0)))


def _hour_of_peak(curve: Array) -> float:
    """A curve that only levels off has no sharp peak, so 99% of its highest value counts."""
    near_peak = _HOURS[curve >= 0.99 * _peak(curve)]
    return float(near_peak[0]) if near_peak.size else np.nan


def _last_time(hours: Array, mask: Array) -> float:
    return float(hours[mask].max(initial=0))
