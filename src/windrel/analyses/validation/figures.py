"""Figures that set the models against the record."""

from itertools import product
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.analyses.validation.extracts import frequent_conditions, under
from windrel.core.errors import counted
from windrel.core.indicators import PROBABILITIES
from windrel.core.names import CONDITIONINGS, MODEL_LABELS
from windrel.plotting import style
from windrel.plotting.choices import Condition
from windrel.plotting.style import (
    OBSERVED,
    Request,
    axis_label,
    by_site_and_model,
    grid,
    key,
    legend_below,
    model_look,
    nth_look,
    side_by_side,
    wrapped,
)


def _described(condition: Condition, first: int) -> str:
    state = f"state {condition.state + first}"
    if condition.previous_state is not None:
        steps = counted(condition.previous_duration or 0, "step")
        return f"{state} after {steps} in state {condition.previous_state + first}"
    if condition.index is not None:
        return f"{state}, index {condition.index + first}, backward time {condition.backward}"
    return f"entering {state}"


def validation(request: Request) -> Figure:
    """A row for each indicator, and a column for each model."""
    site = request.sites[0]
    plot = request.plot
    table = request.table("validation", [site])
    step_h = request.results.step_h[site]
    models = list(table.model.unique())
    names = plot.indicators or PROBABILITIES
    unit = "min" if step_h < 1 else "h"
    scale = 60 * step_h if step_h < 1 else step_h
    single = len(models) * len(names) == 1
    figure, axes = grid(
        len(models) * len(names), len(models), 4 if single else 2.5, sharex=True, sharey="row"
    )
    looks: dict[str, dict[str, Any]] = {}
    for row, name in enumerate(names):
        curves = table[table.indicator == name]
        panels = axes[row * len(models) : (row + 1) * len(models)]
        panels[0].set_ylabel(axis_label(name))
        conditions = plot.conditions or frequent_conditions(curves, plot.conditioning or "entry", 3)
        # In one order, so that a condition keeps its colour from figure to figure.
        for condition in sorted(conditions, key=lambda each: str(each.model_dump())):
            rows = under(curves, condition)
            count = f"n = {rows.n_observed.max():,.0f}" if len(rows) else "never observed"
            label = f"{_described(condition, request.first_state)} ({count})"
            if label not in looks:
                looks[label] = nth_look(len(looks)) | {"markersize": 3 if single else 0}
            look = looks[label]
            for panel, model in zip(panels, models, strict=True):
                curve = rows[rows.model == model]
                panel.plot(curve.lead * scale, curve.observed, **look)
                panel.plot(curve.lead * scale, curve.simulated, color=look["color"], linestyle="--")
    for top, bottom, model in zip(axes, axes[-len(models) :], models, strict=False):
        top.set_title(f"{MODEL_LABELS[model]} model")
        bottom.set(xlabel=f"Lead ({unit})", xlim=(0, max(table.lead.max(), 1) * scale))
    kinds = [key("observed", color="grey"), key("simulated", color="grey", linestyle="--")]
    legend_below(figure, extra=[*(key(label, **look) for label, look in looks.items()), *kinds])
    figure.suptitle(wrapped(site, 60))
    return figure


def model_comparison(request: Request) -> Figure:
    table = request.table("model_comparison")
    plot = request.plot
    names = plot.indicators or PROBABILITIES
    kinds = [plot.conditioning] if plot.conditioning else CONDITIONINGS
    figure, axes = grid(
        len(names) * len(kinds), len(kinds), 0.9 + 0.42 * len(request.sites), sharey=True
    )
    for panel, (name, kind) in zip(axes, product(names, kinds), strict=True):
        rows = table[(table.indicator == name) & (table.conditioning == kind)]
        by_site_and_model(panel, rows, "rmse", request)
        panel.set(xlabel=f"RMSE of {name}", xlim=(0, None))
        panel.xaxis.set_major_locator(MaxNLocator(5))
        if rows.rmse.isna().all():
            style.say_empty(panel, "too few origins")
    for panel, kind in zip(axes, kinds, strict=False):
        panel.set_title(f"Conditioning: {kind.replace('_', '-')}")
    legend_below(figure)
    return figure


def autocorrelation(request: Request) -> Figure:
    table = request.table("autocorrelation")
    figure, panels = style.site_panels(request, "Lag (h)", "Autocorrelation", sharey=True)
    for (site, model), rows in table.groupby(["site", "model"], sort=False):
        hours = rows.lag * request.results.step_h[site]
        panels[site].plot(hours, rows.simulated, linestyle="--", markevery=12, **model_look(model))
        panels[site].plot(hours, rows.observed, label="record", zorder=1.9, **OBSERVED)
    legend_below(figure)
    return figure


def state_distribution(request: Request) -> Figure:
    table = request.table("state_distribution")
    figure, panels = style.site_panels(request, "State", "Share of time", sharey=True)
    models = list(table.model.unique())
    for (site, model), rows in table.groupby(["site", "model"], sort=False):
        state = rows.state + request.first_state
        shift = side_by_side(models.index(model), len(models))
        panels[site].bar(state, rows.observed, color=style.UNKNOWN, label="record")
        panels[site].plot(state + shift, rows.simulated, linestyle="none", **model_look(model))
        panels[site].xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_below(figure)
    return figure
