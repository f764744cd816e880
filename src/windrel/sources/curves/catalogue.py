"""The power curves that windpowerlib knows by name."""

from difflib import get_close_matches

from windrel.core.errors import InputError, listing
from windrel.sources.curves.curve import Curve


def catalogue_curve(name: str) -> Curve:
    try:
        import windpowerlib
    except ImportError:
        raise InputError(
            f"`power_curve` {name!r} is no file, and turbine names need windpowerlib: "
            "pip install windpowerlib."
        ) from None
    types = windpowerlib.get_turbine_types(turbine_library="local", print_out=False)
    known = {each.lower(): each for each in types[types.has_power_curve].turbine_type}
    if name.lower() not in known:
        close = [known[each] for each in get_close_matches(name.lower(), known, 6, 0.3)]
        raise InputError(
            f"`power_curve` {name!r} is no file and is not in windpowerlib's catalogue, which "
            f"has for instance {listing(close or known.values(), 6)}."
        )
    turbine = windpowerlib.WindTurbine(hub_height=500, turbine_type=known[name.lower()])
    curve = turbine.power_curve
    rated = float(turbine.nominal_power) / 1_000
    return Curve(curve.wind_speed.tolist(), (curve.value / 1_000).tolist(), rated)
