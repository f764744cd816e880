"""Put the parts of a record together on time."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windrel.core.errors import InputError, Question, listing, warn
from windrel.core.series import stray_stamps
from windrel.sources.files import selection, times
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.parts import COMPANION, Part
from windrel.sources.files.stamps import date_order
from windrel.sources.files.table import texts

_LATEST_S = 3e11  # A stamp beyond this, about the year 9999, counts as unreadable.
_MOST_UNREADABLE = 0.05
_MOST_LOST = 0.5  # Even a `date_format` that the user chose may lose only this share of the rows.
# Two files are of one place within this many degrees, which is less than a cell of a reanalysis.
_SAME_PLACE = 0.2
# Any part may bring the facts whose names start so.
_OF_OTHERS = ("power_", "waves_", "status_", "has_waves")
_PATTERNS = (
    "%d%m%Y %H:%M",
    "%d%m%Y%H%M",
    "%y%m%d%H%M",
    "%Y-%j %H:%M",
    "%Y%j%H%M",
    "%d%b%Y:%H:%M:%S",
    "%H:%M %d/%m/%Y",
    "%j %H:%M",
)


def _timed(part: Part, order: str, options: ReadOptions) -> tuple[pd.DataFrame, int, int]:
    """A part's values by time, and how many have no readable time, or a stray one."""
    seconds = part.stamps.resolved(order)
    is_stray = stray_stamps(np.where(np.abs(seconds) < _LATEST_S, seconds, np.nan))
    seconds = times.on_one_year(np.where(is_stray, np.nan, seconds))
    index = times.as_index(seconds, part.stamps.offset, options.timezone)
    if part.known and part.known.utc_from and not options.timezone:
        index = index.where(index.year >= part.known.utc_from, index - pd.Timedelta(hours=1))
    values = pd.DataFrame({"speed": part.values} | part.others, index)
    has_value = values.notna().any(axis=1) if part.is_companion else values.speed.notna()
    lost = index.isna() & has_value.to_numpy() & ~is_stray
    if lost.any() or index.isna().all():
        bad = lost if lost.any() else index.isna()
        example = texts(part.written[bad]).iloc[:1].tolist()
        told = f"{bad.sum():,} rows have no readable time, the first {listing(map(repr, example))}"
        misdated = lost & ~np.isnan(part.stamps.seconds)
        if index.isna().all() or (
            misdated.sum() > 4
            and misdated.mean() > (_MOST_LOST if options.date_format else _MOST_UNREADABLE)
        ):
            text = (
                f"{told}. Name the column with `time` (--time), or its pattern with `date_format`."
            )
            if options.date_format:
                raise InputError(text)
            raise Question(
                text, ({"date_format": each} for each in _PATTERNS), "This one fits: {}."
            )
        warn(f"{told}; they were left out.")
    return values[~index.isna()], int(lost.sum()), int(is_stray.sum())


class Joined(NamedTuple):
    """The speed and the columns beside it, and what other tables hold on their own times."""

    values: pd.DataFrame
    companions: dict[str, pd.Series]
    facts: dict[str, Any]


def joined(parts: list[Part], options: ReadOptions) -> Joined:
    """Join the parts on time.

    If none has wind, the speed is blank on the first companion's stamps.
    """
    parts = sorted(parts, key=lambda part: part.is_companion)
    _check_alike(parts)
    order = date_order([part.stamps for part in parts], parts[0].date_format)
    if re.fullmatch(r"(?!.*%[Yy]).*%j.*", parts[0].date_format or ""):
        warn("The stamps count days but name no year, so day 1 was taken to be 1 January.")
    timed, lost, strays = zip(*(_timed(part, order, options) for part in parts), strict=True)
    if len({values.index.tz is None for values in timed}) > 1:
        raise Question(
            "Only some files have UTC offsets.",
            [{"timezone": "UTC"}],
            "Give the others' zone, as in {}.",
        )
    by_role: dict[str, list[pd.DataFrame]] = {}
    for part, values in zip(parts, timed, strict=True):
        by_role.setdefault(part.wind.role.replace("components", "speed"), []).append(values)
    companions = _companions(by_role.pop(COMPANION, []))

    facts = parts[0].facts | {"n_rows": sum(map(len, timed)), "n_unreadable": sum(lost)}
    facts |= {"n_stray": sum(strays)} if any(strays) else {}
    for part in parts[1:]:
        facts |= {key: value for key, value in part.facts.items() if key.startswith(_OF_OTHERS)}
    if timed[0].index.tz is not None:
        facts["clock"] = "UTC"
    facts |= _open_date_order(parts, order)
    facts["n_repeated"] = 0
    frames = {}
    tables = [part.facts for part in parts if not part.is_companion]
    for role, pieces in by_role.items():
        frames[role], repeats = selection.one_per_time(pd.concat(pieces), options, tables)
        facts["n_repeated"] += repeats
    if not frames:
        times = next(iter(companions.values())).index
        return Joined(pd.DataFrame({"speed": np.nan}, times), companions, facts)
    if frames.keys() == {"u", "v"}:
        names = {part.facts["speed_column"] for part in parts} - {None}
        facts["speed_column"] = ", ".join(sorted(names))
        east, north = frames["u"].align(frames["v"])
        speed = np.hypot(east.speed, north.speed)
        frames = {"speed": east.combine_first(north).assign(speed=speed)}
    if frames.keys() != {"speed"}:
        raise Question(
            f"{facts['speed_column']!r} is one component of the wind. List the file of the other "
            "beside it.",
            [{"speed": facts["speed_column"]}],
            "Or, if it is the speed itself, say so with {}.",
        )
    return Joined(frames["speed"], companions, facts)


def _open_date_order(parts: list[Part], order: str) -> dict[str, str]:
    """The order of day and month in the dates, which a log beside them likely has too."""
    dates = (text for part in parts for text in part.stamps.dates[:1])
    return {} if all(text[:4].isdigit() for text in dates) else {"date_order": order}


def _check_alike(parts: list[Part]) -> None:
    def distinct(key: str) -> list[Any]:
        values = (part.facts[key] for part in parts if not part.is_companion)
        return list(dict.fromkeys(value for value in values if value is not None))

    if len(heights := distinct("height")) > 1:
        raise InputError(
            f"The files are from different heights ({listing(heights)} m). Read each alone."
        )
    _check_one_place([part for part in parts if not part.is_companion])
    if len(names := distinct("speed_column")) > 1 and parts[0].wind.role not in ("u", "v"):
        warn(f"Differently named speed columns were joined: {listing(map(repr, names))}.")


def _check_one_place(parts: list[Part]) -> None:
    located = [part for part in parts if part.facts.get("coordinates")]
    for part in located[1:]:
        first, other = located[0].facts["coordinates"], part.facts["coordinates"]
        degrees_north = abs(first[0] - other[0])
        degrees_east = abs((first[1] - other[1] + 180) % 360 - 180)
        if max(degrees_north, degrees_east) > _SAME_PLACE:
            raise InputError(
                f"The files are from different places: {located[0].label} is at "
                f"{_in_words(*first)}, and {part.label} at {_in_words(*other)}. Read each place's "
                "files alone."
            )


def _in_words(lat: float, lon: float) -> str:
    lon = (lon + 180) % 360 - 180
    return f"{abs(lat):g} {'NS'[lat < 0]} {abs(lon):g} {'EW'[lon < 0]}"


def _companions(pieces: list[pd.DataFrame]) -> dict[str, pd.Series]:
    if not pieces:
        return {}
    values = pd.concat(pieces).drop(columns="speed")
    return {meaning: column.groupby(level=0).first() for meaning, column in values.items()}
