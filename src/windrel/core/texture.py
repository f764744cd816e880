"""The fine texture of a record, which tells how it was made: its roughness and its rounding."""

from datetime import timedelta

import numpy as np
import pandas as pd

from windrel.core.series import at_most_every

FEWEST_VALUES = 10  # different ones; fewer are no real wind
_FEWEST_BENDS = 100
_FINE_STEP = timedelta(minutes=10)


def rounding_unit(speed: pd.Series) -> float:
    """The usual distance between neighbouring values in m/s, such as 0.51 for whole knots."""
    values = np.unique(speed.dropna().to_numpy().round(6))
    if len(values) < 3:
        return 0.0
    return float(np.median(np.diff(values)))


def mean_change(speed: pd.Series) -> float:
    """The mean absolute change from one step to the next, in m/s; NaN without any."""
    return float(speed.diff().abs().mean())


def roughness(speed: pd.Series) -> float | None:
    """r = (mean |second difference| / mean |first difference|)^2, or None for too few values.

    It is 0 for a straight line, 2 for a random walk and 3 for independent values. Rounding to a
    unit u adds the variance u^2 / 12 to each value, which is taken out again as if it were normal.
    """
    bends = speed.diff().diff().abs()
    if (bends > 0).sum() < _FEWEST_BENDS:
        return None
    from_rounding = 2 / np.pi * rounding_unit(speed) ** 2 / 12
    first = mean_change(speed) ** 2 - 2 * from_rounding
    second = float(bends.mean()) ** 2 - 6 * from_rounding
    if first <= 0:
        return None
    return max(second / first, 0.0)


def ten_minute_roughness(speed: pd.Series) -> float | None:
    """The roughness of 10-minute means, for a record that is at least so fine."""
    if speed.index[1] - speed.index[0] > _FINE_STEP:
        return None
    return roughness(at_most_every(speed, _FINE_STEP))
