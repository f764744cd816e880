"""From a site's file or download to the speeds that every analysis uses."""

import json

import pandas as pd

from windrel.analyses.common.site import Site
from windrel.analyses.record import Reading
from windrel.analyses.record.describe import histogram, statistics
from windrel.analyses.record.long_term import corrected
from windrel.core import errors
from windrel.core.errors import InputError, collected_warnings, warn
from windrel.core.months import missing_months
from windrel.core.series import Record, at_hub_height, quality
from windrel.models.restoring import looks_modelled

_COPIED_FACTS = ("step_minutes", "n_valid", "n_missing", "n_discarded", "source", "clock")


def compute_speeds(site: Site, settings: Reading) -> None:
    """Read the record, scale it to hub height, correct it to the long term, and describe it."""
    assert site.entry
    record, about = site.entry.origin.read(settings.max_speed), site.entry.about
    speed, facts = record.speed, record.facts
    if about["stand_in_for"]:
        facts["stand_in_for"] = about["stand_in_for"]
    if settings.hub_height:
        if not facts["height"]:
            raise InputError(
                "`hub_height` is set, but the record's own height is unknown. Set the "
                "site's `height`."
            )
        speed = at_hub_height(speed, facts["height"], settings.hub_height, settings.shear or 0)
        facts |= {"hub_height": settings.hub_height, "shear": settings.shear}
    site.kept |= record.others
    if site.entry.reference:
        with errors.about("Its `reference`"):
            reference = site.entry.reference.read(settings.max_speed)
        long = corrected(speed, reference.speed)
        own = record.others | {"measured": speed}
        site.kept = {name: long.on_its_clock(values) for name, values in own.items()}
        speed, site.tables["long_term"] = long.speed, pd.DataFrame([long.row])
        with collected_warnings():  # the reference's own reading has given them
            facts = (
                facts
                | quality(speed, reference.facts["n_discarded"])
                | {"measurement": facts, "reference": reference.facts}
            )
        facts |= {
            "clock": reference.facts["clock"],
            "source": f"{reference.facts['source']}, corrected",
        }
        record = reference
    row = (
        about
        | _kind(record, about["kind"] if not site.entry.reference else None)
        | {key: facts[key] for key in _COPIED_FACTS}
        | statistics(speed)
    )
    row |= {"start": speed.index[0].tz_localize(None), "end": speed.index[-1].tz_localize(None)}
    row["height"] = facts.get("hub_height", facts["height"])
    if lacking := missing_months(speed):
        warn(
            f"Seasons are missing: the record has under a week of data in {lacking}. Yearly "
            "figures describe only the seasons that it covers."
        )
    site.kept["series"] = speed
    site.tables["sites"] = {key: [value] for key, value in row.items()}
    site.tables |= {"histogram": histogram(speed), "provenance": {"facts": [json.dumps(facts)]}}


def _kind(record: Record, given: str | None) -> dict[str, str]:
    """Whether the wind was measured or modelled, and how that is known."""
    if given:
        return {"kind": given, "kind_from": "the study"}
    modelled, known_from = record.facts.get("modelled"), "its source"
    if modelled is None:
        modelled = looks_modelled(record.speed)
        known_from = "an assumption" if modelled is None else "its spectrum"
    return {"kind": "modelled" if modelled else "measured", "kind_from": known_from}
