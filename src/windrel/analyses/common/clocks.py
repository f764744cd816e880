"""A record's clock, as the `sites` table states it."""

from contextlib import suppress
from datetime import timedelta

import numpy as np
import pandas as pd

from windrel.sources.files.options import time_zone


def ahead_of_utc(clock: str, lon: float) -> float | None:
    """The hours by which the stamps are ahead of UTC, or None if that is not known."""
    if clock == "local solar time":
        return None if np.isnan(lon) else ((lon + 180) % 360 - 180) / 15
    with suppress(ValueError):
        return (
            float(time_zone(clock).utcoffset(None) / timedelta(hours=1))
            if clock.startswith("UTC")
            else None
        )
    return None


def step_starts(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Without a zone. A stamp in the middle of its step, as MERRA-2 has, goes to its start."""
    step, times = times[1] - times[0], times.tz_localize(None)
    return times - step / 2 if times[0] - times[0].floor(step) == step / 2 else times
