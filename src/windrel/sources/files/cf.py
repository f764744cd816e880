"""The CF conventions: calendars, missing values and heights."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray as xr

from windrel.core.arrays import Array
from windrel.core.errors import InputError, warn
from windrel.core.series import TOO_COARSE
from windrel.sources.files.stamps import DAY

_UNIT_SECONDS = {"d": DAY, "h": 3_600, "mi": 60, "s": 1, "mill": 1e-3, "mic": 1e-6, "n": 1e-9}
_YEAR_DAYS = {"noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366, "360_day": 360}
# What the netCDF library writes where no value was given.
_DEFAULT_FILL = {
    "i2": -32_767,
    "u2": 65_535,
    "i4": -2_147_483_647,
    "f4": 9.969209968386869e36,
    "f8": 9.969209968386869e36,
}
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_BAD = re.compile(r"(?i)bad|fail|missing|invalid|erroneous|wrong")
_METRES = ("m", "meter", "meters", "metre", "metres")


def is_time(variable: xr.DataArray) -> bool:
    return variable.dtype.kind in "iuf" and " since " in str(variable.attrs.get("units"))


def states_an_offset(variable: xr.DataArray) -> bool:
    return bool(re.search(r"(?i):\d\d(\.\d*)? ?([+-]\d|z$|utc$)", variable.attrs["units"].strip()))


def times(variable: xr.DataArray) -> pd.Series:
    """The variable's times in UTC.

    A model's calendar is laid on the real one, and the days that it lacks are gaps.
    """
    unit = variable.attrs["units"].strip().lower()
    calendar = str(variable.attrs.get("calendar", "standard")).lower()
    if unit.startswith(("month", "year")):
        raise InputError(TOO_COARSE)
    size = next(
        (
            _UNIT_SECONDS[key]
            for key in sorted(_UNIT_SECONDS, key=len)[::-1]
            if unit.startswith(key)
        ),
        None,
    )
    if size is None:
        raise InputError(f"Its time is in an unknown unit, {unit!r}. Use days, hours or seconds.")
    counts = values(variable).ravel()
    known = np.isfinite(counts)
    origin = " ".join(variable.attrs["units"].partition(" since")[2].split())
    # cftime would ignore an hour that has no minutes.
    since = "seconds since " + re.sub(r"^(\S+?[ T]\d\d?)(?![\d:])", r"\1:00", origin)
    seconds = (
        np.where(known, counts, np.nanmin(counts, initial=np.inf) if known.any() else 0) * size
    )
    first = cftime.num2date(round(seconds.min(initial=np.inf)), since, calendar)
    since_new_year = (
        (first.dayofyr - 1) * DAY + first.hour * 3_600 + first.minute * 60 + first.second
    )
    # Fractions of a day seldom come out at a whole second.
    seconds = np.round(seconds - round(seconds.min()), 0 if size > 1 else 3) + since_new_year
    year = np.datetime64(f"{first.year:04}", "Y")
    if length := _YEAR_DAYS.get(calendar):
        years = seconds // (length * DAY)
        day, seconds = np.divmod(seconds % (length * DAY), DAY)
        year = year + years.astype("m8[Y]")
        real = ((year + np.timedelta64(1, "Y")).astype("M8[D]") - year.astype("M8[D]")).astype(int)
        known &= (length <= real) | (day != 59)
        day = day * real // 360 if length == 360 else day + (real - length) * (day >= 59)
        seconds += day * DAY
        warn(f"Its {calendar} calendar was laid on the real one; the days that it lacks are gaps.")
    stamps = year.astype("M8[us]") + np.rint(seconds * 1e6).astype("m8[us]")
    return pd.Series(stamps).where(known)


def values(variable: xr.DataArray) -> Array:
    """The unpacked values, with NaN for fill values and for those outside the valid range."""
    raw = variable.to_numpy()
    attrs = variable.attrs
    if raw.dtype.kind not in "iuf":
        return raw
    packing = {
        key: attrs[key]
        for key in ("_FillValue", "missing_value", "scale_factor", "add_offset", "_Unsigned")
        if key in attrs
    }
    # xarray warns if a variable has several fill values.
    with warnings.catch_warnings(action="ignore"):
        unpacked: Array = (
            xr.decode_cf(xr.Dataset({"x": ("n", raw.ravel(), packing)}))
            .x.to_numpy()
            .reshape(raw.shape)
        )
    low, high = _valid_range(attrs)
    # The range is in packed units, unless it is written in floats for packed integers.
    in_floats = any(
        np.isfinite(bound) and np.asarray(bound).dtype.kind == "f" for bound in (low, high)
    )
    judged = unpacked if in_floats and raw.dtype.kind != "f" else raw
    wrong = (judged < low) | (judged > high)
    if "_FillValue" not in attrs and (fill := _DEFAULT_FILL.get(raw.dtype.str[1:])):
        wrong |= raw == raw.dtype.type(fill)
    return np.where(wrong, np.nan, unpacked.astype(float))


def _valid_range(attrs: Mapping[Any, Any]) -> tuple[Any, Any]:
    """The least and the greatest valid value. Some writers give them as text."""
    lowest = attrs.get("valid_min", -np.inf)
    highest = attrs.get("valid_max", np.inf)
    bounds = attrs.get("valid_range", (lowest, highest))
    if isinstance(bounds, str):
        bounds = re.findall(_NUMBER, bounds)
    if np.shape(bounds) != (2,):
        bounds = (lowest, highest)
    return _bound(bounds[0], -np.inf), _bound(bounds[1], np.inf)


def _bound(value: Any, otherwise: float) -> Any:
    if not isinstance(value, str):
        return value
    number = re.search(_NUMBER, value)
    if not number:
        return otherwise
    return int(number[0]) if number[0].lstrip("+-").isdigit() else float(number[0])


def is_flagged(dataset: xr.Dataset, variable: xr.DataArray) -> xr.DataArray:
    """Where the variable's own quality flags call its values bad."""
    flagged = xr.zeros_like(variable, bool)
    for name in str(variable.attrs.get("ancillary_variables", "")).replace(",", " ").split():
        flags = dataset.get(name)
        if (
            flags is None
            or flags.dtype.kind not in "iuf"
            or not set(flags.dims) <= set(flagged.dims)
        ):
            continue
        meanings = str(flags.attrs.get("flag_meanings", "")).split()
        are_bits = "flag_masks" in flags.attrs and "flag_values" not in flags.attrs
        codes = flags.attrs.get("flag_masks" if are_bits else "flag_values", [])
        if isinstance(codes, str):
            codes = re.findall(r"-?\d+", codes)
        for code, meaning in zip(np.atleast_1d(codes).astype(int), meanings, strict=False):
            if _BAD.search(meaning):
                has_code = (flags.fillna(0).astype(int) & code) > 0 if are_bits else flags == code
                flagged = flagged | has_code
    return flagged


def is_height(coordinate: xr.DataArray) -> bool:
    """Whether the coordinate is in metres above the ground, and no altitude or model level."""
    name = str(coordinate.name).lower()
    attrs = coordinate.attrs
    if attrs.get("units", "m" if name.startswith("height") else "") not in _METRES:
        return False
    if "standard_name" in attrs:
        return bool(attrs["standard_name"] == "height")
    about = f"{name} {attrs.get('long_name', '')}".lower()
    elsewhere = re.search("altitude|elevation|sea level|msl|geopot|depth|orog", about)
    return not elsewhere and bool(
        re.search(r"height|above (the )?(ground|surface)|^(z|level) ", about)
    )
