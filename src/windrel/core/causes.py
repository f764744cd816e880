"""What a turbine's log can say, and the names by which logs say it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Literal

Cause = Literal["producing", "no_data", "low_wind", "storm", "derated", "curtailed", "outage"]
Causes = Mapping[str, Sequence[str]]  # the user's own names, by cause
# From the mildest to the gravest, which counts where entries overlap. `producing` adds nothing to
# what the power shows, and `weather` leaves the kind to the wind. `held_back` is curtailment under
# which the turbine runs, and a `failure` is a forced outage.
LOGGED = (
    "producing",
    "no_data",
    "derated",
    "held_back",
    "weather",
    "low_wind",
    "storm",
    "curtailed",
    "outage",
    "failure",
)
OUTAGES = ("outage", "failure")
STOPS = ("weather", "low_wind", "storm", "curtailed", *OUTAGES)

# The information categories of IEC 61400-26-1, and windrel's own words.
_STANDARD = {
    "producing": ("producing", "full performance", "ready standby", "technical standby"),
    "no_data": ("no data", "information unavailable"),
    "derated": ("derated", "partial performance"),
    "weather": ("weather", "out of environmental specification"),
    "low_wind": ("low wind",),
    "storm": ("storm",),
    "curtailed": ("curtailed", "requested shutdown"),
    "outage": (
        "out of electrical specification",
        "scheduled maintenance",
        "planned corrective action",
        "planned corrective actions",
        "suspended",
        "force majeure",
    ),
    "failure": ("outage", "failure", "forced outage"),
}
_EVERYDAY = {
    "producing": ("generating", "running", "in operation", "turbine in operation", "system ok"),
    "outage": ("maintenance",),
    "failure": ("fault",),
}
# An iced anemometer may read next to nothing, so the message is a better witness than the wind.
_KINDS_OF_WEATHER = {
    "outage": r"\bic(e|ed|ing)\b|\beis|vereis|givre|hielo|frost|temperature",
    "low_wind": r"wind <|low wind|lack of wind|\bcalm\b",
    "storm": r"storm|high wind|max\W+wind",
}
_NO_FAILURE = re.compile(
    rf"maint|wartung|service|inspect|manual|\btest|{_KINDS_OF_WEATHER['outage']}", re.IGNORECASE
)


def status_key(text: str) -> str:
    """A name without its case and punctuation, or a code without its decimals."""
    plain = unicodedata.normalize("NFKC", text).strip().casefold()
    return re.sub(r"[\W_]+", "", re.sub(r"^(\d+)\.0+$", r"\1", plain))


def _by_key(causes: Causes) -> dict[str, str]:
    return {status_key(name): cause for cause, names in causes.items() for name in names}


STANDARD = _by_key(_STANDARD)
EVERYDAY = _by_key(_EVERYDAY)


def pattern_of(name: str) -> re.Pattern[str]:
    """In a name, * stands for any text."""
    return re.compile(".*".join(map(re.escape, name.strip().split("*"))), re.IGNORECASE | re.DOTALL)


def kind_of_weather(text: str) -> str | None:
    kinds = _KINDS_OF_WEATHER.items()
    return next((kind for kind, words in kinds if re.search(words, text, re.IGNORECASE)), None)


def names_no_failure(text: str) -> bool:
    """Whether a name says that an outage was planned, or forced from outside."""
    return STANDARD.get(status_key(text)) == "outage" or bool(_NO_FAILURE.search(text))
