"""Figures of the planner's answers."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.analyses.planning.charts import as_drawn
from windrel.core.series import as_timedelta
from windrel.plotting import style
from windrel.plotting.palette import COLOURS, forecaster, outlook_labels
from windrel.plotting.style import (
    OBSERVED,
    Request,
    band,
    grid,
    key,
    legend_below,
    model_look,
    nth_look,
    side_by_side,
    wrapped,
)

_ASPECTS = {
    "quantile": ("Percentile", "Wind speed (m/s)"),
    "hour": ("Hour of day", "Mean speed (m/s)"),
    "month": ("Month", "Mean speed (m/s)"),
    "autocorrelation": ("Lag (h)", "Autocorrelation"),
}


def windows(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("windows", [site])
    figure, axes = grid(2 * table.limit.nunique(), 2, 2.6, sharex=True)
    keys = {}
    for number, (limit, rows) in enumerate(table.groupby("limit")):
        chance, wait = axes[2 * number : 2 * number + 2]
        for position, (duration, job) in enumerate(rows.groupby("duration_h")):
            look = nth_look(position)
            keys[duration] = key(f"{duration:g} h job", **look)
            chance.plot(job.month, job.best_probability, color=look["color"])
            chance.plot(job.month, job.observed_probability, linestyle="none", **look)
            band(chance, job.month, job.probability_lower, job.probability_upper, look["color"])
            wait.plot(job.month, job.best_wait_mean_h, color=look["color"])
            wait.plot(job.month, job.observed_wait_mean_h, linestyle="none", **look)
            band(wait, job.month, job.wait_lower, job.wait_upper, look["color"])
        chance.set_title(f"Below {limit:g} m/s")
        wait.set_title(f"Below {limit:g} m/s")
        chance.set(ylabel="Chance of a window now", ylim=(0, 1.02))
        wait.set(ylabel="Mean wait (h)", ylim=(0, None))
    for panel in axes[-2:]:
        panel.set(xlabel="Month", xticks=range(1, 13))
    kinds = [
        key("best estimate", color="grey"),
        key("in the values as recorded", color="grey", marker="o", linestyle="none"),
    ]
    legend_below(figure, extra=[*keys.values(), *kinds])
    figure.suptitle(wrapped(site, 80))
    return figure


def lulls(request: Request) -> Figure:
    table = request.table("lulls")
    sites = request.sites
    kinds = list(table.kind.unique())
    models = list(table.model.unique())
    figure, axes = grid(len(sites) * len(kinds), len(kinds), 3.4 if len(sites) == 1 else 2.1)
    for panel, (site, kind) in zip(axes, product(sites, kinds), strict=True):
        rows = table[(table.site == site) & (table.kind == kind)]
        panel.set(title=wrapped(f"{site}: {kind.replace('_', ' ')}", 50), ylabel="Stops per year")
        for number, model in enumerate(models):
            bins = rows[rows.model == model]
            place = np.arange(len(bins))
            shift = side_by_side(number, len(models))
            panel.bar(place, bins.observed_per_year, color=style.UNKNOWN, label="the turbine")
            panel.plot(
                place + shift, bins.simulated_per_year, linestyle="none", **model_look(model)
            )
            panel.set_xticks(place, list(map(_range_label, bins.lower_h, bins.upper_h)))
        panel.set_ylim(bottom=0)
        if not rows["count"].any():
            style.say_empty(panel, "none in the record")
    for panel in axes[-len(kinds) :]:
        panel.set_xlabel("Length of the stop (h)")
    legend_below(figure)
    return figure


def _range_label(lower: float, upper: float) -> str:
    if np.isinf(upper):
        return f"> {lower:g}"
    return f"{lower:g}\u2013{upper:g}"


def synthetic(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("synthetic", [site])
    figure, axes = grid(len(_ASPECTS), 4, 2.3)
    for panel, (aspect, (x, y)) in zip(axes, _ASPECTS.items(), strict=True):
        rows = table[table.aspect == aspect]
        position = rows.position
        if aspect == "autocorrelation":
            position = position * request.results.step_h[site]
        panel.plot(position, rows.observed, label="record", **OBSERVED)
        panel.plot(position, rows.simulated, "--", color=COLOURS[4], label="synthetic")
        panel.set(xlabel=x, ylabel=y)
        panel.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend_below(figure)
    figure.suptitle(wrapped(site, 80))
    return figure


def outlook(request: Request) -> Figure:
    site = request.sites[0]
    return outlook_figure(request.table("outlook", [site]), site)


def outlook_figure(table: pd.DataFrame, site: str) -> Figure:
    first = table.iloc[0]
    lead = table.lead_h
    has_speeds = table.speed_p50.notna().any()
    has_energy = table.energy_mwh.notna().any()
    figure, axes = grid(sum([has_speeds, has_energy, True]), 3, 3.2, sharex=True)
    if has_speeds:
        _draw_range(axes[0], table, "speed_p50", "speed_p10", "speed_p90", "Wind speed (m/s)")
        _mark_speed(axes[0], lead, "cut-in", first.cut_in)
        _mark_speed(axes[0], lead, "cut-out", first.cut_out)
    if has_energy:
        label = "Energy from now (MWh)"
        _draw_range(axes[-2], table, "energy_mwh", "energy_p10", "energy_p90", label)

    chances = axes[-1]
    labels = outlook_labels(first.limit, first.duration_h)
    table = as_drawn(table.assign(site=site))
    for number, (column, label) in enumerate(labels.items()):
        if table[column].isna().all():
            continue
        look = nth_look(number)
        chances.plot(lead, table[column], label=label, **look)
        chances.plot(lead, table[f"observed_{column}"], "--", color=look["color"], linewidth=1)
    chances.set(xlabel="Hours ahead", ylabel="Probability", ylim=(-0.02, 1.02), xlim=(0, None))
    now = first.time - as_timedelta(first.lead_h)
    title = wrapped(f"{site} at {now:%Y-%m-%d %H:%M}: {first.speed:.1f} m/s", 70)
    figure.suptitle(f"{title}\nBy {forecaster(first)}, with no weather forecast")
    legend_below(figure, extra=[key("record, after like moments", color="grey", linestyle="--")])
    return figure


def _draw_range(
    panel: Axes, table: pd.DataFrame, middle: str, low: str, high: str, label: str
) -> None:
    """These columns of the outlook, and dashed, what the record did after like moments."""
    lead = table.lead_h
    panel.fill_between(lead, table[low], table[high], color=COLOURS[5], alpha=0.3, linewidth=0)
    panel.plot(lead, table[middle], color="black")
    for column in (middle, low, high):
        panel.plot(lead, table[f"observed_{column}"], "--", color="grey", linewidth=1)
    panel.set(xlabel="Hours ahead", ylabel=label, ylim=(0, None))


def _mark_speed(panel: Axes, lead: pd.Series, name: str, speed: float) -> None:
    if pd.isna(speed):
        return
    panel.axhline(speed, color=COLOURS[1], linewidth=0.8)
    panel.annotate(name, (lead.iloc[-1], speed), ha="right", va="bottom", color=COLOURS[1])
    panel.set_ylim(top=max(panel.get_ylim()[1], 1.1 * speed))
