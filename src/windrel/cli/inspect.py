"""`windrel inspect`: say how a data file is understood."""

import json
import re
from argparse import Namespace
from pathlib import Path
from typing import Any

from windrel.cli.flags import max_speed, reading_flags
from windrel.core.errors import InputError, collected_warnings, listing
from windrel.core.wording import shown
from windrel.sources.curves.reading import format_of, in_words, read_curve, stated_values
from windrel.sources.files.formats import members
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.other_columns import Wanted
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_files, warn_of_stuck
from windrel.sources.files.table import Table
from windrel.sources.files.times import date_columns

_OF_EVERY_CURVE = ("files", "format", "points", "speeds", "rated_kw")


def execute(arguments: Namespace) -> None:
    files = expand(arguments.files)
    with collected_warnings() as warnings:
        facts = _curve_facts(files) or _record_facts(files, arguments)
    if arguments.json:
        print(json.dumps(facts | {"warnings": warnings}, indent=2))
        return
    lines = _curve_lines(facts) if "rated_kw" in facts else _lines(facts) | _companion_lines(facts)
    for label, text in lines.items():
        print(f"{label:<10}{text}")
    for warning in warnings:
        print(f"{'Note':<10}{warning}")


def _record_facts(files: list[Path], arguments: Namespace) -> dict[str, Any]:
    options = ReadOptions(**reading_flags(arguments))
    columns = {"waves": arguments.waves or ""}
    if arguments.power:
        columns["power"] = arguments.power
    wanted = Wanted(columns, needs_wind=False)
    try:
        reading = read_files(files, options, max_speed(arguments), wanted=wanted)
    except InputError:
        if len(files) == 1 and _is_curve_sheet(files[0]):
            return _described(files[0], "table")
        raise
    if reading.provenance["speed_column"]:
        warn_of_stuck(reading)
    facts = dict(reading.provenance)
    for meaning, values in reading.others.items():
        facts[f"{meaning}_valid"] = int(values.count())
        facts[f"{meaning}_mean"] = float(values.mean()) if values.count() else None
    return facts


def _curve_facts(files: list[Path]) -> dict[str, Any] | None:
    """For a file in one of the formats that hold nothing but a power curve."""
    path = files[0]
    if path.suffix.lower() not in (".wtg", ".yaml", ".yml", ".json"):
        return None
    if path.suffix.lower() == ".json" and b'"power_curves"' not in path.read_bytes():
        return None
    form = format_of(path)
    return _described(path, form.name if form else "table")


def _is_curve_sheet(path: Path) -> bool:
    """Whether it is a short table that has a speed and a power, but no time."""
    try:
        with collected_warnings():
            tables = [opener() for _, opener in members(path, ReadOptions())]
    except InputError:
        return False
    return any(_lacks_time_but_has_power(table) for table in tables)


def _lacks_time_but_has_power(table: Table) -> bool:
    names = " ".join(table.names)
    is_timed = date_columns(table) or re.search(r"(?i)time|date|day|hour|year|stamp", names)
    return not is_timed and bool(re.search(r"(?i)power|kw", names))


def _described(path: Path, form: str) -> dict[str, Any]:
    curve = read_curve(path)
    return {
        "files": [path.name],
        "format": form,
        "points": len(curve.speed),
        "speeds": [curve.speed[0], curve.speed[-1]],
        "rated_kw": curve.rated_kw,
    } | stated_values(curve)


def _curve_lines(facts: dict[str, Any]) -> dict[str, str]:
    first, last = facts["speeds"]
    stated = {key: value for key, value in facts.items() if key not in _OF_EVERY_CURVE}
    return {
        "File": f"{facts['files'][0]} (a power curve; {facts['format']})",
        "Points": f"{facts['points']}, from {first:g} to {last:g} m/s",
        "Rated": f"{facts['rated_kw']:,.5g} kW",
        "States": in_words(stated) or "no cut-in, cut-out or hub height",
    }


def _companion_lines(facts: dict[str, Any]) -> dict[str, str]:
    lines = {}
    if not facts["speed_column"]:
        meaning, unit = ("power", "") if "power_valid" in facts else ("waves", " m")
        lines = {
            "Speed": f"none; the values are those of the {meaning}",
            "Mean": f"{facts['mean']:.3f}{unit}",
        }
    for meaning in ("power", "waves"):
        if f"{meaning}_valid" in facts:
            count = f"{facts[f'{meaning}_valid']:,} values"
            count += " on the wind's steps" if facts["speed_column"] else ""
            mean = shown(facts[f"{meaning}_mean"], ",.4g")
            lines[meaning.title()] = f"{facts[f'{meaning}_column']}: {count}, with a mean of {mean}"
    return lines


def _lines(facts: dict[str, Any]) -> dict[str, str]:
    form = [facts.get("recognised_as") or facts["format"]]
    if "delimiter" in facts:
        form += [facts["encoding"], f"separated by {facts['delimiter']!r}"]
    unit = f"{facts['unit']} (assumed)" if facts["unit_assumed"] else facts["unit"]
    height = f", at {facts['height']:g} m" if facts["height"] else ""
    return {
        "File": f"{listing(facts['files'], 3)} ({', '.join(form)})",
        "Time": f"{listing(facts['time_columns'])}; clock: {facts['clock']}",
        "Speed": f"{facts['speed_column']}, in {unit}{height}",
        "Span": f"{facts['start']} to {facts['end']}, every {facts['step_minutes']:g} min",
        "Values": f"{facts['n_valid']:,} valid ({facts['coverage']:.1%}), {facts['n_missing']:,} "
        "missing",
        "Mean": f"{facts['mean']:.3f} m/s",
        "Gaps": _gaps(facts),
        "Dropped": _dropped(facts),
    }


def _gaps(facts: dict[str, Any]) -> str:
    longest = [f"{gap['hours']:g} h from {gap['start']}" for gap in facts["longest_gaps"][:3]]
    if not longest:
        return "none"
    return f"{facts['n_gaps']:,}; longest: {'; '.join(longest)}"


def _dropped(facts: dict[str, Any]) -> str:
    counts = {
        "speeds out of range": facts["n_discarded"],
        "repeated rows": facts["n_repeated"],
        "rows with no readable time": facts["n_unreadable"],
        "rows with a stray date": facts.get("n_stray", 0),
        "rows off the time grid": facts["n_off_grid"],
    }
    dropped = [f"{count:,} {what}" for what, count in counts.items() if count]
    return listing(dropped) or "nothing"
