"""Power curves as other wind tools keep them."""

import re
from typing import Any

import numpy as np

from windrel.core.errors import InputError, warn
from windrel.sources.curves.curve import (
    BETZ_LIMIT,
    STANDARD_DENSITY,
    Curve,
    Cut,
    curve_of,
    rated_curve,
)

_WASP_CUTS = {
    "LowSpeedCutOut": "low-cut-out",
    "LowSpeedCutIn": "low-cut-in",
    "HighSpeedCutOut": "high-cut-out",
    "HighSpeedCutIn": "high-cut-in",
}
_LEAST_EFFICIENCY = 0.85  # No drive train is less efficient.
_WINDIO_CUTS = {"cutin_wind_speed": "low-cut-out", "cutout_wind_speed": "high-cut-out"}


def wasp_curve(root: Any) -> Curve:
    """The first curve of a .wtg file at the air density nearest to the standard one."""

    def density(table: Any) -> float:
        return float(table.get("AirDensity", STANDARD_DENSITY))

    table = min(root.iter("PerformanceTable"), key=lambda t: abs(density(t) - STANDARD_DENSITY))
    points = list(table.iter("DataPoint"))
    speed = [float(point.attrib["WindSpeed"]) for point in points]
    power_kw = [float(point.attrib["PowerOutput"]) / 1_000 for point in points]
    strategy = table.find("StartStopStrategy")
    heights = {float(each.text) for each in root.iter("Height")}
    return curve_of(speed, power_kw)._replace(
        cuts=_cuts({} if strategy is None else strategy.attrib, _WASP_CUTS),
        hub_height=heights.pop() if len(heights) == 1 else None,
        air_density=density(table),
    )


def floris_curve(turbine: Any) -> Curve:
    """A FLORIS turbine's curve. Version 4 gives the power in kW, and version 3 its coefficient."""
    table = turbine["power_thrust_table"]
    density = table.get("ref_air_density") or turbine.get("ref_density_cp_ct") or STANDARD_DENSITY
    power = np.array(table["power"], float)
    if power.max() < BETZ_LIMIT:
        power = _from_coefficients(table["wind_speed"], power, turbine, float(density))
        power *= turbine.get("generator_efficiency", 1)
    curve = curve_of(table["wind_speed"], power)
    return curve._replace(hub_height=_number(turbine, "hub_height"), air_density=float(density))


def windio_curve(turbine: Any) -> Curve:
    """A windIO turbine's curve, from its power in W, its coefficient or its rated values."""
    performance = turbine["performance"]
    rated_kw = (_number(performance, "rated_power") or np.inf) / 1_000
    if "power_curve" in performance:
        table = performance["power_curve"]
        curve = curve_of(table["power_wind_speeds"], np.array(table["power_values"], float) / 1_000)
    elif "Cp_curve" in performance:
        table = performance["Cp_curve"]
        speed = table["Cp_wind_speeds"]
        power = _from_coefficients(speed, table["Cp_values"], turbine, STANDARD_DENSITY)
        power *= performance.get("generator_efficiency", 1)
        curve = curve_of(speed, power.clip(max=min(rated_kw, _rated_by_name(turbine, power))))
    else:
        cut_in = float(performance["cutin_wind_speed"])
        rated_speed = float(performance["rated_wind_speed"])
        rising = rated_curve(
            cut_in, rated_speed, rated_kw, _number(performance, "cutout_wind_speed")
        )
        curve = curve_of(rising.speed, rising.power_kw)
    return curve._replace(
        cuts=_cuts(performance, _WINDIO_CUTS), hub_height=_number(turbine, "hub_height")
    )


def atlite_curve(turbine: Any) -> Curve:
    """An atlite turbine's curve, whose power is in MW."""
    curve = curve_of(turbine["V"], np.array(turbine["POW"], float) * 1_000)
    return curve._replace(hub_height=_number(turbine, "HUB_HEIGHT"))


def _from_coefficients(speed: Any, coefficients: Any, turbine: Any, density: float) -> Any:
    """P = density x swept area x Cp x speed^3 / 2, in kW."""
    diameter = _number(turbine, "rotor_diameter")
    if not diameter:
        raise InputError("It gives power coefficients but no `rotor_diameter`. Add that, in m.")
    warn(
        f"The power was worked out from the file's Cp and its rotor of {diameter:g} m. It "
        "lacks any losses of the generator that the file does not state."
    )
    area = np.pi * diameter**2 / 4
    return density * area * np.array(coefficients, float) * np.array(speed, float) ** 3 / 2_000


def _rated_by_name(turbine: Any, rotor_kw: Any) -> float:
    """The rated power in a name such as "15MW Offshore Reference Turbine".

    It counts only if the generator's losses can explain its gap to the rotor's power.
    """
    found = re.search(r"(\d+(?:\.\d+)?)[ _-]?([kM])W", str(turbine.get("name", "")))
    rated_kw = float(found[1]) * {"k": 1, "M": 1_000}[found[2]] if found else np.inf
    if not _LEAST_EFFICIENCY * rotor_kw.max() < rated_kw < rotor_kw.max():
        return np.inf
    warn(f"The power was held to the {rated_kw:,.0f} kW of the turbine's name.")
    return rated_kw


def _number(content: Any, key: str) -> float | None:
    return float(content[key]) if content.get(key) else None


def _cuts(content: Any, kinds: dict[str, str]) -> tuple[Cut, ...]:
    speeds = {kind: _number(content, key) for key, kind in kinds.items()}
    return tuple(Cut(kind, speed) for kind, speed in speeds.items() if speed)
