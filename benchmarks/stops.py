"""The counts of stops against the truth at real turbines and masts."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, peer_output, sample
from benchmarks.series import long_records, paired_sites, ten_minute_records, turbines
from windrel.analyses.stops.thresholds import learnt_space
from windrel.api.checking import site_from
from windrel.core.errors import collected_warnings
from windrel.core.series import at_most_every
from windrel.core.states import StateSpace
from windrel.core.texture import roughness
from windrel.models import restoring
from windrel.site.concepts import Basis
from windrel.site.drift import without_drift
from windrel.site.facts import Stated
from windrel.site.long_term import corrected
from windrel.site.status import status_of
from windrel.site.ten_minute import step_peaks, ten_minute_wind
from windrel.stats.counting import Tally
from windrel.stats.gaps import bridged
from windrel.stats.status import LOW_WIND, UNKNOWN, is_judged, under_rule

SPACE = StateSpace(cut_in=3.5, cut_out=None)
DRAWS = 4
SIZES = np.array([0.5, 0.7, 0.9, 1.1, 1.3, 1.5])
MODEL_SIZES = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7])


class Seen(NamedTuple):
    """A site's status and its wind, in the forms that the checks compare."""

    status: pd.Series
    wind_status: pd.Series
    own_wind: pd.Series
    peaks: pd.Series
    basis: Basis


def seen(speed, power=None, reference=None, space=SPACE, **stated) -> Seen:
    """As a run takes it, but without what `attrs` say of the source."""
    bare = pd.Series(speed.to_numpy(), speed.index)
    with collected_warnings():
        site, record = site_from(bare, Stated(**stated), power=power, reference=reference)
        ten_minute = ten_minute_wind(site, record, space, 0)
        status = status_of(site, ten_minute, space)
    by_rule = under_rule(ten_minute.speed, space)
    return Seen(
        status.steps,
        by_rule,
        bridged(site.wind),
        step_peaks(ten_minute.speed, site.wind),
        ten_minute.basis,
    )


def summary(status: pd.Series) -> pd.Series:
    """Stops a year: all, those of 6 hours or more and those for storms; and the time stopped."""
    rows = Tally(status).table(1, 0).set_index(["cause", "min_duration_h"])
    stops = rows.per_year
    return pd.Series(
        {
            "stops": stops["any", 0],
            "long": stops["any", 6],
            "storms": stops["storm", 0],
            "share": 100 * rows.share["any", 0],
        }
    )


def counted(speed: pd.Series, space: StateSpace = SPACE) -> pd.Series:
    return summary(under_rule(bridged(speed), space))


def coarsened(speed: pd.Series, sampling: str) -> pd.Series:
    """The hourly means, or one 10-minute mean in each hour."""
    return at_most_every(speed, restoring.HOUR) if sampling == "mean" else speed[::6]


def window_chance(speed: pd.Series) -> float:
    """The share of steps from which the wind stays below 10 m/s for 24 hours."""
    steps = pd.Timedelta(hours=24) // (speed.index[1] - speed.index[0])
    return float((speed.rolling(steps).max().dropna() < 10).mean())


def other_half(speed, reference, space=SPACE) -> Iterator[tuple[Seen, Seen, slice]]:
    """Each half as measured, as made from the other half and the reference, and its span."""
    halves = (speed[: len(speed) // 2], speed[len(speed) // 2 :])
    for known, unseen in (halves, halves[::-1]):
        span = slice(unseen.index[0], unseen.index[-1])
        yield seen(unseen, space=space), seen(known, None, reference, space), span


def on_same_steps(real: Seen, made: Seen) -> pd.Series:
    status = made.status.reindex(real.status.index, fill_value=UNKNOWN)
    return status.where(real.status != UNKNOWN, UNKNOWN)


def next_year(speed: pd.Series, power: pd.Series) -> float:
    """The count for 2015 from thresholds learnt on 2014, over the turbine's own."""
    own = seen(speed, power)
    learnt = learnt_space(own.own_wind["2014"], own.status["2014"], SPACE)
    by_rule = under_rule(own.own_wind.where(is_judged(own.status.to_numpy())), learnt)
    return summary(by_rule["2015"]).stops / summary(own.status["2015"]).stops


def measure() -> Iterator[Figure]:
    for name, rows in turbines().items():
        if name.startswith("R8"):
            ratio = next_year(rows.speed, rows.power_kw)
            yield Figure(f"{name}: 2015's stops from 2014's thresholds", ratio, 0.9, 1.1)
    yield from _from_hourly_values("mean", 0.15)
    yield from _from_hourly_values("spot", 0.25)
    yield from _from_reanalyses()
    yield from _with_a_reference()
    yield from _storms_and_windows()
    yield from _drift()
    yield from _joint_stops()
    long_mean = corrected(sample("mast"), sample("merra2-ne")).row["long_mean"]
    yield Figure("mast: long-term mean, m/s", long_mean)
    peer = _brightwind(sample("mast"), sample("merra2-ne"))
    yield Figure("mast: brightwind's, by daily least squares", peer)


def _ratios(restore, coarse, truth, sizes) -> list[float]:
    """The restored count over the true one, for each size of the noise."""
    rng = np.random.default_rng(0)
    return [
        np.mean([counted(restore(coarse, rng, size)).stops for _ in range(DRAWS)]) / truth
        for size in sizes
    ]


@cache
def _trials(sampling: str) -> pd.DataFrame:
    """For each record: its site, its roughness, its ratio at each size, and the size it needs."""
    restore = restoring.from_means if sampling == "mean" else restoring.from_spot_readings
    rows = {}
    for name, (site, speed) in ten_minute_records().items():
        coarse = bridged(coarsened(speed, sampling))
        ratios = _ratios(restore, coarse, counted(speed).stops, SIZES)
        rows[name] = (site, roughness(coarse), ratios, np.interp(1, ratios, SIZES))
    return pd.DataFrame.from_dict(rows, "index", columns=["site", "rough", "ratios", "needs"])


def _size_without(site: str, sampling: str, rough: float) -> float:
    """Fit size = c x roughness^p to the other sites, each weighing the same. Means give p."""
    means, own = (rows[rows.site != site] for rows in (_trials("mean"), _trials(sampling)))
    weights = 1 / own.groupby("site").site.transform("size")
    power = restoring.ROUGHNESS_POWER
    if own.site.nunique() > 2:
        power = np.polyfit(np.log(means.rough), np.log(means.needs), 1, w=np.sqrt(weights))[0]
    log_constant = np.average(np.log(own.needs) - power * np.log(own.rough), weights=weights)
    return float(np.exp(log_constant) * rough**power)


def _from_hourly_values(sampling: str, within: float) -> Iterator[Figure]:
    words = {"mean": "hourly means", "spot": "spot readings"}[sampling]
    errors = []
    for name, trial in _trials(sampling).iterrows():
        held_out = np.interp(_size_without(trial.site, sampling, trial.rough), SIZES, trial.ratios)
        errors.append(held_out - 1)
        yield Figure(f"{name}: stops from {words}, held out", held_out, 1 - within, 1 + within)
        speed = ten_minute_records()[name].speed
        shipped = summary(seen(coarsened(speed, sampling), sampling=sampling).status)
        ratios = shipped / counted(speed)
        yield Figure(f"{name}: the same as shipped", ratios.stops, 1 - within, 1 + within)
        yield Figure(f"{name}: those of 6 hours or more", ratios.long)
    most = 0.08 if sampling == "mean" else None
    yield Figure(
        f"{words}: root mean square error", np.sqrt(np.mean(np.square(errors))), None, most
    )


def _from_reanalyses() -> Iterator[Figure]:
    ratios = {}
    for name, (speed, reanalysis, surface) in paired_sites().items():
        modelled = reanalysis.tz_localize(None)[speed.index[0] : speed.index[-1]]
        modelled *= speed.mean() / modelled.mean()
        truth = counted(speed).stops
        shipped = summary(seen(modelled, kind="modelled", surface=surface).status).stops
        yield Figure(f"{name}: stops from a reanalysis, mean known", shipped / truth, 0.65, 1.35)
        true_chance = window_chance(bridged(speed))
        restored = seen(modelled, kind="modelled", surface=surface).peaks
        for label, wind in (("as it is", modelled), ("restored", restored)):
            off = window_chance(wind) - true_chance
            yield Figure(f"{name}: chance of a window from a reanalysis {label}, off by", off)
        ratios[name] = _ratios(restoring.from_modelled, modelled, truth, MODEL_SIZES)
    on_land = [name for name, site in paired_sites().items() if site.surface == "land"]
    fine = np.linspace(MODEL_SIZES[0], MODEL_SIZES[-1], 121)
    curves = {name: np.interp(fine, MODEL_SIZES, each) for name, each in ratios.items()}
    for name, curve in curves.items():
        misfit = sum(np.log(curves[other]) ** 2 for other in on_land if other != name)
        size = f"{fine[misfit.argmin()]:.2f}"
        yield Figure(f"{name}: with the other land sites' size, {size}", curve[misfit.argmin()])


def _with_a_reference() -> Iterator[Figure]:
    for name, (speed, reanalysis, _) in paired_sites().items():
        for half, (real, made, span) in enumerate(other_half(speed, reanalysis), 1):
            truth, ours = summary(real.status), summary(on_same_steps(real, made))
            label = f"{name}, corrected on half {half}:"
            # Half of Kelmarsh's one year has other seasons than the other, and gives 0.73.
            yield Figure(f"{label} stops over the other half's", ours.stops / truth.stops, 0.7, 1.3)
            yield Figure(f"{label} time stopped, points off", ours.share - truth.share)
            off = window_chance(made.peaks[span]) - window_chance(real.peaks)
            yield Figure(f"{label} chance of a window, off by", off)
        span = slice(speed.index[0], speed.index[-1])
        with_it = window_chance(seen(speed, reference=reanalysis).peaks[span])
        off = with_it - window_chance(seen(speed).peaks)
        yield Figure(f"{name}: that chance over the measured period, off by", off, -0.05, 0.05)


def _storms_and_windows() -> Iterator[Figure]:
    """The cut-out is lowered to the speed that 2% of the record passes, to have enough storms."""
    for name, (_, speed) in ten_minute_records().items():
        space = StateSpace(cut_in=3.5, cut_out=speed.quantile(0.98))
        restored = seen(coarsened(speed, "mean"), space=space)
        storms = summary(restored.status).storms / counted(speed, space).storms
        yield Figure(f"{name}: storm stops from hourly means", storms)
        off = window_chance(restored.peaks) - window_chance(bridged(speed))
        yield Figure(f"{name}: chance of a window from hourly means, off by", off)
    for name, (speed, reanalysis, _) in paired_sites().items():
        space = StateSpace(cut_in=3.5, cut_out=speed.quantile(0.98))
        halves = list(other_half(speed, reanalysis, space))
        ours = sum(summary(on_same_steps(real, made)).storms for real, made, _ in halves)
        truth = sum(summary(real.status).storms for real, _, _ in halves)
        yield Figure(f"{name}: storm stops after a long-term correction", ours / truth)
    for name, rows in turbines().items():
        own = seen(rows.speed, rows.power_kw, space=StateSpace(cut_in=3.5, cut_out=25))
        yield Figure(f"{name}: storm stops a year by its power", summary(own.status).storms)
        yield Figure(f"{name}: by the rule at 25 m/s", summary(own.wind_status).storms)


def _joint_stops() -> Iterator[Figure]:
    farm = [rows.speed for name, rows in turbines().items() if name.startswith("R8")]

    def all_stopped(speeds: list[pd.Series], cut_in: float) -> float:
        space = StateSpace(cut_in=cut_in, cut_out=None)
        status = pd.concat([seen(speed, space=space).status for speed in speeds], axis=1).dropna()
        return float((status == LOW_WIND).all(axis=1).mean())

    for cut_in in (3, 3.5):
        hourly = [coarsened(speed, "mean") for speed in farm]
        ratio = all_stopped(hourly, cut_in) / all_stopped(farm, cut_in)
        yield Figure(f"La Haute Borne: time with all below {cut_in} m/s, from hourly means", ratio)


def _drift() -> Iterator[Figure]:
    pieces = []
    for speed in long_records().values():
        for years in (5, 10, 15, 20):
            length = years * 8_766
            pieces += [speed[at : at + length] for at in range(0, len(speed) - length, 2 * 8_766)]
    with collected_warnings():
        alarms = sum(without_drift(piece) is not piece for piece in pieces)
    yield Figure(f"false alarms of drift among {len(pieces)} real pieces", alarms, at_most=2)


def _brightwind(speed: pd.Series, reference: pd.Series) -> float:
    program = """
import sys, brightwind, pandas
mast, node = (pandas.read_parquet(path).speed for path in sys.argv[1:])
mast, node = (each.set_axis(each.index.as_unit("ns")).dropna() for each in (mast, node))
fit = brightwind.Correl.OrdinaryLeastSquares(node, mast, averaging_prd="1D")
fit.run(show_params=False)
print(fit.params["slope"] * node.mean() + fit.params["offset"])
"""
    return float(peer_output("brightwind==2.7.0", program, speed.to_frame(), reference.to_frame()))
