"""The figure of the differences."""

import numpy as np
from matplotlib.figure import Figure

from windrel.core.indicators import LEADING
from windrel.core.wording import p_in_words
from windrel.plotting import style
from windrel.plotting.palette import LINE_COLOURS
from windrel.plotting.style import Request


def differences(request: Request) -> Figure:
    """A panel for each indicator, with a bar for each pair and its p-value at the right."""
    table = request.table("differences").dropna(subset="difference")
    if table.empty:
        raise style.NothingToDraw
    names = request.plot.indicators or LEADING
    pairs = len(table.drop_duplicates(["site", "other"]))
    figure, axes = style.grid(len(names), 1, 0.65 + 0.45 * pairs)
    for panel, name in zip(axes, names, strict=True):
        rows = table[table.indicator == name]
        places = np.arange(len(rows))
        panel.axvline(0, color="black", linewidth=0.6)
        panel.hlines(places, rows.lower, rows.upper, LINE_COLOURS[0], linewidth=1.6)
        panel.scatter(rows.difference, places, 18, LINE_COLOURS[0], zorder=3)
        labels = [style.wrapped(f"{row.site} \u2212 {row.other}", 20) for row in rows.itertuples()]
        panel.set_yticks(places, labels)
        panel.set(xlabel=f"{style.axis_label(name)}: difference", ylim=(pairs - 0.5, -0.5))
        panel.grid(False, axis="y")
        for place, p_value in enumerate(rows.p_value):
            words = p_in_words(p_value)
            text = f"p {words}" if words.startswith("<") else f"p = {words}"
            panel.text(1.02, place, text, transform=panel.get_yaxis_transform(), va="center")
    return figure
