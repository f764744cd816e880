"""Read a power curve, whatever its file is called. A new format is one more entry of FORMATS."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from windrel.core.errors import InputError, about
from windrel.sources.curves import tools
from windrel.sources.curves.curve import STANDARD_DENSITY, Curve, stated_rule
from windrel.sources.curves.iec import iec_curve
from windrel.sources.curves.sheets import sheet_curve
from windrel.sources.files.sheets import is_workbook, read_text

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, NameError, RecursionError)
_WORDS = {
    "cut_in": "a cut-in of {:g} m/s",
    "restart_above": "a restart from {:g} m/s",
    "cut_out": "a cut-out of {:g} m/s",
    "restart_below": "a restart below {:g} m/s",
    "hub_height": "a hub height of {:g} m",
    "air_density": "an air density of {:g} kg/m3 for the curve",
}


def _xml(text: str) -> Any:
    from defusedxml import ElementTree

    return ElementTree.fromstring(re.sub(r"\A\s*<\?xml.*?\?>", "", text), forbid_dtd=True)


class _TolerantLoader(yaml.SafeLoader):
    """A YAML loader that skips windIO's `!include`, whose files hold nothing needed here."""


_TolerantLoader.add_constructor("!include", lambda loader, node: None)


def _yaml(text: str) -> Any:
    return yaml.load(text, _TolerantLoader)


class Format(NamedTuple):
    """A format of power curves.

    Its `signature` is searched for in the text, and a broken file's owner is told what it `needs`.
    """

    name: str
    signature: str
    parse: Callable[[str], Any]
    curve: Callable[[Any], Curve]
    needs: str


FORMATS = (
    Format(
        "WAsP", r"\A\s*<", _xml, tools.wasp_curve, "a PerformanceTable of DataPoints, and no DTD"
    ),
    Format(
        "IEC 61400",
        r"\A\s*[{\[]\s*[\"}\]{\[]",
        json.loads,
        iec_curve,
        "`power_curves.operating_modes`, with `power` over a `wind-speed` parameter",
    ),
    Format(
        "FLORIS", r"^power_thrust_table:", _yaml, tools.floris_curve, "`wind_speed` and `power`"
    ),
    Format(
        "windIO",
        r"^performance:",
        _yaml,
        tools.windio_curve,
        "a `power_curve`, a `Cp_curve`, or the rated power with its speeds",
    ),
    Format("atlite", r"^POW\s*:", _yaml, tools.atlite_curve, "the lists `V` and `POW`"),
)


def format_of(path: Path) -> Format | None:
    """The file's format, or None for a plain table."""
    if is_workbook(path):
        return None
    text = read_text(path)
    return next((each for each in FORMATS if re.search(each.signature, text, re.MULTILINE)), None)


def read_curve(path: Path, rated_kw: float | None = None) -> Curve:
    with about(path.name):
        form = format_of(path)
        if form is None:
            if path.suffix.lower() in (".yaml", ".yml"):
                raise InputError("It is no turbine file of FLORIS, windIO (plant) or atlite.")
            return sheet_curve(path, rated_kw)
        try:
            return form.curve(form.parse(read_text(path)))
        except InputError:
            raise
        except (*_MALFORMED, SyntaxError, yaml.YAMLError) as error:
            cause = " ".join(str(error).split())[:200]
            raise InputError(
                f"It is not a whole {form.name} power curve ({type(error).__name__}: {cause}). It "
                f"needs {form.needs}."
            ) from None


def stated_values(curve: Curve) -> dict[str, float]:
    """What the file says of the turbine, by the keys of a study."""
    values = {key: value for pair in stated_rule(curve) for key, value in pair.items()}
    values["hub_height"] = curve.hub_height
    if curve.air_density != STANDARD_DENSITY:
        values["air_density"] = curve.air_density
    return {key: value for key, value in values.items() if value}


def in_words(values: dict[str, float]) -> str:
    return ", ".join(_WORDS[key].format(value) for key, value in values.items())
