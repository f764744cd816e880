"""How a record came about: measured or modelled, means or spot readings, on land or at sea."""

import re
from datetime import timedelta

import pandas as pd

from windrel.core.coast import is_on_land
from windrel.core.declared import Declared
from windrel.core.errors import warn
from windrel.core.series import at_most_every, step_hours
from windrel.core.texture import mean_change, roughness, rounding_unit, ten_minute_roughness
from windrel.site.facts import Facts

# The roughness of hourly values is 0.3 to 1.2 in reanalyses, 1.5 in a fine hindcast, 1.4 in means
# measured at sea, 1.7 to 2.2 in means measured on land, and 2.3 to 2.5 in spot readings there.
# Measured 10-minute means have 2.0 to 2.4 everywhere.
_SMOOTH = 1.25
_ROUGH = 1.62
_AS_ROUGH_AS_SPOT = 2.25
_HIDING = 1.0  # Rounding hides how rough the wind is once its unit is this many mean changes.
_REANALYSES = {"MERRA-2": "MERRA-2|NASA POWER|Giovanni", "ERA5": "ERA5|Copernicus"}


def with_kind(facts: Facts, speed: pd.Series, declared: Declared) -> Facts:
    """The facts with the wind's kind, sampling and surface.

    What the study states wins, then what the source says, and then the record's own texture.
    """
    kind = facts.stated.kind
    kind_is_open = False
    if kind:
        kind_from = "the study"
    elif declared.modelled is not None:
        kind = "modelled" if declared.modelled else "measured"
        kind_from = "its source"
    else:
        before_averaging = declared.ten_minute_roughness
        kind, kind_from, kind_is_open = _kind_by_texture(speed, before_averaging)
    sampling = facts.stated.sampling
    if not sampling:
        sampling = _sampling(speed, declared) if kind == "measured" else "mean"
    surface = facts.stated.surface or _surface(facts, declared)
    return facts._replace(
        kind=kind,
        kind_from=kind_from,
        kind_is_open=kind_is_open,
        reanalysis=_reanalysis(declared) if kind == "modelled" else None,
        sampling=sampling,
        surface=surface or "land",
        surface_is_open=surface is None,
    )


def _kind_by_texture(speed: pd.Series, before_averaging: float | None) -> tuple[str, str, bool]:
    """Whether the wind is measured or modelled, how that is known, and whether it is in doubt."""
    finest = before_averaging or ten_minute_roughness(speed)
    if finest is not None and finest >= _ROUGH:
        return "measured", "its spectrum", False
    hourly = at_most_every(speed, timedelta(hours=1))
    found = roughness(hourly) if abs(step_hours(hourly) - 1) < 1e-6 else None
    if found is None:
        return "measured", "an assumption", step_hours(speed) > 1 / 6 + 1e-6
    is_smooth = found < _SMOOTH and (finest is None or finest < _SMOOTH)
    is_open = _rounding_hides_texture(hourly) or not (is_smooth or found >= _ROUGH)
    return "modelled" if is_smooth else "measured", "its spectrum", is_open


def _reanalysis(declared: Declared) -> str | None:
    said = f"{declared.credit} {declared.recognised_as}"
    return next((name for name, words in _REANALYSES.items() if re.search(words, said)), None)


def _rounding_hides_texture(speed: pd.Series) -> bool:
    return rounding_unit(speed) > _HIDING * mean_change(speed)


def _sampling(speed: pd.Series, declared: Declared) -> str:
    if declared.sampling:
        return declared.sampling
    if not 0.49 < step_hours(speed) < 1.01 or _rounding_hides_texture(speed):
        return "mean"
    if (roughness(speed) or 0) < _AS_ROUGH_AS_SPOT:
        return "mean"
    warn(
        "The speeds are as rough as spot readings, which airports give, and were taken as such. "
        "If each is the mean of its whole step, set `sampling: mean` (--sampling mean)."
    )
    return "spot"


def _surface(facts: Facts, declared: Declared) -> str | None:
    if facts.stated.lat is not None and facts.stated.lon is not None:
        return "land" if is_on_land(facts.stated.lat, facts.stated.lon) else "sea"
    return "sea" if declared.has_waves else None
