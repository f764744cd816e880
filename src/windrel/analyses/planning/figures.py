"""Figures of the planner's answers."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.core.series import as_timedelta
from windrel.plotting import style
from windrel.plotting.palette import COLOURS, forecaster, outlook_labels
from windrel.plotting.style import (
    OBSERVED,
    Request,
    grid,
    key,
    legend_below,
    model_look,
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
        for at, (duration, own) in enumerate(rows.groupby("duration_h")):
            colour = COLOURS[at % len(COLOURS)]
            marker = "os^DvP"[at % 6]
            keys[duration] = key(f"{duration:g} h job", color=colour, marker=marker)
            for panel, column in ((chance, "probability"), (wait, "wait_mean_h")):
                panel.plot(own.month, own[f"best_{column}"], color=colour)
                panel.plot(own.month, own[f"observed_{column}"], marker, color=colour)
                bounds = (own[f"{column.partition('_')[0]}_{side}"] for side in ("lower", "upper"))
                panel.fill_between(own.month, *bounds, color=colour, alpha=0.12, linewidth=0)
                panel.set_title(f"Below {limit:g} m/s")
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
    for panel, (site, kind) in zip(
        axes, ((site, kind) for site in sites for kind in kinds), strict=True
    ):
        rows = table[(table.site == site) & (table.kind == kind)]
        panel.set(title=wrapped(f"{site}: {kind.replace('_', ' ')}", 50), ylabel="Stops per year")
        for number, model in enumerate(models):
            own = rows[rows.model == model]
            place = np.arange(len(own))
            shift = 0.15 * (number - (len(models) - 1) / 2)
            panel.bar(place, own.observed_per_year, color=style.UNKNOWN, label="the turbine")
            panel.plot(place + shift, own.simulated_per_year, linestyle="none", **model_look(model))
            bounds = zip(own.lower_h, own.upper_h, strict=True)
            panel.set_xticks(
                place, [f"> {a:g}" if np.isinf(b) else f"{a:g}\u2013{b:g}" for a, b in bounds]
            )
        panel.set_ylim(bottom=0)
        if not rows["count"].any():
            style.say_empty(panel, "none in the record")
    for panel in axes[-len(kinds) :]:
        panel.set_xlabel("Length of the stop (h)")
    legend_below(figure)
    return figure


def synthetic(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("synthetic", [site])
    figure, axes = grid(len(_ASPECTS), 4, 2.3)
    for panel, (aspect, (x, y)) in zip(axes, _ASPECTS.items(), strict=True):
        own = table[table.aspect == aspect]
        position = own.position * (
            request.results.step_h[site] if aspect == "autocorrelation" else 1
        )
        panel.plot(position, own.observed, label="record", **OBSERVED)
        panel.plot(position, own.simulated, "--", color=COLOURS[4], label="synthetic")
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
    bands = {
        "Wind speed (m/s)": ("speed_p50", "speed_p10", "speed_p90"),
        "Energy from now (MWh)": ("energy_mwh", "energy_p10", "energy_p90"),
    }
    bands = {label: columns for label, columns in bands.items() if table[columns[0]].notna().any()}
    figure, (*others, chances) = grid(1 + len(bands), 3, 3.2, sharex=True)
    for panel, (label, (middle, low, high)) in zip(others, bands.items(), strict=True):
        panel.fill_between(lead, table[low], table[high], color=COLOURS[5], alpha=0.3, linewidth=0)
        panel.plot(lead, table[middle], color="black")
        panel.plot(
            lead,
            table[[f"observed_{column}" for column in (middle, low, high)]],
            "--",
            color="grey",
            linewidth=1,
        )
        panel.set(xlabel="Hours ahead", ylabel=label, ylim=(0, None))
    for name, speed in (("cut-in", first.cut_in), ("cut-out", first.cut_out)):
        if others and pd.notna(speed):
            others[0].axhline(speed, color=COLOURS[1], linewidth=0.8)
            others[0].annotate(
                name, (lead.iloc[-1], speed), ha="right", va="bottom", color=COLOURS[1]
            )
            others[0].set_ylim(top=max(others[0].get_ylim()[1], 1.1 * speed))
    labels = outlook_labels(first.limit, first.duration_h)
    for (column, label), colour, marker in zip(labels.items(), COLOURS, "os^D", strict=False):
        chances.plot(lead, table[column], color=colour, marker=marker, label=label)
        chances.plot(lead, table[f"observed_{column}"], "--", color=colour, linewidth=1)
    chances.set(xlabel="Hours ahead", ylabel="Probability", ylim=(-0.02, 1.02), xlim=(0, None))
    now = first.time - as_timedelta(first.lead_h)
    title = wrapped(f"{site} at {now:%Y-%m-%d %H:%M}: {first.speed:.1f} m/s", 70)
    figure.suptitle(f"{title}\nBy {forecaster(first)}, with no weather forecast")
    legend_below(figure, extra=[key("record, after like moments", color="grey", linestyle="--")])
    return figure
