"""A power curve applied to speeds."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.errors import collected_warnings, warn
from windrel.core.states import StateSpace
from windrel.site.concepts import Site
from windrel.sources.curves.curve import Curve, curve_of
from windrel.sources.curves.density import in_air_of


def up_to_cut_out(curve: Curve, space: StateSpace) -> Curve:
    """The curve, with its last power held up to cut-out.

    Catalogues often end a curve once it is flat.
    """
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
    uncut = np.interp(speeds, curve.speed[:last], curve.power_kw[:last], left=0)
    in_range = on_curve * ((speeds >= space.cut_in) & (speeds < (space.cut_out or np.inf)))
    made = in_range if up is None else in_range * up
    return np.array([made, (uncut - in_range) * (speeds >= space.cut_in), in_range - made])


def curve_at(site: Site, given: Curve) -> Curve:
    """The study's curve in the site's air."""
    density = site.facts.stated.air_density
    return in_air_of(given, density) if density else given


def best_curve(
    site: Site, given: Curve | None, measured: pd.DataFrame | None, space: StateSpace
) -> Curve | None:
    """The study's curve in the site's air, or else the turbine's own measured curve."""
    if given:
        return curve_at(site, given)
    # A measured curve has no power if its unit is unknown.
    if measured is None or measured.power_kw.isna().any():
        return None
    # A measured curve always ends at the strongest wind seen, which needs no warning.
    with collected_warnings():
        curve = curve_of(measured.speed.to_numpy(), measured.power_kw.to_numpy())
        return up_to_cut_out(curve, space)


def output_kw(curve: Curve, space: StateSpace, speed: pd.Series) -> pd.Series:
    """The power at each step under the turbine's rule, with NaN in the gaps."""
    with collected_warnings():  # The energy analysis gives these warnings itself.
        curve = up_to_cut_out(curve, space)
    made, _, _ = power_kw(curve, space, speed.to_numpy(), space.working[space.encode(speed)])
    return pd.Series(made, speed.index).where(speed.notna())
