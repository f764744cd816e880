"""Wind droughts, from a Series of output."""

import numpy as np
import pandas as pd

from windrel.analyses.droughts import ANALYSIS
from windrel.analyses.droughts.counting import drought_tables
from windrel.api.checking import on_regular_index
from windrel.core.errors import InputError
from windrel.core.series import step_starts

_MOST_OUTPUT = 1.5  # of capacity; a turbine can pass its rating a little


def find_droughts(output: pd.Series) -> pd.DataFrame:
    """How long the output stays below 5%, 10% and 20% of capacity.

    By the rule `always_below`, a drought is a run of steps that are all below the threshold. By
    `mean_below` it is the longest stretch whose mean is below it, so a short breeze does not end it
    (Ohlendorf and Schill, 2020). A gap of up to an hour, or two steps, is bridged, and a longer one
    ends a drought. Each year's longest is found within that calendar year.

    Args:
        output: The power as a share of capacity, on a time index. Gaps may be NaN or absent rows.

    Returns:
        The `droughts` table, with a row for each `threshold` and `rule`: the hours in a usual year
        (`yearly_h`), once in ten years (`ten_year_h`) and at worst (`longest_h`, from
        `longest_start`), and the `store_h` hours of capacity that would have bridged every one.
        A figure that the record is too short for is NaN.

    Raises:
        InputError: If the Series cannot be used. The message says why.
    """
    output = on_regular_index(output, "output").replace([np.inf, -np.inf], np.nan)
    if output.isna().all():
        raise InputError("`output` has no values.")
    if not -0.5 < output.min() <= output.max() <= _MOST_OUTPUT:
        raise InputError(
            f"`output` runs from {output.min():.4g} to {output.max():.4g}, but must be a share of "
            "capacity. Divide it by the rated power, and make codes for missing values NaN."
        )
    summary, _ = drought_tables(output.clip(0).set_axis(step_starts(output.index)))
    return ANALYSIS.tables["droughts"].arranged(summary).drop(columns="basis")
