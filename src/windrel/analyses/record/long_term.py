"""Correct a short measurement to the long term, with a long record from nearby."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, warn
from windrel.core.months import missing_months
from windrel.core.series import SECOND, microseconds
from windrel.models.restoring import at_most_every, quantile_map

LEAST_OVERLAP_H = 90 * 24
LEAST_CORRELATION = 0.7
_WIDEST_LAG_H = 15  # past every time zone


class Corrected(NamedTuple):
    """The long record as the site would have measured it, and how far the site's clock is ahead."""

    speed: pd.Series
    lag: pd.Timedelta
    row: dict[str, float]

    def on_its_clock(self, measured: pd.Series) -> pd.Series:
        times = measured.index.tz_localize(None) - self.lag
        return measured.set_axis(times.tz_localize(self.speed.index.tz))


def corrected(measured: pd.Series, reference: pd.Series) -> Corrected:
    """Measure, correlate and predict, by matching quantiles.

    The lag is that at which the two correlate best. On their overlap, each quantile of the
    reference is then mapped to that of the measurement's means over the same steps. Unlike a
    regression line, this keeps the share of calms.
    """
    own, theirs = (each.index[1] - each.index[0] for each in (measured, reference))
    step = max(own, theirs, pd.Timedelta(hours=1))
    reference = at_most_every(reference, step)
    parts = max(round(step / own), 1)
    # Each value is the mean over the step that begins at its stamp.
    means = measured[::-1].rolling(parts, min_periods=-(-parts // 2)).mean().to_numpy()[::-1]
    starts = microseconds(reference.index.floor(step)) - microseconds(measured.index[:1])[0]
    width, reach = own // pd.Timedelta(1, "us"), _WIDEST_LAG_H * 3_600 * SECOND
    near = (starts > -reach) & (starts < len(means) * width + reach)
    starts, values = starts[near], reference.to_numpy()[near]

    def pairs(lag: int) -> Array:
        at = (starts + lag + (width - 1) // 2) // width
        both = np.array(
            [values, np.where((at >= 0) & (at < len(means)), means.take(at, mode="clip"), np.nan)]
        )
        return both[:, ~np.isnan(both).any(axis=0)]

    hours = step / pd.Timedelta(hours=1)
    if (overlap := pairs(0).shape[1] * hours) < LEAST_OVERLAP_H:
        spans = [
            f"{each.index[0]:%Y-%m-%d} to {each.index[-1]:%Y-%m-%d}"
            for each in (measured, reference)
        ]
        raise InputError(
            f"The measurement ({spans[0]}) and its `reference` ({spans[1]}) share "
            f"{overlap / 24:.0f} days of data, and {LEAST_OVERLAP_H // 24} are needed. Use "
            "another reference or `period`, or none."
        )
    stride = max(width, 600 * SECOND)
    lags = np.arange(-(reach // stride), reach // stride + 1) * stride
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = np.nan_to_num([np.corrcoef(pairs(lag))[0, 1] for lag in lags])
    lag, correlation = int(lags[correlations.argmax()]), float(correlations.max())
    if correlation < LEAST_CORRELATION:
        raise InputError(
            f"The measurement and its `reference` correlate at only {correlation:.2f} at the best "
            f"clock offset, and {LEAST_CORRELATION} is needed. Check the reference's place and "
            "the dates, or use none."
        )
    if lacking := missing_months(
        measured[: reference.index[-1].tz_localize(None).tz_localize(measured.index.tz)]
    ):
        warn(
            f"The overlap with the reference lacks {lacking}, so the correction may not hold then."
        )
    overlapping = pairs(lag)
    speed = quantile_map(overlapping[0], overlapping[1])(reference)
    row = {
        "overlap_h": overlapping.shape[1] * hours,
        "lag_h": lag / (3_600 * SECOND),
        "correlation": correlation,
    }
    return Corrected(
        speed,
        pd.Timedelta(lag, "us"),
        row | {"short_mean": measured.mean(), "long_mean": speed.mean()},
    )
