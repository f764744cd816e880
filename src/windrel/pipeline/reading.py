"""The `read` step: from files and the cache to series, statistics and provenance."""

import hashlib
import json
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.analyses.describe import histogram, statistics
from windrel.errors import InputError
from windrel.pipeline.batches import record_batch
from windrel.pipeline.job import Say, now_and_then
from windrel.pipeline.parts import Parts, whole_folder
from windrel.pipeline.records import SeriesWriter
from windrel.series import Record, at_hub_height
from windrel.sources.files.options import step_seconds
from windrel.sources.files.reader import read_record
from windrel.sources.nasa.cache import Cache
from windrel.sources.nasa.grid import Cell
from windrel.sources.nasa.products import Span
from windrel.sources.nasa.records import cached_record
from windrel.study.settings import Period, Site
from windrel.tables.catalogue import tables_of

_COPIED_FACTS = ("step_minutes", "n_valid", "n_missing", "n_discarded", "source", "clock")


def read_batch(settings: dict[str, Any], receipt: Path | None, output: Path, say: Say) -> None:
    sites, say = [Site(**given) for given in settings["sites"]], now_and_then(say)
    refused = json.loads(receipt.read_bytes())["refused"] if receipt else {}
    with whole_folder(output) as folder:
        parts, store = Parts(folder, "read", tables_of("read")), SeriesWriter(folder)
        for number, site in enumerate(sites):
            say(f"Read {number} of {len(sites)} sites of a batch.")
            with parts.noting(site.name):
                record = _record(site, settings, refused)
                parts.add(site.name, _tables(site, record))
                store.add(site.name, record.speed)
        parts.close()
        store.close()
        record_batch(output.parent, [site.name for site in sites])


def _record(site: Site, settings: dict[str, Any], refused: dict[str, str]) -> Record:
    """A site's series as it is analysed: cut to the period, and at hub height if one is set."""
    resample = site.resample or settings["resample"]
    if site.file:
        files, period = [Path(file) for file in site.file], Period(**settings["period"])
        options = site.model_copy(update={"resample": resample})
        record = read_record(files, options, settings["max_speed"], (period.start, period.end))
        content = hashlib.sha256()
        for file in files:
            content.update(file.read_bytes())
        record.facts["sha256"] = content.hexdigest()
    else:
        cell = Cell.nearest(site.lat or 0, site.lon or 0)
        if cell.label in refused:
            raise InputError(refused[cell.label])
        cache = Cache(Path(settings["cache"]), settings["source"], settings["allow_geos_it"])
        span = Span(*map(date.fromisoformat, settings["span"]))
        step = pd.Timedelta(seconds=step_seconds(resample)) if resample else None
        record = cached_record(cache, cell, span, settings["max_speed"], step)
    if site.stand_in_for:
        record.facts["stand_in_for"] = site.stand_in_for
    if hub_height := settings["hub_height"]:
        if not record.facts["height"]:
            raise InputError(
                "`hub_height` is set, but the record's own height is unknown. Set the "
                "site's `height`."
            )
        record.speed = at_hub_height(
            record.speed, record.facts["height"], hub_height, settings["shear"]
        )
        record.facts |= {"hub_height": hub_height, "shear": settings["shear"]}
    return record


def _tables(site: Site, record: Record) -> dict[str, Any]:
    facts, times = record.facts, record.speed.index
    row = {key: getattr(site, key) for key in ("lat", "lon", "stand_in_for", "note")}
    row |= {key: facts[key] for key in _COPIED_FACTS} | statistics(record.speed)
    row |= {"start": times[0].tz_localize(None), "end": times[-1].tz_localize(None)}
    row["height"] = facts.get("hub_height", facts["height"])
    return {
        "sites": {key: [value] for key, value in row.items()},
        "histogram": histogram(record.speed),
        "provenance": {"facts": [json.dumps(facts)]},
    }
