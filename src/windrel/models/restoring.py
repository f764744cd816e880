"""The 10-minute wind that a coarser or a modelled record hides.

From about two days down to minutes, the spectrum of measured wind falls as f^(-5/3). So what a
record lacks can be drawn at random, once its size is known. docs/stops.md has the checks.
"""

import math
import zlib
from collections.abc import Callable
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel.core.arrays import Array, bisected, ratio
from windrel.core.series import at_most_every, microseconds, on_steps, step_hours, step_starts
from windrel.core.states import StateSpace
from windrel.core.texture import roughness

STEP = timedelta(minutes=10)
HOUR = timedelta(hours=1)
# The size of the fluctuations within a step, against what the f^(-5/3) law gives, is
# WITHIN_STEP x (roughness / USUAL_ROUGHNESS)^ROUGHNESS_POWER. `make bench` fits these again.
WITHIN_STEP = 1.17
ROUGHNESS_POWER = 1.25
USUAL_ROUGHNESS = {"mean": 1.9, "spot": 2.4}
_SEEN_ROUGHNESS = (0.65, 1.1)  # as shares of the usual; the law is not carried beyond them
_GROWTH = 0.15  # they also grow with this power of the speed, as turbulence does
# The size of what a reanalysis lacks, against its own changes over a day.
MISSING_FROM_MODELS = {"land": 0.4, "sea": 0.2}
_MODELS_RESOLVE_H = 16  # a reanalysis has half of the variance at this period, and less below
_BURST_H = 24  # fluctuations come in spells of about this length,
_BURSTINESS = 0.5  # and this is the standard deviation of the logarithm of their size
_FITTED_DRAWS = 4
_FEWEST_STOPS = 50
_QUANTILES = np.union1d(np.linspace(0, 1, 201), [0.998, 0.999, 0.9999])

# Turns speeds like a record's into one draw of 10-minute wind, in m/s and with the same gaps.
Restorer = Callable[[pd.Series, np.random.Generator], pd.Series]


def can_restore(speed: pd.Series) -> bool:
    """Whether the step is at most 10 minutes, or whole minutes up to an hour."""
    minutes = round(step_hours(speed) * 60, 6)
    return minutes <= 10 or (minutes.is_integer() and minutes <= 60)


def is_ten_minute(speed: pd.Series) -> bool:
    """Whether the step is 10 minutes or less."""
    return round(step_hours(speed) * 60, 6) <= 10


def restorer_for(record: pd.Series, kind: str, sampling: str, surface: str) -> Restorer:
    """The way to restore a record of this nature. Measured 10-minute wind is left as it is."""
    if kind == "modelled":
        return partial(from_modelled, size=MISSING_FROM_MODELS[surface])
    if is_ten_minute(record):
        return lambda speed, _: at_most_every(speed, STEP)
    method = from_spot_readings if sampling == "spot" else from_means
    return partial(method, size=size_within_step(record, sampling))


def relative_roughness(record: pd.Series, sampling: str) -> float:
    """A measured record's roughness as a share of the usual. Means are judged as hourly ones."""
    if sampling == "mean":
        record = at_most_every(record, HOUR)
    found = roughness(record)
    if found is None:
        return 1.0
    return float(np.clip(found / USUAL_ROUGHNESS[sampling], *_SEEN_ROUGHNESS))


def size_within_step(record: pd.Series, sampling: str) -> float:
    """Wind that is smooth from hour to hour, as at sea, is smooth within the hour too."""
    return float(WITHIN_STEP * relative_roughness(record, sampling) ** ROUGHNESS_POWER)


def from_means(speed: pd.Series, rng: np.random.Generator, size: float) -> pd.Series:
    """A smooth curve through the means, plus noise that adds nothing to any of them."""
    values = _across_gaps(speed)
    parts = _parts(speed)
    noise = _turbulence(rng, len(values), parts)
    noise_means = noise.mean(axis=1)
    noise = (noise - _smooth(noise_means, parts)) / np.diff(noise_means).std()
    fine = (_smooth(values, parts) + size * _local_change(values) * noise).clip(0)
    fine *= np.nan_to_num(ratio(values, fine.mean(axis=1)))[:, None]  # undo the cut at 0
    return _stamped(speed, fine)


def from_spot_readings(speed: pd.Series, rng: np.random.Generator, size: float) -> pd.Series:
    """Straight lines between the readings, plus noise that is 0 at each of them."""
    values = _across_gaps(speed)
    parts = _parts(speed)
    noise = _turbulence(rng, len(values), parts)
    at_readings = noise[:, 0]
    noise = (noise - _lines(at_readings, parts)) / np.diff(at_readings).std()
    fine = _lines(values, parts) + size * _local_change(values) * noise
    return _stamped(speed, fine.clip(0))


def from_modelled(speed: pd.Series, rng: np.random.Generator, size: float) -> pd.Series:
    """Add the variance that a reanalysis lacks, and keep its distribution of speeds.

    This is the idea of the spectral correction of Larsen and others (2012).
    """
    hourly = at_most_every(speed, HOUR)
    smooth, noise = _smooth_and_missing(hourly, rng, hourly)
    fine = _stamped(hourly, smooth + size * noise)
    return quantile_map(fine, hourly)(fine)


def restorer_like(
    record: pd.Series, measured: pd.Series, space: StateSpace, rng: np.random.Generator
) -> Restorer:
    """The way to restore a long record, learnt from 10-minute wind `measured` on the same clock.

    The noise gets the size at which both stop the turbine equally often where they overlap. If the
    measurement has few stops, its lightest fifth of the time stands in for them. The result is
    then mapped to the measured distribution.
    """
    both = _beside_measured(record, measured, rng)
    if _stops(both.measured, space) < _FEWEST_STOPS:
        space = StateSpace(cut_in=max(both.measured.quantile(0.2), 0.5), cut_out=None)
    wanted = _stops(both.measured, space)

    def stops_too_often(size: float) -> bool:
        rough = both.smooth + size * both.noise
        return _stops(quantile_map(rough, both.measured)(rough), space) > wanted

    size = bisected(stops_too_often, 0, 2)
    to_measured = quantile_map(both.smooth + size * both.noise, both.measured)

    def restore(speed: pd.Series, rng: np.random.Generator) -> pd.Series:
        smooth, noise = _smooth_and_missing(speed, rng, record)
        return to_measured(_stamped(speed, smooth + size * noise))

    return restore


def quantile_map(source: ArrayLike, target: ArrayLike) -> Callable[[pd.Series], pd.Series]:
    """The rising function that gives `source` the distribution of `target`.

    Past the highest source value it goes on in proportion.
    """
    old = np.nanquantile(np.asarray(source), _QUANTILES)
    new = np.nanquantile(np.asarray(target), _QUANTILES)
    old = np.append(old, old[-1] * 10)
    new = np.append(new, new[-1] * 10)
    return lambda speed: pd.Series(np.interp(speed, old, new), speed.index, name="speed")


def _stops(speed: pd.Series, space: StateSpace) -> int:
    return int(np.diff(space.working[space.encode(speed)]).sum()) // 2


def _beside_measured(
    record: pd.Series, measured: pd.Series, rng: np.random.Generator
) -> pd.DataFrame:
    """Several draws of the record's `smooth` curve and `noise`, where there is `measured` wind."""
    overlap = record[measured.index[0] : measured.index[-1]]
    draws = []
    for _ in range(_FITTED_DRAWS):
        smooth, noise = _smooth_and_missing(overlap, rng, record)
        draw = pd.DataFrame(
            {"smooth": _stamped(overlap, smooth), "noise": _stamped(overlap, noise)}
        )
        draw["measured"] = measured.reindex(draw.index, method="nearest", tolerance=STEP / 2)
        draws.append(draw.dropna())
    return pd.concat(draws)


def _smooth_and_missing(
    speed: pd.Series, rng: np.random.Generator, whole: pd.Series
) -> tuple[Array, Array]:
    """A curve through the values and the noise that it lacks, both over (step, part).

    The noise has its scale from the `whole` record's changes over a day, and grows with the wind.
    """
    parts = _parts(speed)
    parts_per_hour = parts / step_hours(speed)
    smooth = _smooth(_across_gaps(speed), parts)

    def unresolved(f: Array) -> Array:
        return np.asarray(f ** (-5 / 6) / np.hypot(1, 1 / (f * parts_per_hour * _MODELS_RESOLVE_H)))

    def spells(f: Array) -> Array:
        return np.asarray(1 / (1 + (f * parts_per_hour * _BURST_H) ** 2))

    noise = _noise(rng, smooth.size, unresolved)
    noise *= np.exp(_BURSTINESS * _noise(rng, smooth.size, spells))
    day = min(round(24 / step_hours(whole)), len(whole) - 1)
    daily_change = np.nan_to_num((whole.diff(day) ** 2).mean()) ** 0.5
    growth = np.sqrt(0.5 + 0.5 * smooth.clip(0) / max(whole.mean(), 1e-9))
    return smooth, noise.reshape(smooth.shape) / noise.std() * daily_change * growth


def _parts(speed: pd.Series) -> int:
    """Into how many equal parts a step is cut, so that whole parts make 10 minutes."""
    minutes = round(step_hours(speed) * 60)
    return minutes // math.gcd(minutes, 10)


def _across_gaps(speed: pd.Series) -> Array:
    """The values with lines across the gaps, which `_stamped` opens again."""
    known = np.flatnonzero(speed.notna())
    return np.asarray(np.interp(np.arange(len(speed)), known, speed.to_numpy()[known]))


def _local_change(values: Array) -> Array:
    """A column with the weighted root mean square of the six changes around each step."""
    squares = np.pad(np.diff(values) ** 2, 3, "edge")
    weights = np.array([1, 2, 3, 3, 2, 1]) / 12
    change = np.sqrt(np.convolve(squares, weights, "valid"))
    growth = (values / max(values.mean(), 1e-9)) ** _GROWTH
    return np.asarray((change * growth)[:, None])


def _lines(values: Array, parts: int) -> Array:
    """Straight lines over (step, part) that begin each step at its value."""
    position = np.arange(len(values) * parts) / parts
    return np.asarray(np.interp(position, np.arange(len(values)), values).reshape(-1, parts))


def _smooth(means: Array, parts: int) -> Array:
    """A curve over (step, part) that has each step's mean."""
    position = (np.arange(len(means) * parts) + 0.5) / parts - 0.5
    curve = np.zeros((len(means), parts))
    for _ in range(3):  # each round draws lines through what the means still lack
        lacking = means - curve.mean(axis=1)
        curve += np.interp(position, np.arange(len(means)), lacking).reshape(-1, parts)
    return np.asarray(curve + (means - curve.mean(axis=1))[:, None])


def _turbulence(rng: np.random.Generator, steps: int, parts: int) -> Array:
    """Noise over (step, part) whose spectrum falls as f^(-5/3)."""
    return _noise(rng, steps * parts, lambda f: f ** (-5 / 6)).reshape(steps, parts)


def _noise(rng: np.random.Generator, steps: int, amplitude: Callable[[Array], Array]) -> Array:
    """Normal noise of variance 1, with this amplitude at f cycles a step."""
    length = 2 ** max(steps - 1, 255).bit_length()
    weight = np.append(0, amplitude(np.fft.rfftfreq(length)[1:]))
    noise = np.fft.irfft(weight * rng.standard_normal(2 * len(weight)).view(complex), length)
    return np.asarray(noise[:steps] / noise.std())


def _stamped(speed: pd.Series, fine: Array) -> pd.Series:
    """Values over (step, part) as 10-minute means, with the gaps of `speed`."""
    first, second = microseconds(step_starts(speed.index[:2])).tolist()
    values = np.where(speed.isna().to_numpy()[:, None], np.nan, fine).ravel()
    part = (second - first) // fine.shape[1]
    return at_most_every(on_steps(first, part, values, speed.index.tz and "UTC"), STEP)


def generator_for(speed: pd.Series, seed: int) -> np.random.Generator:
    """Equal records get equal draws, whatever their names, and different ones independent draws."""
    hundredths = np.rint(speed.fillna(0).to_numpy() * 100).astype("<i4")
    return np.random.default_rng([seed, zlib.crc32(hundredths.tobytes())])
