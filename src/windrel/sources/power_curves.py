"""Power curves: from a file, from a turbine's rated figures, or from windpowerlib's catalogue."""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import InputError, about, listing, warn
from windrel.sources.files.sheets import read_sheet
from windrel.sources.files.units import UNITS, named_unit

_TO_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_SPEED = re.compile(r"speed|^wind($|_?\()|^(ws|v)($|[_(\[])|m/s")
_POWER = re.compile(r"power(?!_?coef)|output|^p($|[_(\[])|(?<![a-z])[km]w(?![a-z])|^value$")
_NO_CUT_OUT = 100.0  # m/s


class Cut(NamedTuple):
    """A stop or a restart, at a speed in m/s that is averaged over some seconds."""

    kind: str
    speed: float
    seconds: float


class Curve(NamedTuple):
    """Power in kW at rising speeds in m/s, and any cuts that its file states."""

    speed: list[float]
    power_kw: list[float]
    rated_kw: float
    cuts: tuple[Cut, ...] = ()


def rated_curve(cut_in: float, rated_speed: float, rated_kw: float, cut_out: float | None) -> Curve:
    """P = rated x (v^3 - cut_in^3) / (rated_speed^3 - cut_in^3), and flat from the rated speed."""
    speed = np.linspace(cut_in, rated_speed, 101)
    power = rated_kw * (speed**3 - cut_in**3) / (rated_speed**3 - cut_in**3)
    return Curve([*speed.tolist(), cut_out or _NO_CUT_OUT], [*power.tolist(), rated_kw], rated_kw)


def csv_curve(path: Path) -> Curve:
    with about(path.name):
        rows = read_sheet(path, lambda key: bool(_SPEED.search(key) or _POWER.search(key)))
        keys = list(dict.fromkeys(key for _, row in rows for key in row))
        speeds = [key for key in keys if _SPEED.search(key)]
        powers = [key for key in keys if _POWER.search(key) and key not in speeds]
        if len(speeds) != 1 or len(powers) != 1:
            raise InputError(
                "A power curve needs one column of speed and one of power, headed as in "
                f"speed,power_kw. Its columns: {listing(keys) or 'none of these'}."
            )
        units = {speeds[0]: speeds[0], powers[0]: powers[0]}
        if not any(re.match(r"[-+.,]?\d", rows[0][1].get(key, "")) for key in units):  # units
            units = {key: f"{key} {rows[0][1].get(key, '').lower()}" for key in units}
            rows = rows[1:]
        points = sorted({tuple(_number(row, key, line) for key in units) for line, row in rows})
        speed, power = np.array(points).reshape(-1, 2).T
        if len(speed) < 2 or (np.diff(speed) == 0).any() or speed[0] < 0 or power.max() <= 0:
            raise InputError(
                "It needs two or more different speeds from 0 up, each with one power."
            )
        _refuse_thousands_points([row[powers[0]] for _, row in rows], power)
    unit = re.search(r"(?<![a-z])[km]?w(?![a-z])", units[powers[0]])
    if not unit:
        warn(
            f"{path.name} gives no unit of power, so kW was assumed; a heading such "
            "as power_w sets it."
        )
    power = power.clip(0) * _TO_KW[unit[0] if unit else "kw"]
    speed = speed * UNITS[named_unit(units[speeds[0]]) or "m/s"]
    return Curve(speed.tolist(), power.tolist(), float(power.max()))


def _refuse_thousands_points(cells: list[str], power: Array) -> None:
    """Read as a decimal, the 2.400 that follows 950 would be a collapse of the power."""
    collapsed = power[power < np.maximum.accumulate(power) / 50]
    for text in cells:
        if re.fullmatch(r"[1-9]\d?\.\d{3}", text) and float(text) in collapsed:
            raise InputError(f"{text!r} seems to be in thousands. Write it without the point.")


def _number(row: dict[str, str], key: str, line: int) -> float:
    text = row.get(key, "")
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


def catalogue_curve(name: str) -> Curve:
    try:
        import windpowerlib
    except ImportError:
        raise InputError(
            f"`power_curve` {name!r} is no CSV file, and turbine names need windpowerlib: "
            "pip install windpowerlib."
        ) from None
    types = windpowerlib.get_turbine_types(turbine_library="local", print_out=False)
    known = {each.lower(): each for each in types[types.has_power_curve].turbine_type}
    if name.lower() not in known:
        close = [known[each] for each in get_close_matches(name.lower(), known, 6, 0.3)]
        raise InputError(
            f"`power_curve` {name!r} is no CSV file and is not in windpowerlib's catalogue, which "
            f"has for instance {listing(close or known.values(), 6)}."
        )
    turbine = windpowerlib.WindTurbine(hub_height=500, turbine_type=known[name.lower()])
    curve = turbine.power_curve
    rated = float(turbine.nominal_power) / 1_000
    return Curve(curve.wind_speed.tolist(), (curve.value / 1_000).tolist(), rated)
