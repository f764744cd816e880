"""The time for which a site was watched: the span of its index, within the chosen months.

The span is that of its farm's data, or else of its own, within the study's period. A step outside
the chosen months is not asked for. It holds no value, but it is no gap and in no denominator.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windrel.core.errors import InputError, warn
from windrel.core.months import is_chosen, season_in_words
from windrel.core.series import Reading, microseconds, on_steps
from windrel.site.cleaning import with_series
from windrel.site.concepts import Site, own_series


def over_farms_span(reading: Reading, first: int, last: int) -> Reading:
    """The reading, with blank steps out to the farm's `first` and `last` stamps in microseconds."""
    stamps = microseconds(reading.speed.index)
    step = int(stamps[1] - stamps[0])
    before = max((stamps[0] - first) // step, 0)
    after = max((last - stamps[-1]) // step, 0)
    if not before + after:
        return reading
    days = (before + after) * step / 86_400e6
    if days >= 1:
        warn(
            f"It has no rows for {days:,.0f} days at the start or the end of its farm's data. They "
            "count as gaps, unless its log has a stop then."
        )

    def padded(values: pd.Series) -> pd.Series:
        filled = np.pad(values.to_numpy(float), (before, after), constant_values=np.nan)
        return on_steps(stamps[0] - before * step, step, filled, values.index.tz)

    others = {name: padded(values) for name, values in reading.others.items()}
    return with_series(reading, padded(reading.speed), others)


def in_months(site: Site, record: pd.Series, months: Sequence[int]) -> tuple[Site, pd.Series]:
    """Blank the other months in the site and its record, so that no jump is counted across them."""
    if not months:
        return site, record

    def chosen(values: pd.Series | None) -> Any:
        return None if values is None else values.where(is_chosen(values.index, months))

    record = chosen(record)
    site = site._replace(wind=chosen(site.wind), power=chosen(site.power), waves=chosen(site.waves))
    if record.count() < 2 or own_series(site).count() < 2:
        raise InputError(
            f"The record has no values in {season_in_words(months)}. Change `period.months`."
        )
    gaps = int(is_chosen(record.index, months).sum() - record.count())
    n_discarded = min(site.provenance["n_discarded"], gaps)
    counts = {
        "n_valid": int(record.count()),
        "n_missing": gaps - n_discarded,
        "n_discarded": n_discarded,
    }
    provenance = site.provenance | counts | {"months": list(months)}
    return site._replace(facts=site.facts._replace(months=months), provenance=provenance), record
