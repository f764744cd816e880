"""Whether a reading, taken as a whole, can be wind."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import InputError, Question, listing
from windrel.core.names import MAX_SPEED
from windrel.sources.files.units import UNITS

_FEWEST = 12  # Fewer values than this are not judged as a whole.
_MOST_WRONG = 0.05
# The windiest known place, Cape Denison, averages 19 m/s. Hardly any other site passes 13.
_HIGHEST_MEAN = 22
_HIGHEST_UNSTATED_MEAN = 15
_HIGHEST_STORM_MEAN = 35
_LOWEST_MEAN = 0.2
_USUAL_MEAN = 5
_HIGHEST_SHARE = 1.1
_OUTPUT = re.compile(r"(?i)factor|\bcf\b|power|output|share|generation")


def check_is_wind(speed: pd.Series, facts: Mapping[str, Any], max_speed: float) -> None:
    """Raise, naming the likely cause, if the column or the unit must be wrong."""
    values = speed.dropna().to_numpy()
    name = facts["speed_column"]
    unit = facts["unit"]
    if len(values) < _FEWEST:
        return

    # One or two values that recur are codes for "no value", and do not count.
    def many(wrong: Array) -> bool:
        return bool(
            wrong.mean() > _MOST_WRONG and wrong.sum() > 3 and len(np.unique(values[wrong])) > 2
        )

    if many(values < -0.5):
        raise InputError(
            f"{(values < 0).mean():.0%} of {name!r} is negative, so it is likely a component of "
            "the wind or another element. Name the speed's column with `speed`, or both "
            "components with `u` and `v`."
        )
    if values.max() <= _HIGHEST_SHARE and _OUTPUT.search(name):
        raise InputError(
            f"{name!r} lies between 0 and 1, so it is an output and no wind speed. Name it with "
            "`power` (--power) instead."
        )
    high = values > max(max_speed, MAX_SPEED)
    mean = (
        values[(values >= 0) & (many(high) | ~high)].mean()
        if ((values >= 0) & (many(high) | ~high)).any()
        else _USUAL_MEAN
    )
    lasting = speed.index[-1] - speed.index[0] >= pd.Timedelta(days=7)
    top = (
        _HIGHEST_STORM_MEAN
        if not lasting
        else _HIGHEST_UNSTATED_MEAN
        if facts["unit_assumed"]
        else _HIGHEST_MEAN
    )
    if not many(high) and (
        max_speed > MAX_SPEED or (_LOWEST_MEAN * lasting * (mean > 0) <= mean <= top)
    ):
        return
    text = (
        f"Read in {unit}, {name!r} has a mean of {mean:.3g} m/s"
        + (f", with {high.mean():.0%} above {max(max_speed, MAX_SPEED):g}" if many(high) else "")
        + ", which no site has."
    )
    written = values / UNITS[unit]
    if 330 < np.quantile(written, 0.99) <= 360 and np.median(written) > 100:
        raise InputError(f"{text} It looks like a direction. Name the speed's column with `speed`.")
    # The usual units come first, so that an odd one is offered only where none of them fits.
    fitting = [
        each
        for each in UNITS
        if 1.5 < mean * UNITS[each] / UNITS[unit] < _HIGHEST_UNSTATED_MEAN and each != unit
    ]
    fitting.sort(
        key=lambda each: (
            each in ("ft/s", "0.1 knots"),
            abs(np.log(mean * UNITS[each] / UNITS[unit] / _USUAL_MEAN)),
        )
    )
    if not fitting:
        raise InputError(f"{text} The column is likely wrong: name the speed's with `speed`.")
    raise Question(
        f"{text} The unit is likely wrong, or else the column. It could be {listing(fitting)}.",
        ({"unit": each} for each in fitting),
        "Look it up, and give it as in {}.",
    )
