"""Read a caller's own Series as the file reader reads a file, and clean them as a site."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from windrel.core.companions import check_overlap, on_steps_of
from windrel.core.errors import InputError, listing
from windrel.core.names import MAX_SPEED
from windrel.core.series import Reading, quality, regular, screened
from windrel.core.texture import FEWEST_VALUES
from windrel.site.cleaning import cleaned, cleaned_reference
from windrel.site.concepts import Site
from windrel.site.facts import Stated
from windrel.site.long_term import with_reference
from windrel.sources.files.plausibility import check_is_wind

_HURRICANE = 33  # m/s
_SAME_MEAN = 1.5  # a Series whose mean is further from that of its `attrs` has been converted


def site_from(
    speed: Any, stated: Stated, *, power: Any = None, waves: Any = None, reference: Any = None
) -> tuple[Site, pd.Series]:
    """The site and its record, as the workflow would make them of these Series."""
    _check_choice("kind", stated.kind, ["measured", "modelled"])
    _check_choice("sampling", stated.sampling, ["mean", "spot"])
    _check_choice("surface", stated.surface, ["land", "sea"])
    reading = reading_of(speed, "speed")
    if waves is not None:
        reading.declared = reading.declared._replace(has_waves=True)
    for name, values in {"power": power, "waves": waves}.items():
        if values is not None:
            reading.others[name] = beside(reading.speed, values, name)
    site = cleaned(reading, stated)
    if reference is None:
        return site, site.wind
    site, record, _ = with_reference(site, cleaned_reference(reading_of(reference, "reference")))
    return site, record


def reading_of(speed: Any, name: str) -> Reading:
    """On a regular index, with impossible speeds as gaps.

    The provenance is in `attrs`, where `read_series` and `download` leave it.
    """
    series = on_regular_index(speed, name)
    max_speed = speed.attrs.get("max_speed", MAX_SPEED)
    _check_unit(series, speed.attrs, name, max_speed)
    values, discarded = screened(series.to_numpy(), max_speed)
    series = pd.Series(values, series.index, name="speed")
    return Reading.of(series, speed.attrs | quality(series, discarded))


def _check_unit(series: pd.Series, attrs: Mapping[str, Any], name: str, max_speed: float) -> None:
    if series.nunique() < FEWEST_VALUES:
        return
    is_stated = "unit" in attrs and not attrs.get("unit_assumed")
    if series.median() > _SAME_MEAN * attrs.get("mean", math.inf):
        is_stated = False
    if series.max() < _HURRICANE:  # another unit would give a windy record higher peaks
        is_stated = True
    try:
        check_is_wind(
            series, {"speed_column": name, "unit": "m/s", "unit_assumed": not is_stated}, max_speed
        )
    except InputError as error:
        cause = str(error).partition(". ")[0]
        raise InputError(
            f"{cause}. Give speeds in m/s: divide km/h by 3.6, or knots by 1.944. For a mean of up "
            f'to 22 m/s that is real, set {name}.attrs["unit"] = "m/s".'
        ) from None


def beside(speed: pd.Series, other: Any, name: str) -> pd.Series:
    """Power or waves, on the stamps of the speeds."""
    values = on_regular_index(other, name)
    if (values.index.tz is None) != (speed.index.tz is None):
        raise InputError(
            f"Only one of `speed` and `{name}` has a time zone. Give the other its zone with "
            "tz_localize."
        )
    check_overlap(speed, values, name)
    if values.isna().all():
        raise InputError(f"`{name}` has no values.")
    return on_steps_of(speed, values, name)


def on_regular_index(values: Any, name: str) -> pd.Series:
    try:
        series = regular(values)
    except InputError as error:
        raise InputError(str(error).replace("`speed`", f"`{name}`")) from None
    except (TypeError, ValueError):
        raise InputError(
            f"`{name}` must hold numbers. Try pd.to_numeric({name}, errors='coerce')."
        ) from None
    return pd.Series(series.to_numpy(), series.index)  # without the caller's attrs


def _check_choice(name: str, value: str | None, choices: Sequence[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"`{name}` must be one of {listing(choices)}, not {value!r}.")
