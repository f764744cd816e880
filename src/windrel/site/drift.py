"""Find and remove a trend or a step in a long reference, which no real climate would show."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import warn

_FEWEST_MONTHS = 48
_LEAST_SIDE = 12  # A step needs this many months before it and after it.
# A drift must be this large and this many standard errors. Among the long records of
# docs/benchmarks.md, whole or in pieces, the weather alone does not reach both.
_LEAST_CHANGE = 0.08
_LEAST_SIGNIFICANCE = 4.5


def without_drift(reference: pd.Series) -> pd.Series:
    """The reference, with any clear trend or step in its monthly means divided out.

    Each month's mean is compared with that of its calendar month, in logarithms. A straight line
    and a step at each month are fitted to these anomalies, and the best fit is judged.
    """
    month = np.asarray(reference.index.year * 12 + reference.index.month - 1)
    monthly = reference.groupby(month).agg(["mean", "count"])
    monthly = monthly[(monthly["count"] >= 0.5 * monthly["count"].max()) & (monthly["mean"] > 0)]
    if len(monthly) < _FEWEST_MONTHS:
        return reference
    months = monthly.index.to_numpy()
    anomaly = _less_calendar_means(np.log(monthly[["mean"]].to_numpy()), months)[:, 0]

    steps = months[_LEAST_SIDE : 1 - _LEAST_SIDE]
    shapes = _less_calendar_means(_shapes(months, months, steps), months)
    sizes = anomaly @ shapes / (shapes**2).sum(axis=0)
    residuals = anomaly[:, None] - sizes * shapes
    best = int((residuals**2).sum(axis=0).argmin())
    error = _long_run_std(residuals[:, best]) / np.sqrt((shapes[:, best] ** 2).sum())
    if abs(sizes[best]) < max(_LEAST_CHANGE, _LEAST_SIGNIFICANCE * error):
        return reference

    change = np.expm1(sizes[best])
    if best == 0:
        found = f"a trend of {change:+.0%} over its span"
    else:
        year, in_year = divmod(int(steps[best - 1]), 12)
        found = f"a step of {change:+.0%} about {year}-{in_year + 1:02}"
    warn(
        f"The reference has {found}, more than the weather explains. That was taken out, which "
        "makes the long-term mean less sure. Prefer another reference, or a steady `period`."
    )
    every_month, which = np.unique(month, return_inverse=True)
    drift = sizes[best] * _shapes(every_month, months, steps)[:, best]
    return reference * np.exp(-drift)[which]


def _shapes(at: Array, months: Array, steps: Array) -> Array:
    """The shapes that a drift may have: a straight line, and each step.

    Each is a column that rises from 0 to 1.
    """
    line = (at - months[0]) / (months[-1] - months[0])
    return np.column_stack([line, at[:, None] >= steps])


def _less_calendar_means(columns: Array, months: Array) -> Array:
    frame = pd.DataFrame(columns)
    return np.asarray(frame - frame.groupby(months % 12).transform("mean"))


def _long_run_std(residuals: Array) -> float:
    """The standard deviation, widened since a windy month tends to follow a windy one."""
    memory = max(residuals[1:] @ residuals[:-1] / max(residuals @ residuals, 1e-12), 0)
    return float(residuals.std(ddof=13) * np.sqrt((1 + memory) / (1 - memory)))
