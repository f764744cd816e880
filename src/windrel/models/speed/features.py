"""What the speed model knows at a moment: the recent scores, the hour and the season.

Saved models hold coefficients for exactly these columns: a change needs a new format version.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from windrel.core.arrays import Array

LEADS = 24  # steps forecast at once
_MEAN_SPANS = (3, 6, 12, 24, 48, 120, 360, 1_440)  # steps, over which recent means are taken
_ROUGHNESS_SPANS = (1, 3, 8, 24)  # steps, over which the size of recent changes is averaged
_PROFILE_DAYS = 10  # that make the recent daily profile
_HOURS_IN_YEAR = 8_765.82
# Scores at which the tent functions peak, from a near calm to a strong wind, and their half width.
_TENT_PEAKS = np.array([-1.6, -0.9, -0.3, 0.4, 1.1], np.float32)
_TENT_WIDTH = 0.7
# One ridge penalty serves all columns, so a column that is scaled up is shrunk less. The present
# score and its departure from the mean must hardly be shrunk, and changes are small numbers.
_SCORE_SCALE = 10
_DEPARTURE_SCALE = 30
_CHANGE_SCALE = 3


def reach(day: int) -> int:
    """How many steps of the past are read, with `day` steps in a day."""
    return max(_PROFILE_DAYS * day, *_MEAN_SPANS) + 1


def filled(scores: Array, day: int) -> Array:
    """With a quiet past before the start, and with gaps that fade from the last score to 0."""
    position = np.arange(len(scores))
    last_known = np.maximum.accumulate(np.where(np.isnan(scores), -1, position))
    last_score = np.where(last_known >= 0, scores[last_known], 0)
    fading = last_score * np.exp((last_known - position) / max(day, 6))
    return np.append(np.full(reach(day), fading[0]), fading).astype(np.float32)


def features(
    scores: Array, at: Array, hours: Array, day: int, seasons: bool
) -> tuple[Array, Array, Array]:
    """The score, and the columns for the mean and the spread of what follows, at the steps `at`.

    `scores` is over (step), or over (step, path) with a single `at`. The `hours` since 1970 go
    with `at`.
    """
    first = int(at.min()) - reach(day)
    scores = scores[first : at.max() + 1]
    at = at - first

    def back(steps: int) -> Array:
        return np.ravel(scores[at - steps])

    now = back(0)
    changes = [later - earlier for later, earlier in pairwise(map(back, range(LEADS + 2)))]
    means = _recent_means(scores, at)
    summed_changes = np.cumsum(np.abs(changes), axis=0)
    roughness = {span: np.sqrt(summed_changes[span - 1] / span) for span in _ROUGHNESS_SPANS}
    tents = _tents(now)
    hours = np.broadcast_to(hours, now.shape)
    # Each harmonic has a sine and a cosine, so `daily[:4]` is the first two harmonics.
    daily = _harmonics(hours % 24 / 24, 6) if day > 1 else []
    yearly = _harmonics(hours / _HOURS_IN_YEAR % 1, 3) if seasons else []
    above_short_mean = now - means[24]

    # How far a trend carries on depends on the time, the level and the roughness.
    trends = [changes[0] * _CHANGE_SCALE, changes[1] * _CHANGE_SCALE, above_short_mean, means[24]]
    circumstances = [*daily[:8], *yearly[:2], *_products(daily[:4], yearly[:2]), *tents]
    circumstances += [roughness[1], roughness[8]]
    one = np.ones_like(now)
    for_mean = [
        one,
        _SCORE_SCALE * now,
        _DEPARTURE_SCALE * (now - means[120]),
        *tents,
        *(_CHANGE_SCALE * change for change in changes),
        *means.values(),
        *_daily_profile(back, day),
        *daily,
        *yearly,
        *_products(daily[:10], yearly[:4]),
        *roughness.values(),
        *_products(trends, circumstances),
        *_products(tents, [*daily[:4], *yearly[:2]]),
    ]
    for_spread = [
        one,
        now,
        *tents,
        *roughness.values(),
        np.abs(changes[0] - changes[1]) ** 0.5,
        changes[0],
        above_short_mean,
        np.abs(above_short_mean),
        means[120],
        *daily[:8],
        *yearly[:4],
        *_products(daily[:4], [*yearly[:2], now]),
    ]
    return now[:, None], np.array(for_mean, np.float32).T, np.array(for_spread, np.float32).T


def _recent_means(scores: Array, at: Array) -> dict[int, Array]:
    if scores.ndim == 2:
        return {span: scores[-span:].mean(axis=0) for span in _MEAN_SPANS}
    sums = np.cumsum(scores, dtype=float)
    return {span: ((sums[at] - sums[at - span]) / span).astype(np.float32) for span in _MEAN_SPANS}


def _tents(score: Array) -> list[Array]:
    """Triangles that are 1 at their peak. A sum of them bends with the level of the wind."""
    within = score.clip(1.5 * _TENT_PEAKS[0], 1.5 * _TENT_PEAKS[-1])
    return [np.maximum(1 - np.abs(within - peak) / _TENT_WIDTH, 0) for peak in _TENT_PEAKS]


def _daily_profile(back: Callable[[int], Array], day: int) -> list[Array]:
    """How the score changed from this time of day to each lead, on average over the last days."""
    if day < LEADS:
        return []
    days = range(1, _PROFILE_DAYS + 1)
    profile = []
    for lead in range(LEADS + 1):
        profile.append(sum(back(ago * day - lead) for ago in days) / _PROFILE_DAYS)
    return [np.asarray(later - profile[0]) for later in profile[1:]]


def _harmonics(phase: Array, count: int) -> list[Array]:
    """The higher ones are made smaller, so that the penalty shrinks them more."""
    angle = (2 * np.pi * phase).astype(np.float32)
    waves = []
    for order in range(1, count + 1):
        waves.append(np.sin(order * angle) / order**0.5)
        waves.append(np.cos(order * angle) / order**0.5)
    return waves


def _products(first: Sequence[Array], second: Sequence[Array]) -> list[Array]:
    return [one * other for one in first for other in second]
