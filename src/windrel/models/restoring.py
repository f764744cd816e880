"""The 10-minute wind that a coarser or a modelled record hides.

From about two days down to minutes, the spectrum of measured wind falls as f^(-5/3). So what a
record lacks can be drawn at random, once its size is known. docs/stops.md has the checks.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import timedelta

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel.core.arrays import Array, bisected, ratio
from windrel.core.series import averaged, microseconds, on_steps, step_hours
from windrel.core.states import StateSpace

STEP = timedelta(minutes=10)
_LONGEST_MINUTES = 60
# The size of the fluctuations within a step, against what the f^(-5/3) law gives, and that of a
# reanalysis's missing ones, against its own changes over a day. `make bench` fits both again.
WITHIN_STEP = 1.1
MISSING_FROM_MODELS = 0.4
_MODELS_RESOLVE_H = 16  # a reanalysis has half of the variance at this period, and less below
_BURST_H, _BURSTINESS = 6, 0.5  # fluctuations come in spells; this is the spread of their log size
_ROUGH = 1.5  # measured records give 1.85 to 2.35, and reanalyses 0.3 to 1.2
_FITTED_DRAWS = 4
_FEWEST_STOPS = 50
_QUANTILES = np.linspace(0, 1, 201)


def can_restore(speed: pd.Series) -> bool:
    minutes = step_hours(speed) * 60
    whole = abs(minutes - round(minutes)) < 1e-6
    return minutes <= 10 or (whole and minutes <= _LONGEST_MINUTES + 1e-6)


def at_most_every(speed: pd.Series, step: timedelta) -> pd.Series:
    """The record itself, or its means over `step` if it is finer."""
    finer = speed.index[1] - speed.index[0] < step < speed.index[-1] - speed.index[0]
    return averaged(speed.index, speed.to_numpy(), step) if finer else speed


def looks_modelled(speed: pd.Series) -> bool | None:
    """Whether the hourly spectrum falls too steeply for measured wind; None if it cannot tell.

    The measure is the squared ratio of the mean absolute second and first differences.
    """
    hourly = at_most_every(speed, timedelta(hours=1))
    change = np.diff(hourly.to_numpy())
    bend = np.abs(np.diff(change))
    if abs(step_hours(hourly) - 1) > 1e-6 or np.count_nonzero(bend > 0) < 100:
        return None
    return bool((np.nanmean(bend) / np.nanmean(np.abs(change))) ** 2 < _ROUGH)


def restored(
    speed: pd.Series,
    modelled: bool,
    space: StateSpace,
    rng: np.random.Generator,
    pair: tuple[pd.Series, pd.Series] | None = None,
) -> pd.Series:
    """One draw of the 10-minute wind, in m/s, with the gaps of `speed`.

    `pair` is a long record like `speed`, and the measurement that it was corrected to.
    """
    hourly = at_most_every(speed, timedelta(hours=1))
    if pair is None or not can_restore(pair[1]):
        return from_modelled(hourly, rng) if modelled else from_measured(speed, rng)
    size, to_measured = fit_to_measured(pair[0], from_measured(pair[1], rng), space, rng)
    smooth, noise = _smooth_and_missing(hourly, rng, hourly)
    return to_measured(_stamped(hourly, smooth + size * noise))


def from_measured(
    speed: pd.Series, rng: np.random.Generator, size: float = WITHIN_STEP
) -> pd.Series:
    """A smooth curve through the means, plus noise that adds nothing to any of them.

    The noise is as strong as the changes between the five steps around imply.
    """
    if step_hours(speed) * 60 <= 10 + 1e-6:
        return at_most_every(speed, STEP)
    values, parts = _bridged(speed), _parts(speed)
    noise = _noise(rng, len(values) * parts, lambda f: f ** (-5 / 6)).reshape(-1, parts)
    means = noise.mean(axis=1)
    noise = (noise - _smooth(means, parts)) / np.diff(means).std()
    around = np.convolve(np.pad(np.diff(values) ** 2, 3, "edge"), [1, 2, 3, 3, 2, 1], "valid") / 12
    fine = (_smooth(values, parts) + size * np.sqrt(around)[:, None] * noise).clip(0)
    fine *= np.nan_to_num(ratio(values, fine.mean(axis=1)))[:, None]  # after the cut at 0
    return _stamped(speed, fine)


def from_modelled(
    speed: pd.Series, rng: np.random.Generator, size: float = MISSING_FROM_MODELS
) -> pd.Series:
    """Add the variance that a reanalysis lacks, and keep its distribution of speeds.

    This is the idea of the spectral correction of Larsen and others (2012).
    """
    smooth, noise = _smooth_and_missing(speed, rng, speed)
    fine = _stamped(speed, smooth + size * noise)
    return quantile_map(fine, speed)(fine)


def fit_to_measured(
    speed: pd.Series, measured: pd.Series, space: StateSpace, rng: np.random.Generator
) -> tuple[float, Callable[[pd.Series], pd.Series]]:
    """The size of what a record lacks, and the map that then gives the measured distribution.

    The size is that at which both stop the turbine equally often where they overlap. If the
    measurement has few stops, its lightest fifth of the time stands in for them.
    """
    overlap = speed[measured.index[0] : measured.index[-1]]
    draws = []
    for _ in range(_FITTED_DRAWS):
        smooth, noise = (
            _stamped(overlap, part) for part in _smooth_and_missing(overlap, rng, speed)
        )
        own = measured.reindex(smooth.index, method="nearest", tolerance=STEP / 2)
        draws.append(pd.concat([smooth, noise, own], axis=1, ignore_index=True).dropna())
    base, extra, real = (pd.concat(draws)[column] for column in range(3))

    def stops(values: pd.Series) -> int:
        return int(np.diff(space.working[space.encode(values)]).sum()) // 2

    def made(size: float) -> pd.Series:
        return quantile_map(rough := base + size * extra, real)(rough)

    if stops(real) < _FEWEST_STOPS:
        space = StateSpace(cut_in=max(real.quantile(0.2), 0.5), cut_out=None)
    wanted = stops(real)
    size = bisected(lambda size: stops(made(size)) > wanted, 0, 2)
    return size, quantile_map(base + size * extra, real)


def quantile_map(source: ArrayLike, target: ArrayLike) -> Callable[[pd.Series], pd.Series]:
    """The rising function that gives `source` the distribution of `target`.

    Past the highest source value it goes on in proportion.
    """
    shares = np.union1d(_QUANTILES, [0.998, 0.999, 0.9999])
    old, new = (np.nanquantile(np.asarray(values), shares) for values in (source, target))
    old, new = np.append(old, old[-1] * 10), np.append(new, new[-1] * 10)
    return lambda speed: pd.Series(np.interp(speed, old, new), speed.index, name="speed")


def _smooth_and_missing(
    speed: pd.Series, rng: np.random.Generator, whole: pd.Series
) -> tuple[Array, Array]:
    """Both over (step, part). The noise has its scale from the `whole` record."""
    values, parts, step_h = _bridged(speed), _parts(speed), step_hours(speed)
    smooth, per_hour = _smooth(values, parts), parts / step_h

    def missing(f: Array) -> Array:
        return np.asarray(f ** (-5 / 6) / np.hypot(1, 1 / (f * per_hour * _MODELS_RESOLVE_H)))

    noise = _noise(rng, smooth.size, missing)
    noise *= np.exp(
        _BURSTINESS
        * _noise(rng, smooth.size, lambda f: 1 / (1 + (f * per_hour * _BURST_H * 4) ** 2))
    )
    day = min(round(24 / step_h), len(whole) - 1)
    daily = np.nan_to_num((whole.diff(day) ** 2).mean()) ** 0.5
    growth = np.sqrt(0.5 + 0.5 * smooth.clip(0) / max(whole.mean(), 1e-9))
    return smooth, noise.reshape(smooth.shape) / noise.std() * daily * growth


def _parts(speed: pd.Series) -> int:
    """Into how many equal parts a step is cut, so that whole parts make 10 minutes."""
    minutes = round(step_hours(speed) * 60)
    return minutes // math.gcd(minutes, 10)


def _bridged(speed: pd.Series) -> Array:
    """The values with lines across the gaps, which `_stamped` opens again."""
    known = np.flatnonzero(speed.notna())
    return np.asarray(np.interp(np.arange(len(speed)), known, speed.to_numpy()[known]))


def _smooth(means: Array, parts: int) -> Array:
    """A curve over (step, part) that has each step's mean."""
    at, curve = (np.arange(len(means) * parts) + 0.5) / parts - 0.5, np.zeros((len(means), parts))
    for _ in range(3):
        curve += np.interp(at, np.arange(len(means)), means - curve.mean(axis=1)).reshape(-1, parts)
    return np.asarray(curve + (means - curve.mean(axis=1))[:, None])


def _noise(rng: np.random.Generator, steps: int, amplitude: Callable[[Array], Array]) -> Array:
    """Normal noise of variance 1, with this amplitude at f cycles a step."""
    length = 2 ** max(steps - 1, 255).bit_length()
    weight = np.append(0, amplitude(np.fft.rfftfreq(length)[1:]))
    noise = np.fft.irfft(weight * rng.standard_normal(2 * len(weight)).view(complex), length)
    return np.asarray(noise[:steps] / noise.std())


def _stamped(speed: pd.Series, fine: Array) -> pd.Series:
    """As 10-minute means. A stamp in the middle of its step, as MERRA-2 has, is taken as such."""
    first, second = microseconds(speed.index[:2]).tolist()
    step = second - first
    first -= step // 2 if first % step == step // 2 else 0
    values = np.where(speed.isna().to_numpy()[:, None], np.nan, fine).ravel()
    return at_most_every(
        on_steps(first, step // fine.shape[1], values, speed.index.tz and "UTC"), STEP
    )
