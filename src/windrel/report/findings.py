"""What a study found, site by site, in numbers and in plain words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from windrel.figures.palette import MODEL_LABELS
from windrel.names import HOURS_PER_YEAR
from windrel.tables.results import Results

NONE = "\u2013"
# name: heading, the long-run indicator behind it, its scale, and its format
HEADLINES = {
    "producing": ("Producing (%)", "availability", 100, ".1f"),
    "stops": ("Stops a year", "rocof", HOURS_PER_YEAR, ",.0f"),
    "stop_h": ("Mean stop (h)", "mean_down_h", 1, ",.1f"),
    "run_h": ("Mean run (h)", "mean_up_h", 1, ",.1f"),
    "moves": ("Changes of state a day", "tmr", 24, ".1f"),
}


def shown(value: Any, form: str = ".3g") -> str:
    if value is None or pd.isna(value):
        return NONE
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    if form.endswith(".1f") and 0 < value < 0.05:  # not nothing
        form = ".1g"
    return f"{value:,.0f}" if form == ".3g" and abs(value) >= 1_000 else format(value, form)


def headlines(results: Results, column: str) -> pd.DataFrame:
    """One column of `long_run` in everyday units, with a row for each site."""
    table = results["long_run"].pivot(index="site", columns="indicator", values=column)
    table = table.reindex(
        results.sites, columns=[indicator for _, indicator, _, _ in HEADLINES.values()]
    )
    return pd.DataFrame({name: table[of] * scale for name, (_, of, scale, _) in HEADLINES.items()})


@dataclass
class Finding:
    site: str
    sentences: list[str]


def findings(results: Results) -> list[Finding]:
    observed, value, lower, upper = (
        headlines(results, c) for c in ("observed", "value", "lower", "upper")
    )
    found = []
    for site in results.sites:
        own, notes = observed.loc[site], results.of("notes", [site])
        text = [
            f"In the record, the wind lets the turbine produce {own.producing:.1f}% of the time."
        ]
        if own.stops > 0 and pd.notna(own.stop_h):
            stop, run = shown(own.stop_h, ",.1f"), shown(own.run_h, ",.1f")
            text.append(
                f"It stops {own.stops:,.0f} times a year; a stop lasts {stop} h on average, and a "
                f"run {run} h."
            )
        if pd.notna(value.stops[site]):
            within = f" (95% interval {lower.stops[site]:,.0f} to {upper.stops[site]:,.0f})"
            within = within if pd.notna(lower.stops[site]) else ""
            text.append(
                f"The continuous-time model, which also counts stops too short for the record to "
                f"show, gives {value.stops[site]:,.0f} a year{within}."
            )
        text += list(notes.message[(notes.level == "declined") & (notes.step == "markov")])
        text += filter(
            None, (say(results, site) for say in (_best_model, _assumption, _window, _energy))
        )
        found.append(Finding(site, text))
    return found


def _rows(results: Results, table: str, site: str) -> pd.DataFrame:
    return results.of(table, [site]) if table in results else pd.DataFrame()


def _best_model(results: Results, site: str) -> str | None:
    scores = _rows(results, "skill_pooled", site)
    if len(scores) > 1:
        best = scores[scores.best].iloc[0]
        level = [MODEL_LABELS[name] for name in scores.model[~scores.beaten & ~scores.best]]
        name = MODEL_LABELS[best.model]
        if level:
            names = f"{', '.join([name, *level[:-1]])} and {level[-1]}"
            return f"The record cannot tell the {names} models apart; {name} scores highest."
        gain = f", with {best.skill:.1%} less error than the Markov chain" if best.skill else ""
        return f"The {name} model forecasts held-out data best{gain}."
    errors = _rows(results, "model_comparison", site)
    if errors.empty or errors.model.nunique() < 2 or errors.rmse.isna().all():
        return None
    mean = errors.groupby(["conditioning", "model"], sort=False).rmse.mean().dropna()
    winners = [
        f"{MODEL_LABELS[rows.idxmin()[1]]} under the {conditioning.replace('_', '-')} conditioning"
        for conditioning, rows in mean.groupby("conditioning", sort=False)
    ]
    return f"The model that fits the record best is {'; '.join(winners)}."


def _assumption(results: Results, site: str) -> str | None:
    rows = _rows(results, "markov_check", site)
    return None if rows.empty else str(rows.verdict.iloc[0])


def _window(results: Results, site: str) -> str | None:
    rows = _rows(results, "windows", site)
    if rows.empty or rows.probability.isna().all():
        return None
    duration = rows.duration_h.iloc[(rows.duration_h - 24).abs().argmin()]
    rows = rows[(rows.limit == rows.limit.min()) & (rows.duration_h == duration)].dropna(
        subset="probability"
    )
    best, worst = rows.iloc[rows.probability.argmax()], rows.iloc[rows.probability.argmin()]

    def chance(row: pd.Series) -> str:
        month = pd.Timestamp(2001, int(row.month), 1).month_name()
        observed = shown(row.observed_probability, ".0%")
        return f"{row.probability:.0%} of the time in {month} (record: {observed})"

    return (
        f"A {duration:g} h job that needs wind below {best.limit:g} m/s can start at once "
        f"{chance(best)}, and {chance(worst)}."
    )


def _energy(results: Results, site: str) -> str | None:
    rows = _rows(results, "energy", site)
    if rows.empty:
        return None
    own = rows[rows.model == "observed"].iloc[0]
    made, lost = shown(own.annual_mwh), shown(own.lost_mwh)
    return (
        f"The record's wind gives {made} MWh a year before losses, a capacity factor of "
        f"{own.capacity_factor:.1%}; {lost} MWh more is lost above cut-out."
    )
