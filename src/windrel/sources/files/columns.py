"""Which column holds the mean wind speed, at what height and in what unit."""

import re
from typing import NamedTuple

import numpy as np

from windrel.core.errors import InputError, Question, listing, warn
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.table import (
    NoWindError,
    Table,
    filled,
    is_numeric,
    numbers,
    squashed,
    words,
)
from windrel.sources.files.units import units_in

_SPEED_WORDS = {"ws", "wsp", "wspd", "wdsp", "wnd", "ff", "fh", "fg", "vel", "sknt", "sped", "si"}
_SPEED_WORDS |= {"ffm", "velmedia"}  # These are the daily means of Meteo-France and of AEMET.
_SPEED_STEMS = re.compile(
    "speed|spd|anem|veloci|vitesse|geschwind|snelheid|hastighe|predkosc|sfcwind|风速|風速"
)
_VAGUE_WORDS = {"wind", "vent", "viento", "vento", "vind"}
_FILLER = {"m", "s", "at", "avg", "mean", "average", "hub", "height", "column"}
_OTHER_WORDS = {
    *("min", "minimum", "minima", "sd", "dev", "sig", "sigma", "var", "ti", "err", "error", "rms"),
    *("gst", "fx", "fn", "peak", "hi", "high", "highest", "low", "lowest", "boe", "boen", "racha"),
    *("dir", "wd", "wdir", "dd", "deg", "degt", "degree", "degrees", "w", "vert", "rpm", "fan"),
    *("qc", "qn", "flag", "count", "samples", "run", "ratio", "gen", "yaw", "pitch", "ship"),
    *("q", "qual", "code", "source", "cnt", "num", "nobs", "valid", "conf", "flg", "ind", "se"),
}
_OTHER_STEMS = re.compile(
    "max|std|gust|deviation|varian|turbul|direc|richt|rajada|rafale|rafaga|raffica|spitze|vertical"
    "|rotor|generator|gearbox|shaft|chill|status|quality|availab|shear|current|wave|sound|temp"
    "|friction|setpoint|uncert|dispersion|zwind|dopp|broad|attrib|mxspd|sustained|confiden|number"
)
_USUAL_HUB_HEIGHT = 120  # m
_GENERIC = {"value", "values", "data", "v", "u", "x", "y", "obs", "f", "wert", "valeur", "valor"}
_EAST_TO_NORTH = {
    **{name: "v" + name[1:] for name in ("u", "ua", "uas", "ugrd", "uwnd", "uwind", "ulml")},
    "eastward": "northward",
    "east": "north",
    "zonal": "meridional",
    "x": "y",
    "windu": "windv",
}
_COMPONENT_FILLER = _FILLER | {
    "wind",
    "component",
    "comp",
    "of",
    "ws",
    "speed",
    "ms",
    "mps",
    "km",
    "h",
}


class Wind(NamedTuple):
    """The columns to read. `role` is 'speed', 'components', or a lone component 'u' or 'v'."""

    role: str
    columns: list[int]
    height: float | None


def names_something_else(text: str) -> bool:
    # In '10-min mean' the word is a duration, not a minimum.
    text = re.sub(r"(?i)(?<![\d.])(1|2|3|5|10|15|30|60)[ -]?min(ute)?s?(?![a-z])", " ", text)
    joined = squashed(text)
    ending = re.search(r"(speed|spd|ws|\dm[nsew]{0,2})(min|sd|dir)", joined)
    return bool(_OTHER_WORDS & set(words(text)) or _OTHER_STEMS.search(joined) or ending)


def _variable(name: str) -> str:
    """The name without the prefix of Giovanni's portal, as in mean_M2T1NXSLV_5_12_4_U50M."""
    return re.sub(r"(?i)^(mean_)?M2\w{7}(_\d+){3}_", "", name)


def _bare(name: str) -> list[str]:
    """A name's words, without numbers, brackets and filler."""
    outside = words(re.sub(r"[(\[].*?[)\]]", " ", name))
    return [word for word in outside if not word[0].isdigit() and word not in _FILLER]


def names_a_speed(name: str) -> bool:
    bare = _bare(name)
    speedy = _SPEED_WORDS & set(bare) or _SPEED_STEMS.search(squashed(name))
    return bool(speedy or (bare and set(bare) <= _VAGUE_WORDS))


def _component(name: str) -> tuple[str, str] | None:
    """The component, 'u' or 'v', and the rest of the name, which the other one must share."""
    rest = [word for word in _bare(name) if word not in _COMPONENT_FILLER]
    for east, north in _EAST_TO_NORTH.items():
        # A cup on a mast's north boom is no component, nor is a bare x or y.
        vague = east in ("east", "x") and "wind" not in words(name) and "component" not in name
        if rest in ([east], [north]) and not vague and not (east == "east" and names_a_speed(name)):
            sizes = [word for word in words(name) if word[0].isdigit()]
            return "u" if rest == [east] else "v", f"{east}{sizes}"
    return None


def height_in(name: str, details: str) -> float | None:
    metres = r"(?i)(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _-]?m(?:et(?:er|re)s?)?(?!in|/|p[hs]|[ _]?s-1)"
    found = (
        re.search(metres, name)
        or re.fullmatch(r"(?i)(?:[uv]|ws|si)_?(\d{1,3})", name)
        or re.search(metres, details)
        or re.fullmatch(r"(\d{1,3}(?:\.\d+)?)", details)
    )
    return float(found[1]) or None if found else None


def _height_of(at: int, names: list[str], details: list[str]) -> float | None:
    """A column's height. In ws_002, or in ws_12 beside ws_13, the number is a turbine's instead."""
    bare = re.fullmatch(r"(?i)([a-z]+_?)(\d{1,3})", names[at])
    if not bare or height_in("", details[at]) or bare[1].lower().rstrip("_") != "ws":
        return height_in(names[at], details[at])
    number = int(bare[2])
    is_counted = re.compile(
        rf"(?i){bare[1]}0*({number - 1}|{number + 1})|(p|kw|mw|power\w*?)_?0*{number}"
    )
    if (number < 10 and bare[2].startswith("0")) or any(map(is_counted.fullmatch, names)):
        return None
    return height_in(names[at], details[at])


def _candidates(names: list[str], details: list[str]) -> list[Wind]:
    names = [_variable(name) for name in names]
    speeds = []
    parts = {}
    for at, (name, detail) in enumerate(zip(names, details, strict=True)):
        if names_something_else(name) or names_something_else(detail):
            continue
        if part := _component(name):
            parts[part] = at
        elif (
            names_a_speed(name)
            or _SPEED_STEMS.search(squashed(detail))
            or units_in(f"{name} {detail}", short=False)
        ):
            speeds.append(at)
    pairs = [
        [at, parts["v", key]]
        for (role, key), at in parts.items()
        if role == "u" and ("v", key) in parts
    ]
    paired = {at for pair in pairs for at in pair}
    strays = {role: at for (role, _), at in parts.items() if at not in paired}
    if len(strays) == 2 and not speeds and not pairs:
        raise InputError(
            f"{names[strays['u']]!r} and {names[strays['v']]!r} are components of the wind at two "
            "heights. Export both at one height."
        )
    # Mast exports often call a speed v80; alone, V50M and its like stay components.
    speeds += [
        at
        for (role, _), at in parts.items()
        if at not in paired
        and "u" not in strays
        and _bare(names[at]) == ["v"]
        and not _says_component(names[at], details[at])
    ]
    short = {squashed(names[at]): at for at in speeds}
    # KNMI has FH for the hour's mean, and FF for its last ten minutes.
    if "fh" in short and "ff" in short:
        speeds.remove(short["ff"])
    plain = [squashed(name) for name in names]
    # DWD's hourly files call the speed F and the direction D.
    if not speeds and "f" in plain and "d" in plain:
        speeds = [plain.index("f")]
    found = [Wind("speed", [at], _height_of(at, names, details)) for at in sorted(speeds)]
    found += [
        Wind("components", pair, height_in(names[pair[0]], details[pair[0]])) for pair in pairs
    ]
    lone = [
        Wind(role, [at], height_in(names[at], details[at]))
        for (role, _), at in parts.items()
        if _says_component(names[at], details[at])
    ]
    return found or lone


def _says_component(name: str, details: str) -> bool:
    return bool(
        re.search(r"(?i)^[uv](2|10|50)m$|ward|component|zonal|meridional", name)
        or re.search("(?i)ward|component", details)
    )


def wind_columns(names: list[str], details: list[str]) -> set[int]:
    return {at for wind in _candidates(names, details) for at in wind.columns}


def choose_wind(table: Table, options: ReadOptions, time_columns: list[int]) -> Wind:
    """The wind's columns, or a question if several remain."""
    if options.speed and (options.u or options.v):
        raise InputError("Give either `speed`, or `u` and `v`, but not both.")
    if bool(options.u) != bool(options.v):
        raise InputError("`u` and `v` go together; give both.")
    if lone := _one_named_component(table, options):
        return lone
    asked = _named_columns(table, options)
    if asked:
        heights = {_height_of(at, table.names, table.details) for at in asked}
        if len(heights - {None}) > 1 or len(set(asked)) < len(asked):
            raise InputError("`u` and `v` must be two columns from the same height.")
        return Wind("speed" if options.speed else "components", asked, heights.pop())

    others = [at for at in range(len(table.names)) if at not in time_columns]
    winds = [w for w in _candidates(table.names, table.details) if w.columns[0] in others]
    winds = [w for w in winds if is_numeric(table.head[w.columns[0]])] or winds
    winds = _not_empty(table, winds)
    if not winds:
        return _only_number(table, others)
    if options.height:
        winds = [wind for wind in winds if wind.height == options.height] or winds
    speeds = [wind for wind in winds if wind.role == "speed"]
    heights = {wind.height for wind in speeds}
    if speeds:  # Components at the height of a speed column add no choice.
        winds = speeds + [w for w in winds if w not in speeds and w.height not in (None, *heights)]
    if [wind.role for wind in winds] == ["speed", "components"] and _same_wind(table, *winds):
        return winds[0]._replace(height=winds[0].height or winds[1].height)
    return winds[0] if len(winds) == 1 else _one_of_several(table, winds)


def _one_named_component(table: Table, options: ReadOptions) -> Wind | None:
    """The one component that this table has, if `u` and `v` name the columns of two files."""
    found = []
    for role, asked in (("u", options.u), ("v", options.v)):
        for at, name in enumerate(table.names):
            if asked and _variable(name).casefold() == _variable(asked).casefold():
                found.append(Wind(role, [at], height_in(_variable(name), table.details[at])))
    if len(found) != 1:
        return None
    other_winds = wind_columns(table.names, table.details) - set(found[0].columns)
    return None if other_winds else found[0]


def _named_columns(table: Table, options: ReadOptions) -> list[int]:
    named = {key: getattr(options, key) for key in ("speed", "u", "v")}
    try:
        return [table.find(name, key) for key, name in named.items() if name]
    except InputError as error:
        if wind_columns(table.names, table.details):
            raise
        raise NoWindError(str(error)) from None


def _not_empty(table: Table, winds: list[Wind]) -> list[Wind]:
    """The winds that have any value. A column is read whole only if its first rows are empty."""
    doubtful = [wind.columns[0] for wind in winds if filled(table.head[wind.columns[0]]).empty]
    if not doubtful:
        return winds
    empty = [
        at for at, cells in zip(doubtful, table.load(doubtful), strict=True) if filled(cells).empty
    ]
    if all(wind.columns[0] in empty for wind in winds):
        raise NoWindError(
            f"There is no valid speed at all: {table.names[empty[0]]!r} is empty. If another "
            "column holds the wind, name it with `speed` (--speed): "
            f"{listing(map(repr, table.names), 30)}."
        )
    return [wind for wind in winds if wind.columns[0] not in empty]


def _same_wind(table: Table, speed: Wind, components: Wind) -> bool:
    own, east, north = (numbers(table.head[at]) for at in (*speed.columns, *components.columns))
    return bool(np.isclose(own, np.hypot(east, north), atol=0.02).mean() > 0.9)


def _one_of_several(table: Table, winds: list[Wind]) -> Wind:
    labels = [" with ".join(repr(table.names[at]) for at in wind.columns) for wind in winds]
    top = max(winds, key=lambda wind: wind.height or 0)
    label = labels[winds.index(top)]
    heights = [wind.height for wind in winds]
    if all(wind.role == "components" and heights.count(wind.height) == 1 for wind in winds):
        warn(
            f"Of the components at several heights the highest were read, {label}; `u` "
            "and `v` choose others."
        )
        return top
    columns = (numbers(column) for column in table.load([wind.columns[0] for wind in winds]))
    distinct = [len(np.unique(values[np.isfinite(values)])) for values in columns]
    if max(distinct) == 1:
        warn(
            f"None of its {len(winds)} anemometers ever changes, so the highest was read, {label}."
        )
        return top
    if np.count_nonzero(distinct) == 1:
        return winds[int(np.argmax(distinct))]
    # Beside a speed that is marked as the standard 10 m, an unmarked one is likelier the hub's.
    ranked = sorted(winds, key=lambda wind: abs((wind.height or 10.5) - _USUAL_HUB_HEIGHT))
    keys = {"speed": ["speed"], "components": ["u", "v"]}
    answers = (
        dict(zip(keys.get(wind.role, []), (table.names[at] for at in wind.columns), strict=False))
        for wind in ranked
    )
    raise Question(f"It has several wind speeds: {listing(labels, 30)}.", filter(None, answers))


def _only_number(table: Table, others: list[int]) -> Wind:
    numeric = [at for at in others if np.isfinite(numbers(table.head[at])).any()]
    if len(numeric) == 1 and set(_bare(table.names[numeric[0]])) <= _GENERIC:
        warn(f"Its only numbers, {table.names[numeric[0]]!r}, were taken as the wind speed.")
        return Wind("speed", numeric, None)
    raise NoWindError(
        "No column looks like a mean wind speed. Its columns: "
        f"{listing(map(repr, table.names), 30)}. "
        "If one is, name it with `speed` (--speed); else export the wind speed too. If it "
        "holds a turbine's or a grid's output, name that with `power` (--power)."
    )


def choose_unit(table: Table, column: int, options: ReadOptions) -> str | None:
    """The unit from the option, else the column's name and unit rows, else the text above."""
    if options.unit:
        return options.unit
    name = table.names[column]
    about = re.compile(rf"(?i)(?<!\w){re.escape(name)}(?!\w)")
    named = units_in(name, short=True)
    stated = units_in(table.details[column], short=True)
    # A short form such as 'mS' may be a south boom, so a spelled-out unit overrides it.
    clear = units_in(name, short=False) | stated
    lines = [line for line in table.preamble if about.search(line)]
    # In a legend, such as 'wdsp: mean wind speed (kt)', a short form in brackets is a unit too.
    legend = [
        re.findall(r"[(\[](.*?)[)\]]", line) for line in lines if about.match(line.lstrip("# "))
    ]
    for found in (
        clear or named,
        units_in(" ; ".join(legend[0]), short=True) if legend else set(),
        *(units_in("\n".join(part), short=False) for part in (lines[:1], lines, table.preamble)),
    ):
        if len(found) > 1:
            raise Question(
                f"The unit of {name!r} could be {listing(sorted(found))}.",
                ({"unit": unit} for unit in sorted(found)),
            )
        if found:
            return found.pop()
    return None
