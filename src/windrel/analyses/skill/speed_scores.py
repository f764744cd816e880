"""The speed model's forecasts of the speed itself, against two plain ones."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.models.speed.model import SpeedModel, hours_of

_SHARES = (np.arange(20) + 0.5) / 20
_MOST_SCORED = 5_000


def speed_scores(model: SpeedModel, speed: pd.Series, origins: Array, leads: Array) -> pd.DataFrame:
    """The continuous ranked probability score in m/s, and the share within the 80% band.

    The score is twice the mean pinball loss over twenty quantiles. Persistence says that the speed
    stays, and climatology gives the distribution of the record before the first origin.
    """
    values = speed.to_numpy()
    usual = np.nanquantile(speed.to_numpy()[: origins[0]], _SHARES)
    origins = origins[:: len(origins) // _MOST_SCORED + 1]
    past, start = model.past(speed)
    mean, spread, level = model.predict(past, origins + start, hours_of(speed.index[origins]))
    errors = np.quantile(model.errors[:, :, leads - 1], [*_SHARES, 0.1, 0.9], axis=1)[:, level]
    *quantiles, low, high = model.speed(mean[:, leads - 1] + spread[:, leads - 1] * errors)
    came = values[origins[:, None] + leads]

    def crps(guesses: Array) -> Array:
        excess = came - guesses
        share = _SHARES[:, None, None]
        return np.asarray(2 * np.maximum(share * excess, (share - 1) * excess).mean(axis=(0, 1)))

    return pd.DataFrame(
        {
            "lead": leads,
            "n": len(origins),
            "crps": crps(model.as_recorded(np.array(quantiles))),
            "persistence_crps": np.abs(came - values[origins, None]).mean(axis=0),
            "climatology_crps": crps(usual[:, None, None]),
            "in_band": ((came >= low) & (came <= high)).mean(axis=0),
        }
    )
