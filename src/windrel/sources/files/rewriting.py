"""Turn the well-known formats that are no plain table into one."""

import json
import re
from datetime import datetime, timedelta

import pandas as pd

from windrel.core.errors import InputError, warn

# The fields are the direction, its quality, the type, the speed and its quality.
_ISD_WIND = r"\d{3},\w,(\w),(\d{4}),(\w)"
_ISD_DOUBTED = "2367"  # the quality codes for suspect and erroneous values
_NOMINAL_YEAR = datetime(2001, 1, 1)


def _isd_speed(kind: str, speed: str, quality: str) -> str:
    return "" if quality in _ISD_DOUBTED else "0" if kind == "C" else speed


def isd_csv(text: str) -> str:
    return re.sub(f'"{_ISD_WIND}"', lambda wind: _isd_speed(*wind.groups()), text)


def isd_lines(text: str) -> str:
    """A table from NOAA ISD's mandatory section, whose fields have fixed places."""
    rows = (
        f"{line[15:27]},{line[41:46]},{_isd_speed(line[64], line[65:69], line[69])}"
        for line in text.split("\n")
        if len(line) >= 70
    )
    return "\n".join(["DATE,REPORT_TYPE,WND", *rows])


def without_header(text: str) -> str:
    """GSOD's rows without its header, which leaves columns unnamed and so does not line up."""
    return re.sub(r"(?m)^STN---.*\n", "", text)


def epw(text: str) -> str:
    return text.partition("DATA PERIODS,")[2].partition("\n")[2]


def sam(text: str) -> str:
    """A table from a SAM file, which has five lines of heading, a row an hour, and no stamps."""
    _, _, kinds, units, heights, *rows = text.strip().split("\n")
    columns = zip(*(line.rstrip(",").split(",") for line in (kinds, units, heights)), strict=False)
    header = ",".join(f"{kind} {height}m ({unit})" for kind, unit, height in columns)
    step = timedelta(hours=8_760 / len(rows) if len(rows) % 8_760 == 0 < len(rows) else 1)
    warn(f"It has no time stamps, so its rows were laid on the nominal year {_NOMINAL_YEAR.year}.")
    lines = (
        f"{_NOMINAL_YEAR + number * step},{row.rstrip(',')}" for number, row in enumerate(rows)
    )
    return "\n".join([f"time,{header}", *lines])


def open_meteo(text: str) -> str:
    try:
        content = json.loads(text)
        if isinstance(content, list) and len(content) > 1:
            raise InputError(f"It holds {len(content)} places. Save each in a file of its own.")
        content = content[0] if isinstance(content, list) else content
        key = "minutely_15" if "wind" in str(list(content.get("minutely_15", ()))) else "hourly"
        frame = pd.DataFrame(content[key])
        units = content.get(f"{key}_units", {})
        minutes = (
            0
            if units.get("time") == "unixtime"
            else int(content.get("utc_offset_seconds", 0)) // 60
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError):
        raise InputError(
            "It is JSON, but not a whole reply of Open-Meteo. Fetch it again."
        ) from None
    clock = (
        f"UTC{'-' if minutes < 0 else '+'}{abs(minutes) // 60}:{abs(minutes) % 60:02}"
        if minutes
        else "UTC"
    )
    # Without the block of units, the service's default holds.
    names = [
        f"{name} ({units.get(name, 'km/h')})".replace("mp/h", "mph") if "wind" in name else name
        for name in frame
    ]
    return f"Time zone {clock}\n" + str(
        frame.to_csv(index=False, header=names, lineterminator="\n")
    )
