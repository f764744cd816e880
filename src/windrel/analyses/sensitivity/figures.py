"""The figure of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windrel.analyses.sensitivity.extracts import by_combination, swept_keys
from windrel.core.indicators import LEADING
from windrel.core.wording import step_in_words
from windrel.plotting import style
from windrel.plotting.style import Request

_NAMES = {
    "width": "Width",
    "generator": "Generator",
    "cut_in": "Cut-in",
    "cut_out": "Cut-out",
    "step_minutes": "Step",
}
_PANEL_HEIGHT = 2.4  # in the units of `style.grid`
_HEIGHT_OF_A_SETTING = 0.27


def sensitivity(request: Request) -> Figure:
    """A panel for each indicator, over the combinations.

    If several settings are swept, a last panel shows with dots what each combination is.
    """
    names = request.plot.indicators or LEADING
    table = by_combination(request.table("sensitivity"), names)
    keys = swept_keys(table) or ["generator"]
    table["place"] = table.groupby("site").cumcount()
    combinations = table.drop_duplicates("place").sort_values("place")
    heights = [_PANEL_HEIGHT] * len(names)
    if len(keys) > 1:
        heights.append(_HEIGHT_OF_A_SETTING * table[keys].nunique(dropna=False).sum())
    mean_height = sum(heights) / len(heights)
    figure, axes = style.grid(len(heights), 1, mean_height, sharex=True, height_ratios=heights)
    size = float(np.clip(130 / len(combinations) / len(request.sites), 1.2, 4))
    for panel, name in zip(axes, names, strict=False):
        for number, site in enumerate(request.sites):
            shift = 0.6 * ((number + 0.5) / len(request.sites) - 0.5)
            look = _look(request, site) | {"markersize": size}
            _draw_site(panel, table[table.site == site], name, shift, look)
        panel.set(ylabel=style.axis_label(name), xlim=(-0.6, len(combinations) - 0.4))
        panel.grid(False, axis="x")
    if len(keys) > 1:
        _draw_settings(axes[-1], combinations, keys, size)
    else:
        labels = [_in_words(keys[0], value) for value in combinations[keys[0]]]
        axes[-1].set_xticks(combinations.place, labels, rotation=90 if len(labels) > 7 else 0)
        axes[-1].set_xlabel(_NAMES[keys[0]])
    entries = [style.key(style.wrapped(site), **_look(request, site)) for site in request.sites]
    if table.misses_record.any():
        hollow = {"marker": "o", "color": "grey", "markerfacecolor": "white", "linestyle": "none"}
        entries.append(style.key("misses the record", **hollow))
    style.legend_below(figure, extra=entries)
    figure.align_ylabels(axes[: len(names)])
    return figure


def _look(request: Request, site: str) -> dict[str, Any]:
    return style.nth_look(request.results.sites.index(site)) | {"linestyle": "none"}


def _draw_site(
    panel: Axes, rows: pd.DataFrame, name: str, shift: float, look: dict[str, Any]
) -> None:
    places = rows.place + shift
    if f"{name}_lower" in rows:
        bounds = rows[f"{name}_lower"], rows[f"{name}_upper"]
        panel.vlines(places, *bounds, look["color"], linewidth=look["markersize"] / 5)
    panel.plot(places, rows[name].mask(rows.misses_record), markeredgewidth=0.6, **look)
    hollow: dict[str, Any] = look | {"markerfacecolor": "white", "markeredgewidth": 0.6}
    panel.plot(places, rows[name].where(rows.misses_record), **hollow)


def _draw_settings(panel: Axes, combinations: pd.DataFrame, keys: list[str], size: float) -> None:
    labels: list[str] = []
    for key in keys:
        words = combinations[key].map(lambda value, key=key: _in_words(key, value))
        if labels:
            panel.axhline(len(labels) - 0.5, color="grey", linewidth=0.4)
        for value, places in combinations.place.groupby(words, sort=False):
            panel.plot(places, [len(labels)] * len(places), "ko", markersize=0.8 * size)
            is_plain = key in ("generator", "step_minutes")
            labels.append(value if is_plain else f"{_NAMES[key]} {value}")
    panel.set_yticks(range(len(labels)), labels)
    panel.set(ylim=(len(labels) - 0.5, -0.5), xticks=[], xlabel="Combination of settings")


def _in_words(key: str, value: Any) -> str:
    if key == "generator":
        return str(value)
    if key == "step_minutes":
        return step_in_words(value / 60)
    return "none" if pd.isna(value) else f"{value:g} m/s"
