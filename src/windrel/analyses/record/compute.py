"""The tables that describe a site's record."""

import json
from typing import Any

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.errors import warn
from windrel.core.months import missing_months, season_in_words
from windrel.site.concepts import Site, own_series
from windrel.stats.describe import histogram, statistics

_FROM_PROVENANCE = ("step_minutes", "n_valid", "n_missing", "n_discarded", "source", "clock")
_FROM_STUDY = ("lat", "lon", "stand_in_for", "note", "timezone", "air_density")


def record_tables(site: Site, record: pd.Series) -> Outputs:
    facts = site.facts
    row = _row_of_any_site(site, record) | statistics(record)
    row |= {key: getattr(facts, key) for key in ("kind", "kind_from", "sampling", "height")}
    row["surface"] = None if facts.surface_is_open else facts.surface
    if facts.months:
        warn(
            "Only the chosen months are analysed. Energy and droughts are those of one such "
            "season. Stops and downtime a year are rates, for a year of such months."
        )
    if lacking := missing_months(record, facts.months):
        warn(
            f"Seasons are missing: the record has under a week of data in {lacking}. Yearly "
            "figures describe only the seasons that it covers."
        )
    return _tables(site, row) | {"histogram": histogram(record)}


def tables_without_wind(site: Site) -> Outputs:
    if site.power is None:
        warn("The record has waves but no wind, so only the jobs' access is worked out.")
    else:
        warn(
            "The record has power but no wind, so only its droughts are worked out. If a column "
            "holds the wind, name it with `speed` (--speed)."
        )
    return _tables(site, _row_of_any_site(site, own_series(site)))


def _row_of_any_site(site: Site, values: pd.Series) -> dict[str, Any]:
    row = {key: getattr(site.facts.stated, key) for key in _FROM_STUDY}
    row |= {key: site.provenance[key] for key in _FROM_PROVENANCE}
    row["season"] = season_in_words(site.facts.months) or None
    as_stamped = values.index[[0, -1]] + pd.Timedelta(seconds=site.facts.record_offset_s)
    row["start"], row["end"] = as_stamped.tz_localize(None)
    return row


def _tables(site: Site, row: dict[str, Any]) -> Outputs:
    return {
        "sites": {key: [value] for key, value in row.items()},
        "provenance": {"facts": [json.dumps(site.provenance)]},
    }
