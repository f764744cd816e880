"""A power curve, and what its file says of the turbine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windrel.core.errors import InputError, counted, warn

STANDARD_DENSITY = 1.225  # kg/m3, at sea level and 15 degrees Celsius
BETZ_LIMIT = 0.6  # No rotor takes a larger share of the wind's power.
_ROUNDING = 0.01  # A power may be off by this share of the rated power, through rounding.
_NO_CUT_OUT = 100.0  # m/s
_LEAST_CUT_OUT = 15  # A curve that drops to 0 below this many m/s is merely cut short.
# What a turbine does at each kind of cut, as the pairs of a study's keys.
_PAIRS = (
    {"low-cut-out": "cut_in", "low-cut-in": "restart_above"},
    {"high-cut-out": "cut_out", "high-cut-in": "restart_below"},
)


class Cut(NamedTuple):
    """A stop or a restart, at a speed in m/s that is averaged over some seconds."""

    kind: str
    speed: float
    seconds: float = 600


class Curve(NamedTuple):
    """Power in kW at rising speeds in m/s, in air of a density in kg/m3."""

    speed: list[float]
    power_kw: list[float]
    rated_kw: float
    cuts: tuple[Cut, ...] = ()
    hub_height: float | None = None
    air_density: float = STANDARD_DENSITY


def curve_of(speed: ArrayLike, power_kw: ArrayLike) -> Curve:
    """The curve through these points, if they can be a turbine's.

    Some files give the cut-out speed twice, with its power and with 0. Others repeat the rated
    speed, and then the later power counts.
    """
    speeds = np.array(speed, float)
    power = np.array(power_kw, float).clip(0)
    if speeds.shape != power.shape or speeds.ndim != 1 or np.isinf(speeds + power).any():
        raise InputError("It needs one power, as a number, for each of its speeds.")
    is_empty = np.isnan(speeds + power)
    if is_empty.any():
        warn(
            f"The power curve has {counted(is_empty.sum(), 'point')} with an empty cell, left out."
        )
    order = np.argsort(speeds[~is_empty], kind="stable")
    speeds = speeds[~is_empty][order]
    power = power[~is_empty][order]
    is_repeat = (np.diff(speeds) == 0) & (
        np.abs(np.diff(power)) <= _ROUNDING * power.max(initial=0)
    )
    speeds = np.delete(speeds, np.flatnonzero(is_repeat))
    power = np.delete(power, np.flatnonzero(is_repeat))
    twice = np.flatnonzero(np.diff(speeds) == 0)
    is_step = (power[twice] == 0) != (power[twice + 1] == 0)
    if len(set(speeds)) < 2 or not is_step.all() or speeds[0] < 0 or not power.any():
        raise InputError("It needs two or more different speeds from 0 up, each with one power.")
    # Of two points at one speed, the zero goes to the side on which the curve ends.
    for first in twice:
        is_cut_out = power[:first].any()
        running = power[first : first + 2].max()
        power[first : first + 2] = (running, 0) if is_cut_out else (0, running)
        speeds[first + 1] += 1e-6
    if power.argmax() == 0 and power[-1] < power[0] and power[1] > 0:
        raise InputError("Its values only fall with the wind, so they are no turbine's power.")
    return Curve(speeds.tolist(), power.tolist(), float(power.max()))


def rated_curve(cut_in: float, rated_speed: float, rated_kw: float, cut_out: float | None) -> Curve:
    """P = rated x (v^3 - cut_in^3) / (rated_speed^3 - cut_in^3), and flat from the rated speed."""
    speed = np.linspace(cut_in, rated_speed, 101)
    power = rated_kw * (speed**3 - cut_in**3) / (rated_speed**3 - cut_in**3)
    return Curve([*speed.tolist(), cut_out or _NO_CUT_OUT], [*power.tolist(), rated_kw], rated_kw)


def stated_rule(curve: Curve) -> list[dict[str, float | None]]:
    """For low wind and for storms, the stop and the restart that the curve's file gives.

    Of several cuts of a kind, the one that is averaged longest counts. With no cut for storms, a
    curve that drops to 0 stops the turbine there.
    """
    speeds = {cut.kind: cut.speed for cut in sorted(curve.cuts, key=lambda cut: cut.seconds)}
    if not speeds.keys() & _PAIRS[1].keys() and (end := _drop_to_zero(curve)):
        speeds["high-cut-out"] = end
    pairs: list[dict[str, float | None]] = []
    for pair in _PAIRS:
        (stop, stop_key), (restart, restart_key) = pair.items()
        if stop in speeds and restart in speeds and speeds[stop] != speeds[restart]:
            pairs.append({stop_key: speeds[stop], restart_key: speeds[restart]})
        elif stop in speeds or restart in speeds:
            pairs.append({stop_key: speeds.get(stop, speeds.get(restart)), restart_key: None})
    return pairs


def _drop_to_zero(curve: Curve) -> float | None:
    """The cut-out: the last speed with power, or the next one if the table is fine enough."""
    last = int(np.flatnonzero(curve.power_kw)[-1])
    if last + 1 == len(curve.speed) or curve.speed[last] < _LEAST_CUT_OUT:
        return None
    gap = round(curve.speed[last + 1] - curve.speed[last], 6)
    return curve.speed[last + 1] if 0.1 < gap < 0.5 else curve.speed[last]
