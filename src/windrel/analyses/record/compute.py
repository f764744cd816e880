"""From a site's file or download to its record: the speeds that the papers' models use."""

import json
from typing import Any

import pandas as pd

from windrel.analyses.record.describe import histogram, statistics
from windrel.analyses.record.long_term import corrected_or_set_aside, stands_in_for
from windrel.analyses.record.nature import Nature, nature_of
from windrel.analyses.record.true_step import on_true_step
from windrel.analyses.site import Site
from windrel.core import errors
from windrel.core.errors import InputError, collected_warnings, warn
from windrel.core.months import missing_months
from windrel.core.series import Record, at_hub_height, quality
from windrel.sources.curves.density import standard_density
from windrel.sources.origins import CellOrigin, Entry, FileOrigin, Origin

_FROM_FACTS = ("step_minutes", "n_valid", "n_missing", "n_discarded", "source", "clock")
_KEPT_AS = {"status": "logged"}  # since the account's own verdict is the status
_FROM_STUDY = ("lat", "lon", "stand_in_for", "note", "timezone", "air_density")
_HIGH_GROUND = 500  # m


def compute_speeds(
    site: Site,
    entries: dict[str, Entry],
    refused: dict[str, str],
    max_speed: float,
    hub_height: float | None,
    hub_shear: float | None,
) -> None:
    """Read the record, scale it to hub height, correct it to the long term, and describe it.

    `refused` says, for a cell of the grid, why its download was not accepted.
    """

    def read(origin: Origin) -> Record:
        if isinstance(origin, CellOrigin) and origin.cell.label in refused:
            raise InputError(refused[origin.cell.label])
        if isinstance(origin, FileOrigin) and origin.each:
            return _on_true_step(origin.read(max_speed, site.batch.files["split_rows"]))
        return _on_true_step(origin.read(max_speed))

    entry = entries[site.name]
    about = entry.about
    for remark in about.get("remarks", ()):
        warn(remark)
    record = read(entry.origin)
    if record.speed.isna().all():
        _keep_waves_alone(site, record, about)
        return
    nature = _add_what_the_study_says(record, about)
    if not hub_height and "stated_hub_height" in about:
        hub_height = _stated_hub_height(record, about["stated_hub_height"])
    if hub_height:
        record = _at_hub_height(record, hub_height, hub_shear or 0)
    site.kept |= {_KEPT_AS.get(name, name): values for name, values in record.others.items()}
    if entry.reference:
        with errors.about("Its `reference`"):
            reference = read(entry.reference)
        record = _with_reference(site, record, reference)

    speed = record.speed
    facts = record.facts
    row = {key: about[key] for key in _FROM_STUDY} | {key: facts[key] for key in _FROM_FACTS}
    row |= statistics(speed)
    row |= {key: getattr(nature, key) for key in ("kind", "kind_from", "sampling")}
    row["surface"] = None if nature.surface_is_open else nature.surface
    row["start"] = speed.index[0].tz_localize(None)
    row["end"] = speed.index[-1].tz_localize(None)
    row["height"] = facts.get("hub_height", facts["height"])
    if lacking := missing_months(speed):
        warn(
            f"Seasons are missing: the record has under a week of data in {lacking}. Yearly "
            "figures describe only the seasons that it covers."
        )
    site.kept["series"] = speed
    site.tables["sites"] = {key: [value] for key, value in row.items()}
    site.tables["histogram"] = histogram(speed)
    site.tables["provenance"] = {"facts": [json.dumps(facts)]}


def _add_what_the_study_says(record: Record, about: dict[str, Any]) -> Nature:
    facts = record.facts
    if about["lat"] is not None:
        facts["coordinates"] = [about["lat"], about["lon"]]
    nature = nature_of(record.speed, facts, about["kind"], about["sampling"], about["surface"])
    facts["nature"] = nature._asdict()
    for key in ("stand_in_for", "idle_power"):
        if about[key] is not None:
            facts[key] = about[key]
    elevation = facts.get("elevation", 0)
    if about.get("has_curve") and about["air_density"] is None and elevation > _HIGH_GROUND:
        density = standard_density(elevation)
        warn(
            f"The source gives an elevation of {elevation:,.0f} m, where thin air lowers the "
            f"power, so the energy is too high. Set the site's `air_density` to about "
            f"{density:.2f} "
            "(--air-density)."
        )
    return nature


def _keep_waves_alone(site: Site, record: Record, about: dict[str, Any]) -> None:
    """The site gets no `series`, so every step but that of access passes it over."""
    waves = record.others["waves"]
    warn("The record has waves but no wind, so only the jobs' access is worked out.")
    row = {key: about[key] for key in _FROM_STUDY} | {key: record.facts[key] for key in _FROM_FACTS}
    row["start"] = waves.index[0].tz_localize(None)
    row["end"] = waves.index[-1].tz_localize(None)
    site.kept["waves"] = waves
    site.tables["sites"] = {key: [value] for key, value in row.items()}
    site.tables["provenance"] = {"facts": [json.dumps(record.facts)]}


def _stated_hub_height(record: Record, height: float) -> float | None:
    if record.facts["height"]:
        return height
    warn(
        f"The record's own height is unknown, so its wind was not scaled to the hub at {height:g} "
        "m. The site's `height` (--height) sets it."
    )
    return None


def _on_true_step(record: Record) -> Record:
    speed, others = on_true_step(record.speed, record.others)
    if speed is record.speed:
        return record
    facts = record.facts | _quality(speed, record)
    facts.pop("ten_minute_roughness", None)
    return Record(speed, facts, others)


def _quality(speed: pd.Series, source: Record) -> dict[str, Any]:
    with collected_warnings():  # reading the source has given them
        return quality(speed, source.facts["n_discarded"])


def _at_hub_height(record: Record, hub_height: float, shear: float) -> Record:
    if not record.facts["height"]:
        raise InputError(
            "`hub_height` is set, but the record's own height is unknown. Set the site's `height`."
        )
    speed = at_hub_height(record.speed, record.facts["height"], hub_height, shear)
    return Record(speed, record.facts | {"hub_height": hub_height, "shear": shear}, record.others)


def _with_reference(site: Site, own: Record, reference: Record) -> Record:
    """The corrected reference. If that fails its checks or is coarse, the site's own record."""
    long = corrected_or_set_aside(own.speed, reference.speed)
    if long is None:
        return own
    site.tables["long_term"] = pd.DataFrame([long.row])
    if not stands_in_for(long, own.speed):
        return Record(own.speed, own.facts | {"reference": reference.facts})
    site.kept["measured"] = own.speed
    facts = own.facts | _quality(long.speed, reference)
    facts |= {
        "measurement": own.facts,
        "reference": reference.facts,
        "lag_h": long.row["lag_h"],
        "clock": reference.facts["clock"],
        "source": f"{reference.facts['source']}, corrected",
    }
    return Record(long.speed, facts)
