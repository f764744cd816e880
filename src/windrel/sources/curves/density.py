"""The power curve in thinner or denser air."""

import numpy as np

from windrel.sources.curves.curve import STANDARD_DENSITY, Curve


def standard_density(elevation: float) -> float:
    """In kg/m3 at so many metres, in the International Standard Atmosphere."""
    return float(STANDARD_DENSITY * (1 - 2.25577e-5 * elevation) ** 4.25588)


def in_air_of(curve: Curve, density: float) -> Curve:
    """The curve that reads each speed v at v x (density / its own density)^(1/3).

    IEC 61400-12-1 gives this for pitch-regulated turbines. The curve still ends at the same speed,
    since a turbine stops for the speed of a storm and not for its power.
    """
    factor = (density / curve.air_density) ** (1 / 3)
    after_last = int(np.flatnonzero(curve.power_kw)[-1]) + 1
    running = np.array(curve.speed[:after_last])
    speeds = running / factor
    speeds = np.append(speeds[speeds < running[-1]], running[-1])
    power = np.interp(speeds * factor, running, curve.power_kw[:after_last])
    return curve._replace(
        speed=[*speeds.tolist(), *curve.speed[after_last:]],
        power_kw=[*power.tolist(), *curve.power_kw[after_last:]],
        air_density=density,
    )
