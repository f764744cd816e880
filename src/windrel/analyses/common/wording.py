"""Numbers as a reader sees them."""

from typing import Any

import numpy as np
import pandas as pd

NONE = "\u2013"


def shown(value: Any, form: str = ".3g") -> str:
    if value is None or pd.isna(value):
        return NONE
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if form.endswith(".1f") and 0 < value < 0.05:  # not nothing
        form = ".1g"
    return f"{value:,.0f}" if form == ".3g" and abs(value) >= 1_000 else format(value, form)
