"""The unit of a site's power: as the study or the file says, or else as its size suggests."""

import re

import pandas as pd

from windrel.core.declared import Declared
from windrel.core.errors import InputError
from windrel.core.series import step_hours
from windrel.site.facts import RATED_QUANTILE, Facts
from windrel.sources.files.units import TO_KW

_LEAST_KW = 25  # A capacity below this could be in kW, in MW or a share.
_MOST_KW = 30_000  # A capacity above this is in W.
_HIGHEST_SHARE = 1.5
_ENERGY = re.compile(r"(?i)energ|production|yield|ertrag")


def with_power_unit(facts: Facts, power: pd.Series, declared: Declared) -> Facts:
    unit = (facts.stated.power_unit or declared.power_unit or "").lower()
    capacity = float(power.quantile(RATED_QUANTILE))
    if unit in ("share", "percent"):
        return facts._replace(power_unit="share", power_scale=_to_share(unit, capacity, facts))
    if unit.endswith("h"):  # The values are the energy made in each of the source's steps.
        hours = declared.power_step_h or step_hours(power)
        return facts._replace(power_scale=TO_KW[unit.removesuffix("h")] / hours)
    if unit:
        return facts._replace(power_scale=TO_KW[unit])
    facts = facts._replace(power_unit_is_open=True)
    if capacity < _LEAST_KW or _ENERGY.search(declared.power_column):
        return facts._replace(power_unit="share", power_scale=1 / capacity if capacity > 0 else 1)
    return facts._replace(power_scale=TO_KW["w" if capacity >= _MOST_KW else "kw"])


def _to_share(unit: str, capacity: float, facts: Facts) -> float:
    if unit == "share" and capacity > _HIGHEST_SHARE and not facts.stated.power_unit:
        # A heading such as "capacity factor" is used for shares and for percentages.
        unit = "percent"
    scale = 0.01 if unit == "percent" else 1
    if capacity * scale > _HIGHEST_SHARE:
        raise InputError(
            f"The power reaches {capacity:g}, which is too much for a {unit} of capacity. Set its "
            "true unit with `power_unit` (--power-unit)."
        )
    return scale
