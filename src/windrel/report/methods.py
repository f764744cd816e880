"""One paragraph for a paper, which says what this study ran and nothing else."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.analyses.registry import ANALYSES
from windrel.core.errors import counted, joined_by_and, listing
from windrel.core.marks import unsealed_mark, write_sealed
from windrel.core.names import HOURS_PER_YEAR, MODEL_LABELS
from windrel.core.study_tables import StudyTables
from windrel.core.wording import states_in_words
from windrel.report.captions import memory_in_words
from windrel.report.headlines import has_wind
from windrel.report.records import sites_by_record
from windrel.stats.bootstrap import REPLICATES
from windrel.stats.resampling import YEARS_TO_DRAW_WHOLE

_MOST_NAMED = 8  # sites, and credits
_ESTIMATORS = {
    "mle": "maximum likelihood (mle; Bladt and Sørensen, 2005)",
    "log": "the logarithm of the transition matrix, with negative rates set to zero (log; Israel, "
    "Rosenthal and Wei, 2001)",
    "projection": "the projection of the transition matrix's logarithm onto the valid generators "
    "(projection; Kreinin and Sidelnikova, 2001)",
    "holding": "the embedded chain over the mean holding times (holding)",
}
_SWEPT = {
    "width": "state widths of {} m/s",
    "generator": "the generators {}",
    "cut_in": "cut-in speeds of {} m/s",
    "cut_out": "cut-out speeds of {} m/s",
    "resample": "time steps of {}",
}
_YEARS = "whole years as blocks"
_MONTHS = "each calendar month's blocks drawn among themselves"


def write_methods(results: StudyTables, path: Path, analyses_run: list[str]) -> None:
    text = re.sub(r"([\\`*_<>\[\]&$|~#])", r"\\\1", methods_paragraph(results, analyses_run))
    comment = f"<!-- Every run writes this file anew ({unsealed_mark(path)}). -->"
    write_sealed(path, f"{text}\n{comment}\n".encode())


def methods_paragraph(results: StudyTables, analyses: list[str]) -> str:
    """As plain text. `analyses` names those that ran."""
    about = results.about("sites")
    settings = about["settings"]
    sentences = list(_data(results, settings, about["provenance"]["citations"]))
    if has_wind(results):
        sentences += _markov_model(results, settings)
    if has_wind(results) and "models" in results:
        sentences += _semi_markov_models(results, settings, analyses)
    if has_wind(results) and {"uncertainty", "compare"} & set(analyses):
        sentences.append(_intervals(results))
    for analysis in ANALYSES:
        can_run = has_wind(results) or analysis.name in ("access", "droughts")
        if analysis.method and analysis.name in analyses and can_run:
            sentences.append(analysis.method)
    libraries = [f"{name} {number}" for name, number in about["versions"].items()]
    seed = f", with the random seed {settings['seed']}" if "seed" in settings else ""
    sentences.append(
        f"The results were computed by {libraries[0]}{seed}, on {joined_by_and(libraries[1:])}."
    )
    return " ".join(" ".join(sentences).split())


def _data(results: StudyTables, settings: dict[str, Any], credits: list[str]) -> Iterator[str]:
    sites = results["sites"]
    if sites.empty:
        yield "No record could be read."
        return
    records = sites_by_record(sites)
    if len(records) <= _MOST_NAMED:
        each = [f"{listing(names, _MOST_NAMED)} ({words})" for words, names in records.items()]
        yield f"The data are the {'record' if len(sites) == 1 else 'records'} of {'; '.join(each)}."
    else:
        span = f"{sites.start.min():%Y-%m-%d} to {sites.end.max():%Y-%m-%d}"
        yield f"The data are the records of {counted(len(sites), 'site')}, within {span}."
    if results.stand_in_for:
        yield f"They are stand-ins, and not {results.stand_in_for}."
    if credits:
        yield f"Their sources are: {' '.join(credits[:_MOST_NAMED])}"
    if settings.get("hub_height"):
        yield (
            f"The speeds were scaled to {settings['hub_height']:g} m by a power law with the "
            f"exponent {settings['shear']:g}."
        )
    if len(corrected := results["long_term"].site):
        yield (
            f"At {listing(corrected, _MOST_NAMED)}, the record is a long-term reference, corrected "
            "to the measured distribution by quantile mapping."
        )


def _markov_model(results: StudyTables, settings: dict[str, Any]) -> Iterator[str]:
    space = settings["space"]
    yield (
        f"The wind speeds were sorted into {states_in_words(space)}, and no transition was counted "
        "across a gap."
    )
    if "restart_above" in space:
        yield f"After a calm, the turbine waits for {space['restart_above']:g} m/s."
    if "restart_below" in space:
        yield f"After a storm, it waits for less than {space['restart_below']:g} m/s."
    used = results["generators"].query("used").groupby("method", sort=False).site
    if not len(used):
        return
    where = "" if len(used) == 1 else " at {}"
    ways = [_ESTIMATORS[name] + where.format(listing(sites, 3)) for name, sites in used]
    yield (
        f"The generator of a continuous-time Markov chain was estimated by {', and by '.join(ways)}"
        ". Its indicators are those of D'Amico and Petroni (2025)."
    )
    if laws := settings.get("initial"):
        each = [f"{name} ({listing(f'{x:g}' for x in weights)})" for name, weights in laws.items()]
        yield f"They were also evaluated from initial laws with these weights: {'; '.join(each)}."
    if "sensitivity" in settings:
        yield _sweep(settings["sensitivity"])


def _sweep(sweep: dict[str, list[Any]]) -> str:
    def in_words(value: Any) -> str:
        return f"{value:g}" if isinstance(value, int | float) else value or "none"

    lists = [
        words.format(joined_by_and(map(in_words, sweep[key])))
        for key, words in _SWEPT.items()
        if sweep.get(key)
    ]
    crossed = "every combination of " if len(lists) > 1 else ""
    return f"The fit was repeated for {crossed}{'; '.join(lists)}."


def _semi_markov_models(
    results: StudyTables, settings: dict[str, Any], analyses: list[str]
) -> Iterator[str]:
    fitted = results["models"].model.unique()
    if not len(fitted):
        return
    names = joined_by_and(MODEL_LABELS[name] for name in fitted)
    yield (
        f"In discrete time, the {names} {'models were' if len(fitted) > 1 else 'model was'} "
        f"fitted, with {settings['sojourn'].replace('_', ' ')} laws for the semi-Markov sojourns."
    )
    if "indexed" in fitted:
        yield f"The indexed model has the memory {memory_in_words(results)}."
    if {"validation", "memories"} & set(analyses):
        yield (
            f"The Monte Carlo validation used {settings['trajectories']:,} trajectories as long as "
            f"the record, and leads of up to {counted(settings['horizon'], 'step')}."
        )
    if "memories" in analyses:
        yield f"It was run for m = {joined_by_and(settings['memories'])}."


def _intervals(results: StudyTables) -> str:
    """The rule itself is given unless all the records are surely long, or all surely short."""
    sites = results["sites"]
    facts = results["provenance"].facts.map(json.loads)
    months = facts.map(lambda own: len(own.get("months", range(12))))
    years_of_data = sites.n_valid * sites.step_minutes / 60 / HOURS_PER_YEAR
    years_spanned = (sites.end - sites.start) / pd.Timedelta(hours=HOURS_PER_YEAR)
    blocks = f"{_YEARS} in records of five years or more, and with {_MONTHS} in shorter ones"
    if (years_of_data * 12 / months >= YEARS_TO_DRAW_WHOLE).all():
        blocks = _YEARS
    elif (years_spanned < YEARS_TO_DRAW_WHOLE - 1).all():
        blocks = _MONTHS
    return (
        f"The 95% confidence intervals come from {REPLICATES} resamples of a block bootstrap, with "
        f"{blocks} (Rao and Wu, 1988)."
    )
