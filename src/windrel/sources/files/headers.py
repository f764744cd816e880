"""What the text above a table says of the place where its wind was got."""

import re

from windrel.core.errors import warn

# The number is signed, and has no letter for south or west after it.
_DEGREES = r"[ \t:=]+(-?\d{1,3}\.\d+)(?![\d °]*[SW]\b)"
_NUMBER = r"(-?\d{1,3}(?:\.\d+)?)"
_COMMA = r"[\"' ]*[,;\t][\"' ]*"
# Each pattern finds the latitude and then the longitude.
_PLACES = (
    rf"(?ms)^\W?lat{_COMMA}{_NUMBER}\W*$.*^\W?lon{_COMMA}{_NUMBER}\W*$",  # Giovanni
    rf"(?m)^latitude{_COMMA}longitude\b.*\n{_NUMBER}{_COMMA}{_NUMBER}",  # Open-Meteo
    rf'"lat"+: *"*{_NUMBER}"*, *"+lon"+: *"*{_NUMBER}',  # Renewables.ninja
)
_BOX = rf"Bounding Box:{_COMMA}" + ", *".join([_NUMBER] * 4)
# This finds metres in "Elevation: 1520 m", in POWER's "Elevation ... = 1520 meters", and in Open-
# Meteo's rows.
_ELEVATION = re.compile(
    r"(?i)(?:\b(?:elevation|altitude)(?:[^\n]*=|[ \t:,]+|\W+m\W+)|,elevation,utc.*\n.*?,.*?,)"
    r" *(\d{1,4}(?:\.\d+)?)(?![\d.]* *f(?:ee)?t)\b"
)


def coordinates_in(heading: str) -> list[float] | None:
    """The latitude and the longitude that the heading gives, in degrees north and east."""
    lat = re.search(rf"(?i)\blatitude{_DEGREES}", heading)
    lon = re.search(rf"(?i)\blongitude{_DEGREES}", heading)
    if lat and lon:
        return a_place(float(lat[1]), float(lon[1]))
    for pattern in _PLACES:
        if found := re.search(pattern, heading):
            return a_place(float(found[1]), float(found[2]))
    if box := re.search(_BOX, heading):
        return _centre(*map(float, box.groups()))
    return None


def a_place(lat: float, lon: float) -> list[float] | None:
    """The coordinates, or None if they are none. A logger that knows no place writes 0 for both."""
    if not (abs(lat) <= 90 and -180 <= lon <= 360) or lat == lon == 0:
        return None
    return [lat, lon]


def height_of_wind_in(heading: str) -> float | None:
    """The height in metres, as Renewables.ninja gives it among its settings."""
    found = re.search(rf'"height"+: *"*{_NUMBER}', heading)
    return float(found[1]) if found else None


def elevation_in(heading: str) -> float | None:
    found = re.search(_ELEVATION, heading)
    return float(found[1]) if found else None


def _centre(west: float, south: float, east: float, north: float) -> list[float] | None:
    """The centre of the box that Giovanni's portal has averaged over, if it is about one cell."""
    if abs(east - west) <= 1 and abs(north - south) <= 1:
        return a_place((south + north) / 2, (west + east) / 2)
    warn(
        f"Its wind is the mean over a box of {abs(east - west):g} by {abs(north - south):g} "
        "degrees, which is weaker and smoother than the wind at any one place."
    )
    return None
