"""A site in some months of the year only."""

import calendar
from collections.abc import Sequence

import pandas as pd

from windrel.core.errors import InputError, listing
from windrel.site.concepts import Site, own_series


def in_months(site: Site, record: pd.Series, months: Sequence[int]) -> tuple[Site, pd.Series]:
    """The other months become gaps, so that no jump is counted across them."""
    if not months:
        return site, record

    def chosen(values: pd.Series | None) -> pd.Series | None:
        return None if values is None else values.where(values.index.month.isin(months))

    in_season = record.index.month.isin(months)
    record = record.where(in_season)
    site = site._replace(
        wind=chosen(site.wind),
        power=chosen(site.power),
        waves=chosen(site.waves),
        log=None if site.log is None else _in_months(site.log, months),
    )
    own = own_series(site)
    if record.count() < 2 or own.count() < 2:
        names = listing(calendar.month_name[month] for month in months)
        raise InputError(f"The record has no values in {names}. Change `period.months`.")
    gaps = int(in_season.sum() - record.count())
    n_discarded = min(site.provenance["n_discarded"], gaps)
    counts = {
        "n_valid": int(record.count()),
        "n_missing": gaps - n_discarded,
        "n_discarded": n_discarded,
    }
    provenance = site.provenance | counts | {"months": list(months)}
    return site._replace(facts=site.facts._replace(months=months), provenance=provenance), record


def _in_months(log: pd.DataFrame, months: Sequence[int]) -> pd.DataFrame:
    return log[log.start.dt.month.isin(months) | log.end.dt.month.isin(months)]
