"""The figure of the sweep of the memory."""

from itertools import product

from matplotlib.figure import Figure

from windrel.core.indicators import INDICATORS, PROBABILITIES
from windrel.plotting import style
from windrel.plotting.errors_by_model import MEASURES
from windrel.plotting.style import Request


def memories(request: Request) -> Figure:
    """A row of panels for each indicator. The paper's own curves get a column of their own."""
    site = request.sites[0]
    table = request.table("memories", [site]).sort_values("memory", kind="stable")
    measures = [column for column in MEASURES if table[column].notna().any()]
    if not measures:
        raise style.NothingToDraw
    names = request.plot.indicators or PROBABILITIES
    values = list(table.memory.unique())
    table["place"] = table.memory.map(values.index)
    figure, axes = style.grid(
        len(names) * len(measures), len(measures), 2.3, sharex=True, sharey="row"
    )
    for panel, (name, column) in zip(axes, product(names, measures), strict=True):
        for model, rows in table[table.indicator == name].groupby("model", sort=False):
            panel.plot(rows.place, rows[column], **style.model_look(model))
        if (largest := table[table.indicator == name][measures].max(axis=None)) > 0:
            panel.set_ylim(0, 1.1 * largest)
        panel.set_xticks(range(len(values)), values)
        if column == measures[0]:
            panel.set_ylabel(f"{INDICATORS[name].label}\nerror (%)")
    for top, bottom, column in zip(axes, axes[-len(measures) :], measures, strict=False):
        top.set_title(MEASURES[column].capitalize())
        bottom.set_xlabel("Memory m")
    figure.suptitle(style.wrapped(site, style.letters_across()))
    style.legend_below(figure)
    return figure
