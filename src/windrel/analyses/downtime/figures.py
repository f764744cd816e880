"""The figure of the turbines' downtime."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windrel.analyses.downtime import CAUSES
from windrel.analyses.downtime.findings import is_yearly, losses, with_unknown_loss
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import UNKNOWN, Request, grid, legend_below, wrapped

_MOST_TURBINES = 40
_COLOURS = dict(
    zip(CAUSES, (COLOURS[5], COLOURS[0], COLOURS[1], COLOURS[4], UNKNOWN, COLOURS[2]), strict=True)
)


def downtime(request: Request) -> Figure:
    table = losses(request.results)
    table = table[table.site.isin(request.table("downtime").site)]
    lost = table.pivot(index="site", columns="cause", values="lost_mwh").fillna(0)
    worst = lost.sum(axis=1).nlargest(_MOST_TURBINES).index
    shares = 100 * table.pivot(index="site", columns="cause", values="share")
    figure, (time, energy) = grid(2, 2, 0.8 + 0.25 * len(worst), sharey=True)
    period = "a year" if is_yearly(request.results) else "over the record"
    _draw_stacked(time, shares.loc[worst], "% of the time")
    _draw_stacked(energy, lost.loc[worst], f"MWh lost {period}")
    for site in worst.intersection(with_unknown_loss(request.results)):
        energy.text(0, worst.get_loc(site), " unknown", va="center")
    time.set_yticks(range(len(worst)), [wrapped(site, 22) for site in worst])
    time.set_ylim(len(worst) - 0.5, -0.5)
    if len(lost) > len(worst):
        figure.suptitle(f"The {len(worst)} of {len(lost)} turbines that lost most")
    legend_below(figure, time)
    return figure


def _draw_stacked(panel: Axes, amounts: pd.DataFrame, label: str) -> None:
    amounts = amounts.reindex(columns=list(CAUSES), fill_value=0)  # older tables have no `derated`
    so_far = pd.Series(0.0, amounts.index)
    for cause, name in CAUSES.items():
        panel.barh(
            range(len(amounts)), amounts[cause], left=so_far, color=_COLOURS[cause], label=name
        )
        so_far += amounts[cause]
    panel.set(xlabel=label, xlim=(0, 1.05 * so_far.max() or 1))
    panel.grid(False, axis="y")
