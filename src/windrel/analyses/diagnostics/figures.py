"""Figures of the calendar's effect, and of the Markov assumption."""

import numpy as np
from matplotlib import colormaps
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
    for number, panel in enumerate(axes):
        name = ("availability", "rocof", "tmr")[number // 3]
        by = list(_GROUPS)[number % 3]
        rows = table[table.by == by]
        groups = np.arange(rows.group.min(), rows.group.max() + 1)
        values = rows.pivot(index="site", columns="group", values=name).reindex(
            sites, columns=groups
        )
        edges = np.append(groups, groups[-1] + 1) - 0.5, np.arange(len(sites) + 1) - 0.5
        mesh = panel.pcolormesh(*edges, values, cmap=colours)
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
    lengths = request.table("sojourn_lengths", [site])
    steps = request.table("k_step", [site])
    step_h = request.results.step_h[site]
    figure, (left, right) = grid(2, 2, 3.8)
    entries = lengths[lengths.duration == 1].set_index("state").at_risk
    common = entries.nlargest(8).index.sort_values()
    for colour, state in zip(COLOURS, common[:: 2 if len(common) > 4 else 1], strict=False):
        own = lengths[
            (lengths.state == state) & (lengths.at_risk >= _FEWEST_AT_RISK) & (lengths.observed > 0)
        ]
        left.plot(
            own.duration * step_h, own.observed, color=colour, label=request.state_label(state)
        )
        left.plot(own.duration * step_h, own.geometric, color=colour, linestyle="--")
    left.set(
        xlabel="Length of a sojourn (h)",
        ylabel="Chance of lasting longer",
        ylim=(1e-3, 1),
        yscale="log",
    )
    style.plain_log(left.yaxis)

    steps = steps[steps.groupby(["lag", "from_state"])["count"].transform("sum") >= _FEWEST_PAIRS]
    lags = steps.lag.unique()[::2]
    for lag, marker, colour in zip(lags, "os^", COLOURS[4:], strict=False):
        own = steps[steps.lag == lag]
        look = {"marker": marker, "color": colour, "markerfacecolor": "none", "linestyle": "none"}
        hours = lag * step_h
        span = f"{hours:.3g} h" if hours >= 1 else f"{hours * 60:.3g} min"
        right.plot(own.chain, own.observed, label=f"after {span}", **look)
    right.axline((0, 0), slope=1, color="grey", linewidth=0.8)
    right.set(
        xlabel="Transition probability of the chain", ylabel="Observed transition probability"
    )
    if len(lags):
        right.legend(loc="upper left")
    kinds = [key("observed", color="grey"), key("geometric", color="grey", linestyle="--")]
    legend_below(figure, left, extra=kinds)
    figure.suptitle(wrapped(site, 80))
    return figure
