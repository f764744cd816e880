"""Power curves in the JSON schema that goes with IEC 61400-16."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from windrel.core.errors import InputError, about, warn
from windrel.sources.files.sheets import read_text
from windrel.sources.power_curves import Curve, Cut

# What a turbine does at each kind of cut, as the pairs of a study's keys.
_PAIRS = (
    {"low-cut-out": "cut_in", "low-cut-in": "restart_above"},
    {"high-cut-out": "cut_out", "high-cut-in": "restart_below"},
)
_USUAL = {"air-density": 1.225}


def iec_curve(path: Path) -> Curve:
    """The default operating mode, at the air density nearest to the standard one."""
    with about(path.name):
        text = read_text(path)
        try:
            return _curve(json.loads(text))
        except (
            ValueError,
            KeyError,
            TypeError,
            IndexError,
            AttributeError,
            StopIteration,
            RecursionError,
        ) as error:
            raise InputError(
                f"It is not an IEC 61400 power curve ({type(error).__name__}: {error}). It needs "
                "`power_curves.operating_modes`, with `power` over a `wind-speed` parameter."
            ) from None


def _curve(content: Any) -> Curve:
    modes = content["power_curves"]["operating_modes"]
    label = content["power_curves"].get("default_operating_mode_label")
    mode = next((each for each in modes if each.get("label") == label), modes[0])
    axes = {each["label"]: each for each in mode["parameters"] if "axis" in each}
    speed = np.array(axes.pop("wind-speed")["values"], float)
    at = [slice(None)] * (len(axes) + 1)
    for name, axis in axes.items():  # a value may be a bucket, with a `min` and a `max`
        values = np.array(
            [(v["min"] + v["max"]) / 2 if isinstance(v, dict) else v for v in axis["values"]], float
        )
        nearest = int(np.abs(values - _USUAL.get(name, np.median(values))).argmin())
        at[axis["axis"]] = slice(nearest, nearest + 1)
        if values[nearest] != _USUAL.get(name):
            warn(f"The power curve was read at the {name} {values[nearest]:g}.")
    power = np.array(mode["power"], float)[tuple(at)].reshape(speed.shape).clip(0) / 1_000
    if not (np.isfinite(power).all() and power.any() and (np.diff(speed) > 0).all()):
        raise ValueError("the speeds must rise, each with a power")
    rated = (content.get("turbine", {}) | mode.get("overrides", {})).get("rated_power")
    cuts = tuple(
        Cut(str(cut["cut_type"]), float(cut["wind_speed"]), float(cut["period"]))
        for cut in mode.get("cuts", ())
    )
    return Curve(
        speed.tolist(), power.tolist(), rated / 1_000 if rated else float(power.max()), cuts
    )


def stated_rule(curve: Curve) -> Iterator[dict[str, float | None]]:
    """For low wind and for storms, the stop and the restart that are averaged the longest."""
    speeds = {cut.kind: cut.speed for cut in sorted(curve.cuts, key=lambda cut: cut.seconds)}
    for pair in _PAIRS:
        (stop, stop_key), (restart, restart_key) = pair.items()
        if stop in speeds or restart in speeds:
            both = stop in speeds and restart in speeds
            yield {
                stop_key: speeds.get(stop, speeds.get(restart)),
                restart_key: speeds[restart] if both else None,
            }
