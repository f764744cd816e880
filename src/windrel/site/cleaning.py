"""The one place where a reading becomes a site. No later step sees a raw value."""

from dataclasses import replace
from typing import Any

import pandas as pd

from windrel.core.errors import InputError, collected_warnings, warn
from windrel.core.false_power import without_false_power
from windrel.core.false_readings import false_readings
from windrel.core.series import Reading, at_hub_height, quality, step_hours, step_starts
from windrel.site.concepts import Site
from windrel.site.facts import Facts, Stated
from windrel.site.kind import with_kind
from windrel.site.log import entries_of_column
from windrel.site.power_unit import with_power_unit
from windrel.site.true_step import on_true_step

_OF_THE_KIND = ("kind", "kind_from", "kind_is_open", "sampling", "surface", "surface_is_open")


def cleaned(reading: Reading, stated: Stated) -> Site:
    """The reading as a site: on its true step, with false readings as gaps.

    Each stamp becomes the start of its step.

    The reader has already dropped impossible speeds and stray stamps, since it needs a grid.
    """
    reading = _without_false_readings(_on_true_step(reading))
    declared = reading.declared
    provenance = reading.provenance | _said_by_the_study(stated)
    if stated.lat is None and declared.coordinates:
        lat, lon = declared.coordinates
        stated = stated._replace(lat=lat, lon=lon)
    stamps = reading.speed.index
    starts = step_starts(stamps, declared.stamps_end_step)
    wind = reading.speed.set_axis(starts)
    others = {name: values.set_axis(starts) for name, values in reading.others.items()}
    facts = Facts(
        stated,
        clock=declared.clock,
        stamp_offset_s=(stamps[0] - starts[0]).total_seconds(),
        sensor_height=declared.height,
        height=declared.height,
        elevation=declared.elevation,
    )
    power = others.get("power")
    if power is not None:
        facts = with_power_unit(facts, power, declared)
        power = power * facts.power_scale
    if wind.isna().all():
        return Site(facts, provenance, power=power, waves=others.get("waves"))
    facts = with_kind(facts, reading.speed, declared)
    provenance["nature"] = {key: getattr(facts, key) for key in _OF_THE_KIND}
    provenance["nature"]["stamps_end_step"] = declared.stamps_end_step
    log = entries_of_column(others["status"]) if "status" in others else None
    return Site(facts, provenance, wind, power, others.get("waves"), log)


def cleaned_reference(reading: Reading) -> Site:
    """A reference as a cleaned site. Its notes say that they are of the reference."""
    with collected_warnings() as remarks:
        reference = cleaned(reading, Stated(kind="modelled"))
    for remark in remarks:
        warn(f"In the reference: {remark}")
    del reference.provenance["nature"]
    return reference


def scaled_to_hub(site: Site, hub_height: float, shear: float) -> Site:
    if not site.facts.height:
        raise InputError(
            "`hub_height` is set, but the record's own height is unknown. Set the site's `height`."
        )
    return site._replace(
        wind=at_hub_height(site.wind, site.facts.height, hub_height, shear),
        facts=site.facts._replace(height=hub_height),
        provenance=site.provenance | {"hub_height": hub_height, "shear": shear},
    )


def quality_of(speed: pd.Series, n_discarded: int) -> dict[str, Any]:
    with collected_warnings():  # The reader has already given these warnings.
        return quality(speed, n_discarded)


def with_series(
    reading: Reading, speed: pd.Series, others: dict[str, pd.Series], n_false: int = 0
) -> Reading:
    """The reading with these series in place of its own, after `n_false` more were dropped."""
    declared = reading.declared._replace(n_discarded=reading.declared.n_discarded + n_false)
    leading = speed if speed.count() else others.get("power", others.get("waves", speed))
    provenance = reading.provenance | quality_of(leading, declared.n_discarded)
    return Reading(speed, declared, provenance, others)


def _on_true_step(reading: Reading) -> Reading:
    speed, others = on_true_step(reading.speed, reading.others)
    if speed is reading.speed:
        return reading
    reading = with_series(reading, speed, others)
    reading.declared = reading.declared._replace(ten_minute_roughness=None)
    reading.provenance.pop("ten_minute_roughness", None)
    return reading


def _without_false_readings(reading: Reading) -> Reading:
    step_h = step_hours(reading.speed)
    lost, frozen = false_readings(reading.speed.to_numpy(), step_h)
    others = dict(reading.others)
    if "power" in others:
        others["power"] = without_false_power(others["power"], reading.speed, lost, frozen, step_h)
    is_false = lost | frozen
    if not is_false.any():
        return replace(reading, others=others)
    reading = with_series(reading, reading.speed.mask(is_false), others, int(is_false.sum()))
    reading.provenance |= {"n_lost": int(lost.sum()), "n_frozen": int(frozen.sum())}
    return reading


def _said_by_the_study(stated: Stated) -> dict[str, Any]:
    said: dict[str, Any] = {"stand_in_for": stated.stand_in_for, "idle_power": stated.idle_power}
    if stated.lat is not None:
        said["coordinates"] = [stated.lat, stated.lon]
    return {key: value for key, value in said.items() if value is not None}
