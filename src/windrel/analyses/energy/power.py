"""A power curve applied to speeds."""

import numpy as np

from windrel.core.arrays import Array
from windrel.core.errors import warn
from windrel.core.states import StateSpace
from windrel.sources.power_curves import Curve


def up_to_cut_out(curve: Curve, space: StateSpace) -> Curve:
    """Catalogues often end a curve once it is flat. Its last power then holds up to cut-out."""
    if not space.cut_out or not curve.power_kw[-1] or curve.speed[-1] >= space.cut_out:
        return curve
    warn(
        f"The power curve ends at {curve.speed[-1]:g} m/s with {curve.power_kw[-1]:,.0f} kW, "
        f"which was held up to the cut-out of {space.cut_out:g} m/s."
    )
    return curve._replace(
        speed=[*curve.speed, space.cut_out], power_kw=[*curve.power_kw, curve.power_kw[-1]]
    )


def power_kw(curve: Curve, space: StateSpace, speeds: Array, up: Array | None = None) -> Array:
    """The power made, that lost above cut-out or the curve's end, and that lost before a restart.

    The curve is linear between its points. What is lost is what the curve would give there, or
    past its end its last power. `up` says whether the turbine works, if restart speeds decide it.
    """
    last = int(np.flatnonzero(curve.power_kw)[-1]) + 1
    on_curve = np.interp(speeds, curve.speed, curve.power_kw, left=0, right=0)
    held = np.interp(speeds, curve.speed[:last], curve.power_kw[:last], left=0)
    in_range = on_curve * ((speeds >= space.cut_in) & (speeds < (space.cut_out or np.inf)))
    made = in_range if up is None else in_range * up
    return np.array([made, (held - in_range) * (speeds >= space.cut_in), in_range - made])
