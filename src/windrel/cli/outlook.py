"""`windrel outlook`: the chances for the coming hours."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.planning import OUTLOOK_MODELS
from windrel.analyses.planning.outlook import Forecasters, outlook_table, usual_job
from windrel.cli.finished import FinishedSite
from windrel.cli.recent import recent_site
from windrel.core import series
from windrel.core.errors import InputError, listing, whole_number
from windrel.core.marks import has_any_mark
from windrel.core.storage import slug
from windrel.core.wording import shown, span
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.models.speed.model import SpeedModel
from windrel.pipeline.earlier_releases import wrote_without_mark
from windrel.plotting.palette import forecaster, outlook_labels
from windrel.report.summary import print_table
from windrel.sources.curves.curve import Curve

CAVEAT = "This outlook is statistical: it rests on the site's past and knows no weather forecast."
_LONGEST_H = 336


def execute(arguments: Namespace) -> None:
    done = FinishedSite(arguments)
    hours = whole_number("--hours", arguments.hours, 1, _LONGEST_H)
    plot = Path(arguments.plot or done.folder / "outlook" / f"{slug(done.name)}.png")
    if plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError("--plot must end in .png, .pdf or .svg.")
    if plot.is_file() and not has_any_mark(plot) and not wrote_without_mark(plot, done.folder):
        raise InputError(f"{plot} exists, and windrel did not write it. Give --plot another name.")
    step_h = series.step_hours(done.forecast_site.wind)
    models, curve = _forecasters(done)
    job = _job(arguments, done, models, step_h)
    latest = recent_site(arguments, done, step_h) if arguments.recent else done.forecast_site
    recent: pd.Series = latest.wind
    offset = pd.Timedelta(seconds=latest.facts.stamp_offset_s)
    seed = whole_number("seed", done.seed, 0, 2**64 - 1)
    table = outlook_table(recent, done.forecast_site.wind, models, hours, job, seed, curve)
    table["time"] += offset
    _draw(table, done.name, plot)
    recent = recent[: recent.last_valid_index()]
    now = recent.index[-1] + offset
    speed = float(table.speed[0])
    producing = bool(models.space.working[models.space.encode(recent)[-1]])
    if arguments.json:
        head = {"site": done.name, "time": now.isoformat(), "producing": producing}
        print(_as_json(head | {"plot": str(plot), "note": CAVEAT}, table))
    else:
        status = "producing" if producing else "stopped"
        print(f"{done.name} at {now:%Y-%m-%d %H:%M}: {speed:.1f} m/s, {status}")
        _print_brief(table, outlook_labels(*job))
        print(f"{CAVEAT}\nPlot: {plot}")


def _job(
    arguments: Namespace, done: FinishedSite, models: Forecasters, step_h: float
) -> tuple[float, float]:
    """The limit and the hours of the job whose window is forecast: the flags', or the study's."""
    study = done.study
    limit, duration = usual_job(study.setting("limits"), study.setting("durations_h"), step_h)
    if arguments.limit is not None:
        limit = arguments.limit
    if arguments.duration is not None:
        duration = arguments.duration
    if not 0 < limit < np.inf:
        raise InputError("--limit must be a speed above 0 m/s.")
    if models.windows and models.windows.space:
        edges = models.windows.space.lower[1:]
        if not np.isclose(edges, limit).any():
            raise InputError(
                f"--limit must be one of {listing((f'{edge:g}' for edge in edges), 64)}. "
                "For another, add it to `planning.limits` and run again."
            )
    if not step_h - 1e-9 <= duration <= _LONGEST_H:
        raise InputError(
            f"--duration must be from {step_h:g} hours, the record's step, to {_LONGEST_H}."
        )
    return limit, duration


def _forecasters(done: FinishedSite) -> tuple[Forecasters, Curve | None]:
    """What the study's own outlook used."""
    files = {role: done.saved_models.get(name) for role, name in OUTLOOK_MODELS.items()}
    if not files["states"]:  # a study without planning may still have the seasonal model
        files["states"] = None if files["of_speed"] else done.saved_models.get("seasonal")
    if not files["states"] and not files["of_speed"]:
        raise done.no_model()
    states = SemiMarkovModel.load(files["states"]) if files["states"] else None
    windows = states
    if states and files["windows"]:
        refined = SemiMarkovModel.load(files["windows"])
        if refined.space and refined.space.to_dict() != done.study.space.to_dict():
            windows = refined
    of_speed = SpeedModel.load(files["of_speed"]) if files["of_speed"] else None
    chain = SemiMarkovModel.load(files["chain"]) if files["chain"] else None
    curve = None
    if len(rows := done.table("power_curve")):
        curve = Curve(list(rows.speed), list(rows.power_kw), rows.power_kw.max())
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


def _draw(table: pd.DataFrame, site: str, path: Path) -> None:
    from windrel.analyses.planning.figures import outlook_figure
    from windrel.report.drawing import house_style, save

    with house_style():
        save(outlook_figure(table, site), path)
