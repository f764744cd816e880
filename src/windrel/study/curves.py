"""A study's power curve, wherever it comes from."""

from pathlib import Path

from windrel.core.errors import collected_warnings
from windrel.sources.curves.catalogue import catalogue_curve
from windrel.sources.curves.curve import Curve, rated_curve
from windrel.sources.curves.reading import in_words, read_curve, stated_values
from windrel.study.turbine import Turbine


def power_curve(turbine: Turbine) -> tuple[Curve | None, list[str]]:
    """The curve, and what the notes should say of it."""
    given = turbine.power_curve
    if not given:
        return None, []
    if given.rated_speed and given.rated_power_kw:
        curve = rated_curve(
            turbine.cut_in, given.rated_speed, given.rated_power_kw, turbine.cut_out
        )
        return curve, []
    if not given.file:
        return catalogue_curve(given.name or ""), []

    path = Path(given.file)
    with collected_warnings() as remarks:
        curve = read_curve(path, given.rated_power_kw)
    if turbine.hub_height:
        curve = curve._replace(hub_height=None)
    # The study has taken the file's speeds already, unless it gives its own.
    taken = {
        key: value
        for key, value in stated_values(curve).items()
        if key in ("hub_height", "air_density") or getattr(turbine, key) == value
    }
    if taken:
        remarks.append(f"Taken from {path.name}: {in_words(taken)}.")
    return curve, list(dict.fromkeys(remarks))
