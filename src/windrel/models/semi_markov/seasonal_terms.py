"""What the seasonal model knows at each step, as groups of regression features.

The terms fall into three parts, so that the simulator can tabulate two of them and compute the
third once per sojourn: the present and previous sojourn, the calendar, and the recent past.
Saved models hold coefficients for exactly these columns: a change needs a new format version.
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.series import SECOND, microseconds
from windrel.models.simulation.compiled import compiled, inlined, u64

AGES = 128  # older sojourns count as this old
PREVIOUS_DURATIONS = 24
SEASONS = 73  # of five days
CELLS = SEASONS * 24
DEPTH = 32  # sojourns remembered
RING = 64
WINDOWS = (2, 8, DEPTH)  # sojourns in the three indexes
RECENT = 1 + 3 * len(WINDOWS)
FADE = 1 / np.sqrt(np.arange(1, AGES + 1))  # of the recent past, as the present sojourn ages

Terms = tuple[Array, Array]  # features over the last axis, and the group of each


def calendar_cells(times: pd.DatetimeIndex) -> Array:
    """season x 24 + hour, on the record's own clock, or in UTC if it has a zone."""
    hours = microseconds(times) // (3_600 * SECOND)
    year = HOURS_PER_YEAR - 0.18  # the Gregorian mean, so that seasons never drift
    return np.asarray((hours % year * SEASONS // year) * 24 + hours % 24, np.int64)


def _hats(values: Array, knots: tuple[int, ...]) -> Array:
    """Piecewise linear functions of log(value), each 1 at its own knot."""
    peaks = np.eye(len(knots))
    return np.stack([np.interp(np.log(values), np.log(knots), peak) for peak in peaks], axis=-1)


def _waves(phase: Array, harmonics: range) -> Array:
    """Sines and cosines, damped with their frequency so that the prior favours smooth cycles."""
    pairs = [f(2 * np.pi * k * phase) / k for k in harmonics for f in (np.sin, np.cos)]
    return np.stack(pairs, axis=-1)


def _crossed(first: Array, second: Array) -> Array:
    product: Array = first[..., :, None] * second[..., None, :]
    return product.reshape(*product.shape[:-2], -1)


def _joined(*groups: Array) -> Terms:
    member = np.repeat(np.arange(len(groups)), [group.shape[-1] for group in groups])
    return np.concatenate(groups, axis=-1).astype(np.float32), member


@cache
def sojourn_terms() -> Terms:
    """Over (trend, previous duration, backward time). Trend 0, 1, 2 is a fall, unknown, a rise."""
    trend, previous, backward = np.indices((3, PREVIOUS_DURATIONS + 1, AGES))
    sign = (trend - 1.0)[..., None]
    known = (trend != 1)[..., None]
    age = _hats(backward + 1, (1, 2, 3, 5, 9, 18, 40, AGES))
    before = _hats(np.maximum(previous, 1), (1, 2, 4, 9, PREVIOUS_DURATIONS))
    before = (before - before.mean(axis=-1, keepdims=True)) * known
    slope = (1 - np.log(np.maximum(previous, 1)) / np.log(4))[..., None] * known
    both = slope * _hats(backward + 1, (1, 2, 4, 9, 24))
    return _joined(np.ones_like(sign), age, sign * age, before, sign * before, both, sign * both)


@cache
def calendar_terms() -> Terms:
    """Over (trend, calendar cell)."""
    trend, cell = np.indices((3, CELLS))
    sign = (trend - 1.0)[..., None]
    day = cell % 24 / 24
    year = (cell // 24 + 0.5) / SEASONS
    daily = _waves(day, range(1, 6))
    yearly = _waves(year, range(1, 3))
    return _joined(
        daily,
        yearly,
        _waves(year, range(3, 7)),
        _crossed(daily[..., :8], yearly[..., :2]),
        _crossed(daily[..., :4], yearly[..., 2:]),
        sign * daily[..., :6],
        sign * yearly[..., :2],
    )


def recent_groups() -> Array:
    """The groups of the recent-past features, first lasting and then fading."""
    once = np.array([0, *[1, 2, 3] * len(WINDOWS)])
    return np.append(once, once + once.max() + 1)


@inlined
def _window(
    state: int, weighted: Array, elapsed: Array, newest: int, count: int
) -> tuple[Any, Any, Any]:
    one = np.float32(count > 0)
    here = u64(newest) % u64(RING)
    there = u64(newest - count) % u64(RING)
    steps = np.float32(max(elapsed[here] - elapsed[there], 1))
    pull = np.float32(weighted[here] - weighted[there]) / steps - np.float32(state) * one
    pull = min(max(pull, np.float32(-4)), np.float32(4))
    pace = np.float32(4) * np.sqrt(np.float32(count) / steps) - np.float32(2) * one
    return pull, abs(pull) - np.float32(0.7) * one, pace


@inlined
def recent_past(
    state: int, previous: int, weighted: Array, elapsed: Array, newest: int, known: int
) -> tuple[Any, ...]:
    """The last jump, and for each window: index minus state, its size, and the pace of change.

    Each is bounded, roughly centred, and 0 with no known past. `weighted` and `elapsed` are rings
    of running sums of state x duration and of duration, whose last `known` sojourns are real.
    """
    jump = np.float32(min(max(state - previous, -3), 3) * (known > 0))
    a, b, c = _window(state, weighted, elapsed, newest, min(WINDOWS[0], known))
    d, e, f = _window(state, weighted, elapsed, newest, min(WINDOWS[1], known))
    g, h, i = _window(state, weighted, elapsed, newest, min(WINDOWS[2], known))
    return jump, a, b, c, d, e, f, g, h, i


def recent_terms(state: Array, duration: Array, depth: Array) -> Array:
    """`recent_past` for every run of a record."""
    terms = np.empty((len(state), RECENT), np.float32)
    _fill_recent(terms, state, duration, depth, *np.zeros((2, RING), np.int64))
    return terms


@compiled
def _fill_recent(
    terms: Array, state: Array, duration: Array, depth: Array, weighted: Array, elapsed: Array
) -> None:
    for run in range(len(state)):
        known = max(depth[run], 0)
        past = recent_past(state[run], state[run - 1], weighted, elapsed, run, known)
        for feature in range(RECENT):
            terms[run, feature] = past[feature]
        weighted[(run + 1) % RING] = weighted[run % RING] + state[run] * duration[run]
        elapsed[(run + 1) % RING] = elapsed[run % RING] + duration[run]
