"""Statistics of the speeds, and their Weibull law."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.errors import warn

BIN_WIDTH = 0.5  # m/s
_MOST_ROUNDS = 100
_MANY_ZEROS = 0.02  # of all speeds; fewer hardly move the Weibull fit


def weibull(speeds: Array) -> tuple[float, float]:
    """Scale (m/s) and shape by maximum likelihood on the positive speeds, with location 0.

    The shape k solves sum(v^k ln v) / sum(v^k) - 1 / k = mean(ln v), and the scale is
    mean(v^k)^(1 / k) (Cohen, 1965). Both are NaN unless two positive speeds differ.
    """
    values, counts = np.unique(speeds[speeds > 0], return_counts=True)
    if values.size < 2:
        return np.nan, np.nan
    logs, share = np.log(values / values[-1]), counts / counts.sum()  # so that no power overflows

    # Newton's method, since importing scipy.optimize takes longer than reading a site.
    mean_log = (share * logs).sum()
    shape = -1 / mean_log  # the first term is negative, so the root lies above this
    for _ in range(_MOST_ROUNDS):
        weights = share * np.exp(shape * logs)
        weights /= weights.sum()
        tilted_mean = (weights * logs).sum()
        slope = (weights * (logs - tilted_mean) ** 2).sum() + 1 / shape**2
        step = (tilted_mean - 1 / shape - mean_log) / slope
        shape = max(shape - step, shape / 2)
        if abs(step) <= 1e-13 * shape:
            break
    return float(values[-1] * (share * np.exp(shape * logs)).sum() ** (1 / shape)), float(shape)


def statistics(speed: pd.Series) -> dict[str, float]:
    """`std` uses n - 1; skewness and kurtosis are plain moment ratios (3 for a normal law)."""
    values = speed.dropna().to_numpy()
    centred = (values - values.mean()) * (values.min() < values.max())
    squares = centred * centred
    variance = squares.mean()
    scale, shape = weibull(values)
    zeros = int((values == 0).sum())
    if zeros >= _MANY_ZEROS * len(values):
        warn(
            f"{zeros:,} speeds ({zeros / len(values):.2%}) are exactly 0; the Weibull "
            "fit leaves them out."
        )
    return {
        "mean": values.mean(),
        "std": float(ratio(squares.sum(), len(values) - 1) ** 0.5),
        "skewness": float(ratio((squares * centred).mean(), variance**1.5)),
        "kurtosis": float(ratio((squares * squares).mean(), variance**2)),
        "min": values.min(),
        "max": values.max(),
        "weibull_scale": scale,
        "weibull_shape": shape,
        "zero_share": zeros / len(values),
    }


def histogram(speed: pd.Series) -> dict[str, Array]:
    values = speed.dropna().to_numpy()
    # Bins finer than the record's own resolution would be empty by turns.
    width = 1.0 if (values[:5_000] % 1 == 0).all() else BIN_WIDTH
    count = np.bincount((values / width).astype(int))
    lower = np.arange(len(count)) * width
    return {
        "lower": lower,
        "upper": lower + width,
        "count": count,
        "density": count / len(values) / width,
    }
