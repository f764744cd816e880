"""Well-known formats: how each is recognised, and what its specification says.

A new format is one more entry. The first whose signature matches is taken, and whatever the user
gives wins over it.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from windrel.sources.files import rewriting
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.table import Table
from windrel.sources.files.units import named_unit


class Known(NamedTuple):
    """`signature` is searched for in the start of the text, or in the columns' names.

    `speed` is a pattern for the speed column's whole name. `time` names the time's columns from the
    largest unit down. `as_table` turns text that is no plain table into one. `spot` is a pattern
    for the speed columns that hold one short reading for each step, and no mean of all of it.
    Stamps before the year `utc_from` are in UTC+1.
    """

    name: str
    signature: str
    speed: str | None = None
    unit: str | None = None
    height: float | None = None
    clock: str | None = None
    missing: tuple[float, ...] = ()
    time: tuple[str, ...] = ()
    date_format: str | None = None
    modelled: bool | None = None
    as_table: Callable[[str], str] | None = None
    spot: str | None = None
    stamps_end_step: bool = False
    utc_from: int | None = None


_STANDARD = "local standard time"
_FIRST_FOUR = ("1", "2", "3", "4")
# What stations' formats have in common.
_AIRPORT: dict[str, Any] = {"modelled": False, "spot": ".*"}
_PRECEDING: dict[str, Any] = {"modelled": False, "stamps_end_step": True}
_LCD = r"\bREPORT_TYPE\b.*\bHourlyWindSpeed\b"
FORMATS = (
    Known(
        "NOAA ISD-lite",
        r"\A\d{4} [ \d]\d [ \d]\d [ \d]\d(?: [ \d-]{4}\d){8}$",
        "column 9",
        "0.1 m/s",
        None,
        "UTC",
        (-9_999,),
        _FIRST_FOUR,
        **_AIRPORT,
    ),
    Known(
        "NOAA ISD",
        r"\bREPORT_TYPE\b.*\bWND\b",
        "WND",
        "0.1 m/s",
        None,
        "UTC",
        (9_999,),
        as_table=rewriting.isd_csv,
        **_AIRPORT,
    ),
    Known(
        "NOAA ISD",
        r"\A\d{4}\w{11}\d{12}.[+-]\d{5}[+-]\d{6}",
        "WND",
        "0.1 m/s",
        None,
        "UTC",
        (9_999,),
        as_table=rewriting.isd_lines,
        **_AIRPORT,
    ),
    Known(
        "NOAA LCD 2",
        _LCD + r'.*\n"?[A-Z]{2}\w{9}\b',
        "HourlyWindSpeed",
        "m/s",
        clock=_STANDARD,
        **_AIRPORT,
    ),
    Known("NOAA LCD 1", _LCD, "HourlyWindSpeed", "mph", clock=_STANDARD, **_AIRPORT),
    Known(
        "NOAA GSOD",
        r"\ASTN--- +WBAN +YEARMODA",
        "column 14",
        "knots",
        None,
        "UTC",
        (999.9,),
        ("3",),
        as_table=rewriting.without_header,
    ),
    Known("NOAA GSOD", r"\bWDSP\b.*\bMXSPD\b", "WDSP", "knots", None, "UTC", (999.9,)),
    Known(
        "NDBC", r"\A#?YY(YY)? +MM +DD +hh.* WSPD ", "WSPD", "m/s", None, "UTC", (99,), **_AIRPORT
    ),
    Known(
        "Meteostat",
        r"\b(dwpt|rhum|tavg)\b.*\bwdir\W+(wdir_source\W+)?wspd\b.*\b(wpgt|pres)\b",
        "wspd",
        "km/h",
        spot=".*",
    ),
    Known(
        "DWD hourly",
        r"STATIONS_ID\W+MESS_DATUM\W+QN_\d+\W+FF?\W+DD?\b",
        "FF?",
        "m/s",
        None,
        "UTC",
        (-999,),
        spot="FF",
        utc_from=2000,
        **_PRECEDING,
    ),
    Known(
        "DWD 10-minute",
        r"STATIONS_ID\W+MESS_DATUM\W.*\bFF_10\b",
        "FF_10",
        "m/s",
        None,
        "UTC",
        (-999,),
        utc_from=2000,
        **_PRECEDING,
    ),
    Known("DWD test reference year", r"^ *RW +HW +MM +DD +HH .* WG ", "WG", "m/s", 10, "UTC+1"),
    Known("MeteoSwiss", r"\bfkl010[zhd]0\b", "fkl010[zhd]0", "m/s", None, "UTC", **_PRECEDING),
    Known("MeteoSwiss", r"\bfu3010[zhd]0\b", "fu3010[zhd]0", "km/h", None, "UTC", **_PRECEDING),
    Known(
        "Met Eireann",
        r"(?s)\AStation Name:.*^date,.*\bwdsp\b",
        "wdsp",
        "knots",
        None,
        "UTC",
        modelled=False,
    ),
    Known(
        "EnergyPlus EPW",
        r"(?s)\ALOCATION,.*^DATA PERIODS,",
        "column 22",
        "m/s",
        10,
        _STANDARD,
        (999,),
        _FIRST_FOUR,
        as_table=rewriting.epw,
    ),
    Known(
        "TMY3",
        r"^Date \(MM/DD/YYYY\),Time \(HH:MM\),.*Wspd",
        r"Wspd \(m/s\)",
        "m/s",
        None,
        _STANDARD,
        (-9_900,),
        date_format="month-first",
        **_AIRPORT,
    ),
    Known(
        "PVGIS", r"^time(\(UTC\))?,.*\bT2m\b.*\bWS10m\b", "WS10m", "m/s", 10, "UTC", modelled=True
    ),
    Known(
        "SAM wind resource",
        r"(?i)\A.*\n.*\n(?:(?:temp|pres|dir|speed|vel)\w*,?){4,},*\n.*m/s.*\n[\d.,]+$",
        unit="m/s",
        as_table=rewriting.sam,
    ),
    Known(
        "SolarAnywhere",
        r"^ObservationTime\(LST\)",
        clock=_STANDARD,
        date_format="month-first",
        modelled=True,
    ),
    Known(
        "KNMI hourly", r"\bSTN\W+YYYYMMDD\W+HH?\b.*\bF[HF]\b", clock="UTC", spot="FF", **_PRECEDING
    ),
    Known(
        "NORA3", r"\A#NORA3|\bwind_speed_250m\b.*\bwind_speed_750m\b", clock="UTC", modelled=True
    ),
    Known("NASA POWER", r"NASA/POWER", modelled=True),
    Known(
        "Open-Meteo JSON",
        r'(?s)\A\s*\[?\s*\{.*"(hourly|minutely_15)(_units)?"',
        modelled=True,
        as_table=rewriting.open_meteo,
    ),
    Known("Open-Meteo", r"\Alatitude,longitude,elevation,utc_offset_seconds", modelled=True),
)


def recognised(text: str) -> Known | None:
    start = text[:12_000]
    return next((each for each in FORMATS if re.search(each.signature, start, re.MULTILINE)), None)


def with_specification(table: Table, known: Known, options: ReadOptions) -> ReadOptions:
    """The options, with what the specification says wherever the user says nothing.

    Its unit and height hold for its own speed column only, and yield to what that column states.
    """
    own = next(
        (
            at
            for at, name in enumerate(table.names)
            if known.speed and re.fullmatch(known.speed, name)
        ),
        None,
    )
    stated: dict[str, Any] = {"time": list(known.time) or None, "date_format": known.date_format}
    asked = table.find(options.speed, "speed") if options.speed else own
    if not options.u and asked == own and (own is not None or not known.speed):
        stated |= {"unit": known.unit, "height": known.height}
        if own is not None:
            stated["speed"] = table.names[own]
            stated["unit"] = named_unit(f"{table.names[own]} {table.details[own]}") or known.unit
    update = {key: value for key, value in stated.items() if getattr(options, key) is None}
    return options.model_copy(
        update=update | {"missing": [*(options.missing or ()), *known.missing]}
    )
