"""Figures of the calendar's effect, and of the Markov assumption."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from windrel.plotting import style
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import Request, axis_label, grid, key, legend_below, wrapped

_GROUPS = {"month": "Month", "hour": "Hour of day", "year": "Year"}
_FEWEST_AT_RISK = 10
_FEWEST_PAIRS = 100


def breakdown(request: Request) -> Figure:
    table = request.table("breakdown")
    sites = request.sites
    figure, axes = grid(9, 3, 0.8 + 0.22 * len(sites), sharey=True)
    colours = colormaps["viridis"].with_extremes(bad=style.UNKNOWN)
    shown = product(("availability", "rocof", "tmr"), _GROUPS)
    for panel, (name, by) in zip(axes, shown, strict=True):
        rows = table[table.by == by]
        groups = np.arange(rows.group.min(), rows.group.max() + 1)
        values = rows.pivot(index="site", columns="group", values=name)
        values = values.reindex(sites, columns=groups)
        group_edges = np.append(groups, groups[-1] + 1) - 0.5
        site_edges = np.arange(len(sites) + 1) - 0.5
        mesh = panel.pcolormesh(group_edges, site_edges, values, cmap=colours)
        figure.colorbar(mesh, ax=panel, label=axis_label(name), aspect=12)
        panel.set(xlabel=_GROUPS[by], ylim=(len(sites) - 0.5, -0.5))
        panel.set_yticks(range(len(sites)), [wrapped(site, 22) for site in sites])
        panel.xaxis.set_major_locator(
            MaxNLocator(4 if by == "year" else 6, integer=True, min_n_ticks=1)
        )
        panel.grid(False)
    return figure


def markov_check(request: Request) -> Figure:
    site = request.sites[0]
    step_h = request.results.step_h[site]
    figure, (left, right) = grid(2, 2, 3.8)
    _draw_sojourns(left, request, request.table("sojourn_lengths", [site]), step_h)
    _draw_transitions(right, request.table("k_step", [site]), step_h)
    kinds = [key("observed", color="grey"), key("geometric", color="grey", linestyle="--")]
    legend_below(figure, left, extra=kinds)
    figure.suptitle(wrapped(site, 80))
    return figure


def _draw_sojourns(panel: Axes, request: Request, lengths: pd.DataFrame, step_h: float) -> None:
    """How long the commonest states last, against the geometric law of a Markov chain."""
    entries = lengths[lengths.duration == 1].set_index("state").at_risk
    common = entries.nlargest(8).index.sort_values()
    if len(common) > 4:
        common = common[::2]
    lengths = lengths[(lengths.at_risk >= _FEWEST_AT_RISK) & (lengths.observed > 0)]
    for colour, state in zip(COLOURS, common, strict=False):
        rows = lengths[lengths.state == state]
        hours = rows.duration * step_h
        panel.plot(hours, rows.observed, color=colour, label=request.state_label(state))
        panel.plot(hours, rows.geometric, color=colour, linestyle="--")
    panel.set(xlabel="Length of a sojourn (h)", ylabel="Chance of lasting longer")
    panel.set(ylim=(1e-3, 1), yscale="log")
    style.plain_log(panel.yaxis)


def _draw_transitions(panel: Axes, steps: pd.DataFrame, step_h: float) -> None:
    """The chances of each move over several steps: the record's against the chain's."""
    pairs = steps.groupby(["lag", "from_state"])["count"].transform("sum")
    steps = steps[pairs >= _FEWEST_PAIRS]
    lags = steps.lag.unique()[::2]
    for lag, marker, colour in zip(lags, "os^", COLOURS[4:], strict=False):
        rows = steps[steps.lag == lag]
        look: dict[str, Any] = {
            "marker": marker,
            "color": colour,
            "markerfacecolor": "none",
            "linestyle": "none",
        }
        hours = lag * step_h
        span = f"{hours:.3g} h" if hours >= 1 else f"{hours * 60:.3g} min"
        panel.plot(rows.chain, rows.observed, label=f"after {span}", **look)
    panel.axline((0, 0), slope=1, color="grey", linewidth=0.8)
    panel.set_xlabel("Transition probability of the chain")
    panel.set_ylabel("Observed transition probability")
    if len(lags):
        panel.legend(loc="upper left")
