"""The makers' logs whose own words are understood. A further maker is one more entry."""

from typing import NamedTuple

from windrel.sources.files.table import squashed


class LogFormat(NamedTuple):
    """A log has this format if it has all the `headings`. The first of them holds the message.

    Each of the `rules` is a heading, a value in which * stands for any text, and its cause. The
    first that fits a row counts.
    """

    maker: str
    headings: tuple[str, ...]
    rules: tuple[tuple[str, str, str], ...]


FORMATS = (
    LogFormat(
        "Greenbyte",
        ("Message", "Timestamp start", "Status", "IEC category"),
        (
            ("Status", "Communication", "no_data"),
            ("Status", "Curtailment", "held_back"),
            ("Status", "Stop", "outage"),
            ("Status", "Warning", "producing"),
            ("Status", "Informational", "producing"),
        ),
    ),
    LogFormat(
        "Enercon",
        ("Status Text", "Main Status", "Sub Status", "T"),
        (
            ("Main Status", "0", "producing"),
            ("Main Status", "2", "low_wind"),
            ("Main Status", "3", "storm"),
            ("Main Status", "8", "outage"),  # maintenance
            ("Main Status", "17", "outage"),  # a test of the safety system
            ("T", "5", "no_data"),  # The link is down.
            ("T", "3", "failure"),
            ("T", "6", "failure"),
            # This is standby, as to untwist the cables. The power tells if the turbine stood.
            ("T", "1", "producing"),
        ),
    ),
    LogFormat(
        "Vestas, as EDP exports it",
        ("Remark", "TimeDetected", "TimeReset", "UnitTitle"),
        (
            ("TimeReset", "", "producing"),  # Only an alarm that stops the turbine is reset.
            ("Remark", "Pause*", "outage"),
            ("Remark", "*twist*", "outage"),
            ("Remark", "*outyawing*", "outage"),
            ("Remark", "Automatic Test*", "outage"),
            ("Remark", "*", "failure"),
        ),
    ),
    LogFormat(
        "wtphm",
        ("stop_cat", "time_on", "time_off"),
        (
            ("stop_cat", "ok", "producing"),
            ("stop_cat", "fault*", "failure"),
            ("stop_cat", "sensor", "failure"),
            ("stop_cat", "*", "outage"),
        ),
    ),
)


def format_of(headings: list[str]) -> LogFormat | None:
    present = set(map(squashed, headings))
    return next((each for each in FORMATS if present >= set(map(squashed, each.headings))), None)
