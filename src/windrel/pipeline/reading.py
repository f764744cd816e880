"""The first step: read a site and its reference, clean both, and make the site's record."""

from pathlib import Path

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.record.compute import record_tables, tables_without_wind
from windrel.core.errors import InputError, about, warn
from windrel.core.series import Reading
from windrel.pipeline.entries import Entry
from windrel.pipeline.splitting import span_of_farm
from windrel.site.cleaning import cleaned, cleaned_reference, scaled_to_hub
from windrel.site.concepts import Site, own_series
from windrel.site.long_term import with_reference
from windrel.site.watched import in_months, over_farms_span
from windrel.site.weaknesses import warn_of_thin_air
from windrel.sources.origins import CellOrigin, FileOrigin, Origin


def clean_site(
    name: str,
    entries: dict[str, Entry],
    refused: dict[str, str],
    split_rows: str | None,
    max_speed: float,
    hub_height: float | None,
    hub_shear: float | None,
) -> Outputs:
    """Read and clean one site. `refused` says why the download of a cell was not accepted."""

    entry = entries[name]
    for remark in entry.remarks:
        warn(remark)
    reading = _read(entry.origin, refused, split_rows, max_speed)
    site = cleaned(reading, entry.stated)
    if site.wind is None:
        site, _ = in_months(site, own_series(site), entry.months)
        return {"site": site} | tables_without_wind(site)
    if isinstance(entry.origin, FileOrigin) and entry.origin.log:
        site = site._replace(log=entry.origin.entries_of_log(reading))
        site.provenance["status_files"] = [Path(file).name for file in entry.origin.log.files]
    if entry.has_curve:
        warn_of_thin_air(site.facts)
    hub_height = hub_height or _hub_height_of_curve(site, entry)
    if hub_height:
        site = scaled_to_hub(site, hub_height, hub_shear or 0)
    record = site.wind
    tables = {}
    if entry.reference:
        with about("Its `reference`"):
            reading = _read(entry.reference, refused, split_rows, max_speed)
        site, record, row = with_reference(site, cleaned_reference(reading), entry.months)
        if row:
            tables["long_term"] = pd.DataFrame([row])
    site, record = in_months(site, record, entry.months)
    return {"site": site, "record": record} | tables | record_tables(site, record)


def _read(
    origin: Origin, refused: dict[str, str], split_rows: str | None, max_speed: float
) -> Reading:
    if isinstance(origin, CellOrigin) and origin.cell.label in refused:
        raise InputError(refused[origin.cell.label])
    if isinstance(origin, FileOrigin) and origin.each:
        reading = origin.read(max_speed, split_rows)
        span = span_of_farm(split_rows, origin) if split_rows else []
        return over_farms_span(reading, *span) if span else reading
    return origin.read(max_speed)


def _hub_height_of_curve(site: Site, entry: Entry) -> float | None:
    if site.facts.height or not entry.curve_hub_height:
        return entry.curve_hub_height
    warn(
        "The record's own height is unknown, so its wind was not scaled to the hub at "
        f"{entry.curve_hub_height:g} m. The site's `height` (--height) sets it."
    )
    return None
