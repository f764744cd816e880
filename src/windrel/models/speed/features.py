"""What the speed model knows at a moment: the recent scores, the hour and the season.

Saved models hold coefficients for exactly these columns: a change needs a new format version.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from windrel.core.arrays import Array

LEADS = 24  # steps forecast at once
_MEANS = (3, 6, 12, 24, 48, 120, 360, 1_440)  # steps
_DAYS = 10  # in the recent daily profile
_KNOTS = np.array([-1.6, -0.9, -0.3, 0.4, 1.1], np.float32)


def reach(day: int) -> int:
    """How many steps of the past are read, with `day` steps in a day."""
    return max(_DAYS * day, *_MEANS) + 1


def filled(scores: Array, day: int) -> Array:
    """With a quiet past before the start, and with gaps that fade from the last score to 0."""
    position = np.arange(len(scores))
    last = np.maximum.accumulate(np.where(np.isnan(scores), -1, position))
    held = np.nan_to_num(scores[last] * (last >= 0)) * np.exp((last - position) / max(day, 6))
    return np.append(np.full(reach(day), held[0]), held).astype(np.float32)


def _waves(phase: Array, count: int) -> list[Array]:
    angle = (2 * np.pi * phase).astype(np.float32)
    return [f(k * angle) / k**0.5 for k in range(1, count + 1) for f in (np.sin, np.cos)]


def _crossed(first: Sequence[Array], second: Sequence[Array]) -> list[Array]:
    return [one * other for one in first for other in second]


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
    lags = [back(steps) for steps in range(LEADS + 2)]
    changes = [later - earlier for later, earlier in pairwise(lags)]
    if scores.ndim == 1:
        sums = np.cumsum(scores, dtype=float)
        means = [((sums[at] - sums[at - n]) / n).astype(np.float32) for n in _MEANS]
    else:
        means = [scores[-n:].mean(axis=0) for n in _MEANS]
    sizes = np.cumsum(np.abs(changes), axis=0)
    rough = [np.sqrt(sizes[n - 1] / n) for n in (1, 3, 8, 24)]
    bends = [np.abs(changes[0] - changes[1]) ** 0.5]
    hats = [
        np.maximum(1 - np.abs(now.clip(*_KNOTS[[0, -1]] * 1.5) - knot) / 0.7, 0) for knot in _KNOTS
    ]
    hours = np.broadcast_to(hours, now.shape)
    daily = _waves(hours % 24 / 24, 6) if day > 1 else []
    yearly = _waves(hours / 8_765.82 % 1, 3) if seasons else []
    calendar = [*daily, *yearly, *_crossed(daily[:10], yearly[:4])]

    ahead = range(LEADS + 1) if day >= LEADS else range(0)
    profile = [sum(back(k * day - lead) for k in range(1, _DAYS + 1)) / _DAYS for lead in ahead]
    profile = [each - profile[0] for each in profile[1:]]
    push = [changes[0] * 3, changes[1] * 3, now - means[3], means[3]]
    columns = [
        10 * now,
        30 * (now - means[5]),
        *hats,
        *(3 * each for each in changes),
        *means,
        *profile,
        *calendar,
        *rough,
    ]
    columns += _crossed(
        push, [*daily[:8], *yearly[:2], *_crossed(daily[:4], yearly[:2]), *hats, rough[0], rough[2]]
    )
    columns += _crossed(hats, [*daily[:4], *yearly[:2]])
    spread = [
        now,
        *hats,
        *rough,
        *bends,
        changes[0],
        now - means[3],
        np.abs(now - means[3]),
        means[5],
        *daily[:8],
        *yearly[:4],
        *_crossed(daily[:4], [*yearly[:2], now]),
    ]
    one = np.ones_like(now)
    return now[:, None], np.array([one, *columns], "f4").T, np.array([one, *spread], "f4").T
