"""Well-known formats: how each is recognised, and what its specification says.

A new format is one more entry. The first whose signature matches is taken, and whatever the user
gives wins over it.
"""

import re
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from windrel.sources.files import rewriting


class Known(NamedTuple):
    """A well-known format.

    Its `signature` is searched for in the text's start or the headings.

    `speed` is a pattern for the speed column's whole name. `time` names the time's columns from the
    largest unit down. `as_table` turns text that is no plain table into one. `spot` is a pattern
    for the speed columns that hold one short reading for each step, and no mean of all of it.
    The other columns hold `means` of the step before their stamp, or of that after it. `units`
    are those that a format with no one `unit` may have.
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
    means: Literal["before", "after"] | None = None
    utc_from: int | None = None
    units: tuple[str, ...] = ()
    power_unit: str | None = None


_STANDARD = "local standard time"
_FIRST_FOUR = ("1", "2", "3", "4")
# These settings are shared by several formats.
_AIRPORT: dict[str, Any] = {"modelled": False, "spot": ".*"}
_PRECEDING: dict[str, Any] = {"modelled": False, "means": "before"}
_FOLLOWING: dict[str, Any] = {"modelled": False, "means": "after"}
_MODEL: dict[str, Any] = {"modelled": True}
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
        _LCD + r'.*\n(\d+,)?"?[A-Z]{2}\w{9}\b',
        "HourlyWindSpeed",
        "m/s",
        clock=_STANDARD,
        **_AIRPORT,
    ),
    Known(
        "NOAA LCD 1",
        _LCD + r'.*\n(\d+,)?"?\w\d{9,10}\b',
        "HourlyWindSpeed",
        "mph",
        clock=_STANDARD,
        **_AIRPORT,
    ),
    Known("NOAA LCD", _LCD, "HourlyWindSpeed", clock=_STANDARD, units=("m/s", "mph"), **_AIRPORT),
    Known("GSODR", r"\bSTNID\b.*\bYDAY\b.*\bWDSP\b", "WDSP", "m/s", None, "UTC", **_FOLLOWING),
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
        **_FOLLOWING,
    ),
    Known(
        "NOAA GSOD", r"\bWDSP\b.*\bMXSPD\b", "WDSP", "knots", None, "UTC", (999.9,), **_FOLLOWING
    ),
    Known(
        "NDBC",
        r"\A#?YY(YY)?\W+MM\W+DD\W+hh\b.*\bWSPD\b",
        "WSPD",
        "m/s",
        None,
        "UTC",
        (99,),
        **_AIRPORT,
    ),
    Known(
        "Meteostat",
        r"\b(dwpt|rhum|tavg|tmin)\b.*\b(wdir|snwd)(_source)?\W+wspd\b.*\b(wpgt|pres)\b",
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
    Known(
        "DWD test reference year", r"^ *RW\W+HW\W+MM\W+DD\W+HH\b.*\bWG\b", "WG", "m/s", 10, "UTC+1"
    ),
    Known("MeteoSwiss", r"\bfkl010[zhd]0\b", "fkl010[zhd]0", "m/s", None, "UTC", **_PRECEDING),
    Known("MeteoSwiss", r"\bfu3010[zhd]0\b", "fu3010[zhd]0", "km/h", None, "UTC", **_PRECEDING),
    Known(
        "Met Eireann",
        r"(?s:\AStation Name:.*)^date,.*\bwdsp\b|^date,ind,.*\bwdsp\b",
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
    Known("PVGIS", r"^time(\(UTC\))?,.*\bT2m\b.*\bWS10m\b", "WS10m", "m/s", 10, "UTC", **_MODEL),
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
        **_MODEL,
    ),
    Known(
        "KNMI hourly",
        r"\bSTN\W+YYYYMMDD\W+HH?\b.*\bF[HF]\b",
        unit="0.1 m/s",
        clock="UTC",
        spot="FF",
        **_PRECEDING,
    ),
    Known(
        "NORA3",
        r"\A#NORA3|\bwind_speed_250m\b.*\bwind_speed_750m\b",
        unit="m/s",
        clock="UTC",
        **_MODEL,
    ),
    Known("Giovanni portal", r"\bmean_M2\w{7}(_\d+){3}_", unit="m/s", clock="UTC", **_MODEL),
    Known("NASA POWER", r"NASA/POWER|^YEAR,(MO,DY|DOY)\b.*\bWS\d+M\b", unit="m/s", **_MODEL),
    Known(
        "Siemens SCADA",
        r"\bwtc_(AcWindSp|ActPower)_mean\b",
        "wtc_AcWindSp_mean",
        "m/s",
        power_unit="kw",
        **_PRECEDING,
    ),
    Known(
        "SDWPF",
        r"\bTurbID\W+Day\W+Tmstamp\W+Wspd\b",
        "Wspd",
        "m/s",
        time=("Day", "Tmstamp"),
        date_format="%j %H:%M",
        power_unit="kw",
        **_FOLLOWING,
    ),
    Known(
        "Greenbyte",
        r"Wind speed \(m/s\),.*Wind speed, Standard deviation",
        r"Wind speed \(m/s\)",
        "m/s",
        **_FOLLOWING,
    ),
    Known(
        "Open-Meteo JSON",
        r'(?s)\A\s*\[?\s*\{.*"(hourly|minutely_15)(_units)?"',
        as_table=rewriting.open_meteo,
        **_MODEL,
    ),
    Known(
        "Open-Meteo",
        r"^latitude,longitude,elevation,utc_offset_seconds"
        r"|^time,(.*,)?wind_?speed_\d+m \((km/h|m/s|mp/h|kn)\)",
        **_MODEL,
    ),
)


def recognised(text: str) -> Known | None:
    start = text[:12_000]
    return next((each for each in FORMATS if re.search(each.signature, start, re.MULTILINE)), None)
