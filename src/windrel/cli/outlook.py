"""`windrel outlook`: the chances for the coming hours."""

import json
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.common.palette import outlook_labels
from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown
from windrel.analyses.planning import WINDOW_MODEL
from windrel.analyses.planning.outlook import outlook_table, usual_job
from windrel.cli.finished import FinishedSite
from windrel.cli.flags import max_speed, reading_flags
from windrel.cli.summary import print_table
from windrel.core import series
from windrel.core.errors import InputError, listing, warn, whole_number
from windrel.core.storage import slug
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_record

CAVEAT = "This outlook is statistical: it rests on the site's past and knows no weather forecast."
_LONGEST_H = 336


def execute(arguments: Namespace) -> None:
    done, hours = FinishedSite(arguments), whole_number("--hours", arguments.hours, 1, _LONGEST_H)
    plot = Path(arguments.plot or done.folder / "outlook" / f"{slug(done.site.name)}.png")
    if plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("--plot must end in .png, .pdf or .svg.")
    model, study = done.model("seasonal"), done.study
    window_model = done.model(WINDOW_MODEL) if "planning" in done.study.analyses else model
    assert window_model.space is not None
    limit, duration = usual_job(study.setting("limits"), study.setting("durations_h"), model.step_h)
    limit = limit if arguments.limit is None else arguments.limit
    duration = duration if arguments.duration is None else arguments.duration
    if not np.isclose(window_model.space.lower[1:], limit).any():
        edges = listing((f"{edge:g}" for edge in window_model.space.lower[1:]), 64)
        raise InputError(
            f"--limit must be one of {edges}. For another, add it to `planning.limits` "
            "and run again."
        )
    if not model.step_h - 1e-9 <= duration <= _LONGEST_H:
        raise InputError(
            f"--duration must be from {model.step_h:g} hours, the record's step, to {_LONGEST_H}."
        )

    recent = _recent(arguments, done, model.step_h) if arguments.recent else done.record
    models, job = (model, window_model), (limit, duration)
    table = outlook_table(recent, done.record, models, hours, job, done.seed)
    _draw(table, done.site.name, plot)
    now, speed = recent.last_valid_index(), float(table.speed[0])
    assert model.space is not None
    producing = bool(model.working[model.space.encode(recent[:now])[-1]])
    if arguments.json:
        head = {"site": done.site.name, "time": now.isoformat(), "producing": producing}
        print(_as_json(head | {"model": "seasonal", "plot": str(plot), "note": CAVEAT}, table))
    else:
        status = "producing" if producing else "stopped"
        print(f"{done.site.name} at {now:%Y-%m-%d %H:%M}: {speed:.1f} m/s, {status}")
        _print_brief(table, outlook_labels(*job))
        print(f"{CAVEAT}\nPlot: {plot}")


def _as_json(head: dict[str, Any], table: pd.DataFrame) -> str:
    table = table.assign(time=[time.isoformat() for time in table.time])
    rows = json.loads(table.to_json(orient="records"))  # with null for NaN
    once = ("speed", "limit", "duration_h", "n_paths", "n_observed")
    hourly = [{key: row[key] for key in row if key not in once} for row in rows]
    return json.dumps(head | {key: rows[0][key] for key in once} | {"outlook": hourly}, indent=2)


def _print_brief(table: pd.DataFrame, labels: dict[str, str]) -> None:
    every = 3 if table.lead_h.max() <= 24 else 12
    brief = (table.index < 6) | (table.lead_h % every == 0) | (table.index == len(table) - 1)
    rows = [
        [f"{row.time:%m-%d %H:%M}", f"{row.lead_h:g}"]
        + [f"{row[key]:.0%} ({shown(row[f'observed_{key}'], '.0%')})" for key in labels]
        for _, row in table[brief].iterrows()
    ]
    print_table(["Time", "Hours", *labels.values()], rows)
    print(
        f"In brackets: what followed this state at {table.n_observed[0]:,} moments of the record."
    )


def _recent(arguments: Namespace, done: FinishedSite, step_h: float) -> pd.Series:
    """The observations as the model's own record was made: same step, clock and height."""
    files, flags = expand(arguments.recent), reading_flags(arguments)
    own = done.site.model_dump(
        include=set(ReadOptions.model_fields) - {"resample"}, exclude_none=True
    )
    ceiling = max_speed(arguments, done.study.max_speed)
    # What the new file says of itself wins. The site's settings only fill in what it leaves open.
    unit, height = own.pop("unit", "m/s"), {"height": own.pop("height")} if "height" in own else {}
    bare = {key: own[key] for key in own.keys() & {"timezone"}}
    *tries, last = (
        ReadOptions(**given | flags) for given in (own, own | height, bare, bare | height)
    )
    for options in tries:
        with suppress(InputError):
            record = read_record(files, options, ceiling, usual_unit=unit)
            break
    else:
        record = read_record(files, last, ceiling, usual_unit=unit)
    speed, step = record.speed, series.as_timedelta(step_h)
    if series.step_hours(speed) > step_h * 1.001:
        raise InputError(
            f"{files[0].name} has a step of {series.step_hours(speed) * 60:g} minutes, but the "
            f"model's is {step_h * 60:g}. Give observations at that step or a finer one."
        )
    if series.step_hours(speed) < step_h * 0.999:
        warn(f"The observations were averaged to the model's step of {step_h * 60:g} minutes.")
        speed = series.averaged(speed.index, speed.to_numpy(), step)
    facts = json.loads(
        Results(done.folder / "tables").of("provenance", [done.site.name]).facts.iloc[0]
    )
    if (speed.index.tz is None) != (done.record.index.tz is None) and facts[
        "clock"
    ] != record.facts["clock"]:
        warn(
            f"The observations' clock ({record.facts['clock']}) was taken to be the "
            f"record's ({facts['clock']})."
        )
    height, wanted = (
        record.facts["height"] or facts["height"],
        facts.get("hub_height") or facts["height"],
    )
    if height and wanted and height != wanted:
        warn(f"The observations were scaled from {height:g} m to the model's {wanted:g} m.")
        speed = series.at_hub_height(speed, height, wanted, done.study.turbine.shear)
    return speed


def _draw(table: pd.DataFrame, site: str, path: Path) -> None:
    from windrel.analyses.planning.figures import outlook_figure
    from windrel.report.drawing import house_style, save

    with house_style():
        save(outlook_figure(table, site), path)
