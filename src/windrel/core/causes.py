"""What a turbine's log can say of a step, and the names by which logs say it."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal

Cause = Literal["producing", "no_data", "low_wind", "storm", "curtailed", "outage"]
# A logged step holds its position here. Of two entries for one step, the later one counts.
# `producing` adds nothing to what the power shows, and `weather` leaves the kind to the wind.
LOGGED = ("producing", "no_data", "weather", "low_wind", "storm", "curtailed", "outage")
# The information categories of IEC 61400-26-1.
_STANDARD = {
    "producing": (
        "full performance",
        "partial performance",
        "ready standby",
        "technical standby",
        "generating",
    ),
    "no_data": ("information unavailable",),
    "weather": ("out of environmental specification",),
    "curtailed": ("requested shutdown",),
    "outage": (
        "out of electrical specification",
        "scheduled maintenance",
        "planned corrective action",
        "planned corrective actions",
        "forced outage",
        "suspended",
        "force majeure",
    ),
}


def status_key(text: str) -> str:
    """A name without its case and punctuation, or a code without its decimals."""
    return re.sub(r"[\W_]+", "", re.sub(r"^(\d+)\.0+$", r"\1", text.strip()).casefold())


def codes_of(causes: Mapping[str, Sequence[str]]) -> dict[str, int]:
    return {
        status_key(name): LOGGED.index(cause) for cause, names in causes.items() for name in names
    }


UNDERSTOOD = codes_of(_STANDARD) | codes_of({cause: [cause] for cause in LOGGED})
