"""Statistics of the speeds, and their Weibull law."""

import numpy as np
import pandas as pd

from windrel.arrays import Array, ratio
from windrel.errors import warn

BIN_WIDTH = 0.5  # m/s


def weibull(speeds: Array) -> tuple[float, float]:
    """Scale (m/s) and shape by maximum likelihood on the positive speeds, with location 0.

    The shape k solves sum(v^k ln v) / sum(v^k) - 1 / k = mean(ln v), and the scale is
    mean(v^k)^(1 / k). Both are NaN unless two positive speeds differ.
    """
    logs = np.log(speeds[speeds > 0])
    if logs.size < 2 or logs.min() == logs.max():
        return np.nan, np.nan
    top = logs.max()
    logs -= top  # so that no power overflows
    mean, shape = logs.mean(), np.pi / np.sqrt(6) / logs.std()
    for _ in range(200):
        power = np.exp(shape * logs)
        total, weighted = power.sum(), power * logs
        first, second = weighted.sum() / total, (weighted * logs).sum() / total
        step = (first - 1 / shape - mean) / (second - first**2 + shape**-2)
        if abs(step) < 1e-10 * shape:
            break
        shape = max(shape - step, shape / 2)
    return float(np.exp(top + np.log(total / len(logs)) / shape)), float(shape)


def statistics(speed: pd.Series) -> dict[str, float]:
    """`std` uses n - 1; skewness and kurtosis are plain moment ratios (3 for a normal law)."""
    values = speed.dropna().to_numpy()
    centred = (values - values.mean()) * (values.min() < values.max())
    squares = centred * centred
    variance = squares.mean()
    scale, shape = weibull(values)
    zeros = int((values == 0).sum())
    if zeros:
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
