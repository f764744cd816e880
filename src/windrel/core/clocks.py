"""Time zones, and a record's clock as the tables state it."""

import math
import re
from datetime import timedelta, timezone
from typing import Any
from zoneinfo import ZoneInfo, available_timezones


def time_zone(text: str) -> Any:
    found = re.fullmatch(r"(?i)(?:utc|gmt|z)?\s*(?:([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?)?", text)
    if text and found:
        minutes = 60 * int(found[2] or 0) + int(found[3] or 0)
        return timezone(timedelta(minutes=-minutes if found[1] == "-" else minutes))
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        for name in available_timezones():
            if name.lower() == text.lower():
                return ZoneInfo(name)
        raise ValueError("must be a zone such as Europe/Berlin, UTC or UTC+2") from None


def ahead_of_utc(clock: str, lon: float) -> float | None:
    """The hours by which the stamps are ahead of UTC, or None if that is not known."""
    if clock == "local solar time":
        return None if math.isnan(lon) else ((lon + 180) % 360 - 180) / 15
    if not clock.startswith("UTC"):
        return None
    try:
        return float(time_zone(clock).utcoffset(None) / timedelta(hours=1))
    except ValueError:
        return None
