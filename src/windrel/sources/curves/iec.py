"""A power curve in the JSON of IEC 61400-16."""

from typing import Any

import numpy as np

from windrel.core.errors import warn
from windrel.sources.curves.curve import STANDARD_DENSITY, Curve, Cut, curve_of

_LEAST_W_PER_M2 = 20  # Real turbines have 150 to 600 W for each square metre that they sweep.


def iec_curve(content: Any) -> Curve:
    """The curve of the default operating mode, at the air density nearest to the standard one."""
    modes = content["power_curves"]["operating_modes"]
    label = content["power_curves"].get("default_operating_mode_label")
    mode = next((each for each in modes if each.get("label") == label), modes[0])
    turbine = content.get("turbine", {}) | mode.get("overrides", {})
    speed, power, density = _slice(mode)
    power_kw, rated_kw = _in_kw(power, turbine)
    cuts = tuple(
        Cut(str(cut["cut_type"]), float(cut["wind_speed"]), float(cut["period"]))
        for cut in mode.get("cuts", ())
    )
    return curve_of(speed, power_kw)._replace(
        rated_kw=rated_kw, cuts=cuts, hub_height=_only_height(turbine), air_density=density
    )


def _slice(mode: Any) -> tuple[Any, Any, float]:
    """The speeds, their powers and the air density, at the usual value of every other axis."""
    density = STANDARD_DENSITY
    position = {}
    for parameter in mode["parameters"]:
        name = parameter["label"]
        # Two versions of the schema name the axis differently.
        axis = parameter.get("axis", parameter.get("dimension"))
        if axis is None:
            if name == "air-density" and isinstance(parameter.get("value"), int | float):
                density = float(parameter["value"])
            continue
        values = np.array([_middle(value) for value in parameter["values"]], float)
        position[axis] = slice(None)
        if name == "wind-speed":
            speed = values
            continue
        usual = STANDARD_DENSITY if name == "air-density" else np.median(values)
        nearest = int(np.abs(values - usual).argmin())
        position[axis] = slice(nearest, nearest + 1)
        if name == "air-density":
            density = float(values[nearest])
        else:
            warn(f"The power curve was read at the {name} {values[nearest]:g}.")
    chosen = tuple(position[axis] for axis in sorted(position))
    return speed, np.array(mode["power"], float)[chosen].reshape(speed.shape), density


def _middle(value: Any) -> Any:
    """A value, or the middle of a bucket from `min` to `max`."""
    return (value["min"] + value["max"]) / 2 if isinstance(value, dict) else value


def _in_kw(power: Any, turbine: Any) -> tuple[Any, float]:
    """The power in kW. The schema mixes W and kW, so the rated power settles the unit."""
    rated = float(turbine.get("rated_power") or power.max())
    rated_kw = rated / 1_000
    area = np.pi * turbine.get("rotor_diameter", 0) ** 2 / 4
    if power.max() > 30 * rated or rated < _LEAST_W_PER_M2 * area:
        rated_kw = rated
    if power.max() > 30 * rated_kw:
        return power / 1_000, rated_kw
    return power, rated_kw


def _only_height(turbine: Any) -> float | None:
    heights = turbine.get("available_hub_heights", turbine.get("hub_heights"))
    if isinstance(heights, dict):
        heights = heights.get("values")
    return float(heights[0]) if isinstance(heights, list) and len(heights) == 1 else None
