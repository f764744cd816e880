"""`windrel outlook`: the chances for the coming hours."""

import json
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.account.stored import facts_of
from windrel.analyses.planning import OUTLOOK_MODELS
from windrel.analyses.planning.outlook import Forecasters, outlook_table, usual_job
from windrel.cli.finished import FinishedSite
from windrel.cli.flags import max_speed, reading_flags
from windrel.cli.summary import print_table
from windrel.core import series
from windrel.core.errors import InputError, listing, warn, whole_number
from windrel.core.results import Results
from windrel.core.storage import slug
from windrel.core.wording import shown, span
from windrel.models.restoring import restorer_for
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.models.speed.model import SpeedModel
from windrel.plotting.palette import forecaster, outlook_labels
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.paths import expand
from windrel.sources.files.reader import read_record
from windrel.sources.power_curves import Curve

CAVEAT = "This outlook is statistical: it rests on the site's past and knows no weather forecast."
_LONGEST_H = 336


def execute(arguments: Namespace) -> None:
    done = FinishedSite(arguments)
    hours = whole_number("--hours", arguments.hours, 1, _LONGEST_H)
    plot = Path(arguments.plot or done.folder / "outlook" / f"{slug(done.site.name)}.png")
    if plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("--plot must end in .png, .pdf or .svg.")
    study = done.study
    step_h = series.step_hours(done.observations)
    (models, curve) = _forecasters(done)
    limit, duration = usual_job(study.setting("limits"), study.setting("durations_h"), step_h)
    limit = limit if arguments.limit is None else arguments.limit
    duration = duration if arguments.duration is None else arguments.duration
    if not 0 < limit < np.inf:
        raise InputError("--limit must be a speed above 0 m/s.")
    if (edges := models.windows and models.windows.space) and not np.isclose(
        edges.lower[1:], limit
    ).any():
        raise InputError(
            f"--limit must be one of {listing((f'{edge:g}' for edge in edges.lower[1:]), 64)}. "
            "For another, add it to `planning.limits` and run again."
        )
    if not step_h - 1e-9 <= duration <= _LONGEST_H:
        raise InputError(
            f"--duration must be from {step_h:g} hours, the record's step, to {_LONGEST_H}."
        )

    recent = _recent(arguments, done, step_h) if arguments.recent else done.observations
    job = limit, duration
    table = outlook_table(
        recent,
        done.observations,
        models,
        hours,
        job,
        whole_number("seed", done.seed, 0, 2**64 - 1),
        curve,
    )
    _draw(table, done.site.name, plot)
    now = recent.last_valid_index()
    speed = float(table.speed[0])
    producing = bool(models.space.working[models.space.encode(recent[:now])[-1]])
    if arguments.json:
        head = {"site": done.site.name, "time": now.isoformat(), "producing": producing}
        print(_as_json(head | {"plot": str(plot), "note": CAVEAT}, table))
    else:
        status = "producing" if producing else "stopped"
        print(f"{done.site.name} at {now:%Y-%m-%d %H:%M}: {speed:.1f} m/s, {status}")
        _print_brief(table, outlook_labels(*job))
        print(f"{CAVEAT}\nPlot: {plot}")


def _forecasters(done: FinishedSite) -> tuple[Forecasters, Curve | None]:
    """What the study's own outlook used. The first release had only the seasonal model."""
    results = Results(done.folder / "tables")
    site = [done.site.name]
    stored = results.of("outlook", site) if "outlook" in results else pd.DataFrame()
    name = next(iter(stored.get("model", ())), "seasonal")
    curve = None
    path = done.saved_model(OUTLOOK_MODELS["of_speed"])
    of_speed = SpeedModel.load(path) if path else None

    def saved(role: str, otherwise: str) -> SemiMarkovModel:
        own = OUTLOOK_MODELS[role]
        return done.model(own if done.saved_model(own) else otherwise)

    states = None if name == "speed" else saved("states", name)
    windows = states
    if states and "planning" in done.study.analyses:
        windows = done.model(OUTLOOK_MODELS["windows"])
        if windows.space and windows.space.to_dict() == done.study.space.to_dict():
            windows = states
    if "power_curve" in results and len(rows := results.of("power_curve", site)):
        curve = Curve(list(rows.speed), list(rows.power_kw), rows.power_kw.max())
    chain = saved("chain", "markov") if any(stored.get("chain_share", ())) else None
    return Forecasters(done.study.space, states, windows, of_speed, chain), curve


def _as_json(head: dict[str, Any], table: pd.DataFrame) -> str:
    table = table.assign(time=[time.isoformat() for time in table.time])
    rows = json.loads(table.to_json(orient="records"))  # with null for NaN
    once = ["speed", "limit", "duration_h", "n_paths", "n_observed", "model", "chain_share"]
    once += ["n_checked", "cut_in", "cut_out"]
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
    headings = ["Time", "Hours", *labels.values()]
    last = table.iloc[-1]
    if table.speed_p50.notna().any():
        headings.append("Wind, 80% band")
        for cells, row in zip(rows, table[brief].itertuples(), strict=True):
            cells.append(span(row.speed_p10, row.speed_p90, ".1f"))
    print_table(headings, rows)
    if pd.notna(last.energy_mwh):
        band = span(last.energy_p10, last.energy_p90, ".3g")
        own = shown(last.observed_energy_mwh)
        print(
            f"Energy in {last.lead_h:g} h: {shown(last.energy_mwh)} MWh ({own}), with an 80% band "
            f"of {band}."
        )
    print(
        f"By {forecaster(last)}. In brackets: what followed {last.n_observed:,} "
        "like moments of the record."
    )
    if last.n_checked:
        print(
            f"The turbine's chances are corrected by how the last {last.n_checked:,} forecasts "
            "came out."
        )


def _recent(arguments: Namespace, done: FinishedSite, step_h: float) -> pd.Series:
    """The observations as the model's own record was made: same step, clock and height."""
    files = expand(arguments.recent)
    flags = reading_flags(arguments)
    own = done.site.model_dump(
        include=set(ReadOptions.model_fields) - {"resample"}, exclude_none=True
    )
    ceiling = max_speed(arguments, done.study.max_speed)
    # What the new file says of itself wins. The site's settings only fill in what it leaves open.
    unit = own.pop("unit", "m/s")
    height = {"height": own.pop("height")} if "height" in own else {}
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
    speed = record.speed
    step = series.as_timedelta(step_h)
    if step_h < series.step_hours(speed) <= series.step_hours(done.record):
        # With a reference, the record is hourly and the model is the finer measurement's.
        warn("The observations were restored to 10-minute wind; finer ones would be sharper.")
        speed = restorer_for(speed, "measured", "mean", "land")(speed, np.random.default_rng(0))
    if series.step_hours(speed) > step_h * 1.001:
        raise InputError(
            f"{files[0].name} has a step of {series.step_hours(speed) * 60:g} minutes, but the "
            f"model's is {step_h * 60:g}. Give observations at that step or a finer one."
        )
    if series.step_hours(speed) < step_h * 0.999:
        warn(f"The observations were averaged to the model's step of {step_h * 60:g} minutes.")
        speed = series.averaged(speed.index, speed.to_numpy(), step)
    facts = facts_of(done.stored)
    if "lag_h" in facts:
        facts = facts["measurement"]
    if (speed.index.tz is None) != (done.observations.index.tz is None) and facts[
        "clock"
    ] != record.facts["clock"]:
        warn(
            f"The observations' clock ({record.facts['clock']}) was taken to be the "
            f"record's ({facts['clock']})."
        )
    height = record.facts["height"] or facts["height"]
    wanted = facts.get("hub_height") or facts["height"]
    if height and wanted and height != wanted:
        warn(f"The observations were scaled from {height:g} m to the model's {wanted:g} m.")
        speed = series.at_hub_height(speed, height, wanted, done.study.turbine.shear)
    return speed


def _draw(table: pd.DataFrame, site: str, path: Path) -> None:
    from windrel.analyses.planning.figures import outlook_figure
    from windrel.report.drawing import house_style, save

    with house_style():
        save(outlook_figure(table, site), path)
