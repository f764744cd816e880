"""From a site's file or download to the speeds that every analysis uses."""

import json

from windrel.analyses.common.site import Site
from windrel.analyses.record import Reading
from windrel.analyses.record.describe import histogram, statistics
from windrel.core.errors import InputError
from windrel.core.series import at_hub_height

_COPIED_FACTS = ("step_minutes", "n_valid", "n_missing", "n_discarded", "source", "clock")


def compute_speeds(site: Site, settings: Reading) -> None:
    """Read the record, scale it to hub height if one is set, and describe it."""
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
    row = about | {key: facts[key] for key in _COPIED_FACTS} | statistics(speed)
    row |= {"start": speed.index[0].tz_localize(None), "end": speed.index[-1].tz_localize(None)}
    row["height"] = facts.get("hub_height", facts["height"])
    site.kept["series"] = speed
    site.tables["sites"] = {key: [value] for key, value in row.items()}
    site.tables |= {"histogram": histogram(speed), "provenance": {"facts": [json.dumps(facts)]}}
