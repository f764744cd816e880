"""`windrel inspect`: say how a data file is understood."""

import json
from argparse import Namespace
from typing import Any

from windrel.cli.flags import max_speed, reading_flags
from windrel.core.errors import collected_warnings, listing
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_record


def execute(arguments: Namespace) -> None:
    options = ReadOptions(**reading_flags(arguments))
    with collected_warnings() as warnings:
        facts = read_record(expand(arguments.files), options, max_speed(arguments)).facts
    if arguments.json:
        print(json.dumps(facts | {"warnings": warnings}, indent=2))
        return
    for label, text in _lines(facts).items():
        print(f"{label:<10}{text}")
    for warning in warnings:
        print(f"{'Note':<10}{warning}")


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
        "rows off the time grid": facts["n_off_grid"],
    }
    dropped = [f"{count:,} {what}" for what, count in counts.items() if count]
    return listing(dropped) or "nothing"
