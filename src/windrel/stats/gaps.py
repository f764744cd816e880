"""Short gaps, which end neither a stop nor a wait."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, stretches
from windrel.core.series import step_hours

_LONGEST_H = 1
_LONGEST_STEPS = 2  # if that is longer


def short_gaps(values: pd.Series) -> Array:
    """Which steps lie in a gap of up to an hour or two steps, with a value on both sides."""
    missing = values.isna().to_numpy()
    starts, lengths = stretches(missing)
    longest = max(int(_LONGEST_H / step_hours(values) + 1e-6), _LONGEST_STEPS)
    is_short = (lengths <= longest) & (starts > 0) & (starts + lengths < len(values))
    found = np.zeros(len(values), bool)
    found[missing] = np.repeat(is_short, lengths)
    return found


def bridged(values: pd.Series) -> pd.Series:
    """With a line across each short gap, so that it is below any limit that both sides are."""
    short = short_gaps(values)
    if not short.any():
        return values
    known = np.flatnonzero(values.notna())
    filled = values.to_numpy(copy=True)
    filled[short] = np.interp(np.flatnonzero(short), known, filled[known])
    return pd.Series(filled, values.index, name=values.name)
