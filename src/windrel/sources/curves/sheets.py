"""A power curve in a CSV file or a workbook."""

import re
from pathlib import Path

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import InputError, listing, warn
from windrel.sources.curves.curve import BETZ_LIMIT, Curve, curve_of
from windrel.sources.files.sheets import read_sheet
from windrel.sources.files.table import BLANKS
from windrel.sources.files.units import TO_KW, UNITS, named_unit

_SPEED = re.compile(r"speed|^wind($|_?\()|^(ws|v)($|[_(\[])|m/s")
_POWER = re.compile(r"power(?!_?coef)|output|^p($|[_(\[])|(?<![a-z])[km]w(?![a-z])|^value$")


def sheet_curve(path: Path, rated_kw: float | None) -> Curve:
    """The curve in a table. `rated_kw` is for one that gives only shares of the rated power."""
    rows = read_sheet(path, lambda key: bool(_SPEED.search(key) or _POWER.search(key)))
    keys = list(dict.fromkeys(key for _, row in rows for key in row))
    speeds = [key for key in keys if _SPEED.search(key)]
    powers = [key for key in keys if _POWER.search(key) and key not in speeds]
    if len(speeds) != 1 or len(powers) != 1:
        raise InputError(
            "A power curve needs one column of speed and one of power, headed as in "
            f"speed,power_kw. Its columns: {listing(keys) or 'none of these'}."
        )
    headings = {key: key for key in (*speeds, *powers)}
    _, first_row = rows[0]
    # The first row holds the units.
    if not any(re.match(r"[-+.,]?\d", first_row.get(key, "")) for key in headings):
        headings = {key: f"{key} {first_row.get(key, '').lower()}" for key in headings}
        rows = rows[1:]
    points = [[_number(row, key, line) for key in headings] for line, row in rows]
    speed, power = np.unique(np.array(points).reshape(-1, 2), axis=0).T
    _refuse_thousands_points([row.get(powers[0], "") for _, row in rows], power[~np.isnan(power)])
    curve = curve_of(speed * UNITS[named_unit(headings[speeds[0]]) or "m/s"], power)
    to_kw = _kw_per_unit(np.array(curve.power_kw), headings[powers[0]], rated_kw)
    return curve_of(curve.speed, np.array(curve.power_kw) * to_kw)


def _kw_per_unit(power: Array, heading: str, rated_kw: float | None) -> float:
    unit = re.search(r"(?<![a-z])(k|m|kilo|mega)?[_ ]?w(?:atts?)?(?![a-z])", heading)
    if unit:
        return TO_KW[(unit[1] or "")[:1] + "w"]
    top = power.max()
    if top < BETZ_LIMIT and power[power > 0][-1] < 0.8 * top:
        raise InputError(
            f"Its values stay under {BETZ_LIMIT} and fall in strong wind, so they are power "
            "coefficients (Cp) and not power. Give the power in kW, headed power_kw."
        )
    if rated_kw:
        return float(rated_kw / top)
    if top <= 1.05 or "%" in heading:
        raise InputError(
            f"Its power has no unit and ends at {top:.3g}, so it seems to be a share of the rated "
            "power. Give that with `rated_power_kw` beside `file` (--rated-power)."
        )
    warn("The power curve gives no unit, so kW was assumed; a heading such as power_w sets it.")
    return 1.0


def _refuse_thousands_points(cells: list[str], power: Array) -> None:
    """Refuse a point that groups thousands.

    Read as a decimal, the 2.400 that follows 950 would be a collapse of the power.
    """
    collapsed = power[power < np.maximum.accumulate(power) / 50]
    for text in cells:
        if re.fullmatch(r"[1-9]\d?\.\d{3}", text) and float(text) in collapsed:
            raise InputError(f"{text!r} seems to be in thousands. Write it without the point.")


def _number(row: dict[str, str], key: str, line: int) -> float:
    text = row.get(key, "")
    if not text or (text.lower() in BLANKS and not _SPEED.search(key)):
        return np.nan
    # 1,500 is 1500 in one country and 1.5 in another.
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise InputError(
            f"Line {line}: {text!r} may be thousands or decimals. Write it without the comma."
        )
    plain = re.sub(r"[\s'\u00a0\u202f]", "", text).replace("\u2212", "-")
    if "," in plain and "." in plain:
        plain = plain.replace(min(",.", key=plain.rindex), "")
    if not re.fullmatch(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d\d?)?", plain):
        raise InputError(f"Line {line}: {key} must be a number, not {text!r}.")
    return float(plain.replace(",", "."))
