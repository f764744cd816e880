"""One look for every figure."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from windrel.core.indicators import INDICATORS
from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables
from windrel.core.wording import speeds_in_words
from windrel.plotting.choices import Plot
from windrel.plotting.palette import LINE_COLOURS, site_look

MM = 1 / 25.4  # inches
WIDTH = 190 * MM  # a journal's page
RC: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # finding a place for each title would measure every tick again
    "axes.linewidth": 0.6,
    "axes.labelpad": 3,
    "figure.figsize": (WIDTH, WIDTH),  # only the width counts
    "figure.dpi": 200,
    "figure.titlesize": "large",
    "figure.labelsize": "medium",
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "windrel",  # or each run would give the file other names within
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "lines.linewidth": 1.1,
    "lines.markersize": 3,
    "pdf.fonttype": 42,
    "text.hinting": "no_hinting",
    "text.parse_math": False,  # a dollar sign in a site's name is a dollar sign
}
_NARROWEST_PANEL = 42 * MM
_ONE_PANEL = 0.65  # of the page's width
UNKNOWN = "#d4d4d4"
OBSERVED: dict[str, Any] = {"color": "black", "linewidth": 1.5}
_DASHES: tuple[Any, ...] = (
    "-",
    (0, (5, 2)),
    (0, (1, 1.2)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (2.5, 1)),
    (0, (9, 1.5)),
    (0, (3, 1, 1, 1, 1, 1)),
    (0, (3, 3)),
)
MARKERS = "os^DvPX"


class NothingToDraw(Exception):
    """The tables hold no value for this figure."""


@dataclass
class Request:
    """One figure to draw, and the tables to draw it from."""

    results: StudyTables
    plot: Plot
    first_state: int = 0
    compared: Sequence[str] = ()

    @property
    def sites(self) -> list[str]:
        chosen = [
            site for site in self.plot.sites or self.results.sites if site in self.results.step_h
        ]
        if not chosen:
            raise NothingToDraw
        return chosen

    def table(self, name: str, sites: Sequence[str] | None = None) -> pd.DataFrame:
        rows = self.results.of(name, sites or self.sites)
        if self.plot.model and "model" in rows:
            rows = rows[rows.model.isin([self.plot.model, "observed"])]
        if rows.empty:
            raise NothingToDraw
        return rows

    def line(self, site: str) -> dict[str, Any]:
        colour, dash = site_look(self.results.sites.index(site))
        return {"color": colour, "linestyle": _DASHES[dash]}

    def colour(self, site: str) -> str:
        return site_look(self.results.sites.index(site))[0]

    def state_label(self, state: int) -> str:
        rows = self.results["states"]
        row = rows[rows.state == state].iloc[0]
        speeds = speeds_in_words(row.lower, row.upper)
        return f"state {state + self.first_state} ({speeds})"


def model_look(model: Any) -> dict[str, Any]:
    number = list(MODEL_LABELS).index(model)
    return nth_look(number) | {"label": MODEL_LABELS[model]}


def nth_look(number: int) -> dict[str, Any]:
    """A colour and a marker for each of several lines, told apart without colour too."""
    return {
        "color": LINE_COLOURS[number % len(LINE_COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
    }


def wrapped(text: str, width: int = 30) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=3, placeholder="…")) or text


def axis_label(indicator: str) -> str:
    return INDICATORS[indicator].label_with_unit


class NotebookFigure(Figure):
    """A notebook shows this without pyplot."""

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        self.savefig(picture, format="png", dpi=120)
        return picture.getvalue()


def figure_width(is_one_panel: bool = False) -> float:
    """In inches: what the study asks for, or else a page's, or less for a single panel."""
    width: float = mpl.rcParams["figure.figsize"][0]
    return _ONE_PANEL * width if is_one_panel and width == WIDTH else width


def text_scale() -> float:
    return float(mpl.rcParams["font.size"] / RC["font.size"])


def columns_that_fit(columns: int) -> int:
    return min(columns, max(int(figure_width() / _NARROWEST_PANEL / text_scale() ** 0.5), 1))


def grid(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """`count` panels in rows of at most `columns`. `height` is in tenths of a page's width."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    width = figure_width(columns == 1)
    narrowing = np.clip(width / (_ONE_PANEL * WIDTH), 0.7, 1)
    size = (width, (rows * height * narrowing + 0.9 * text_scale()) * WIDTH / 10)
    figure = NotebookFigure(size, layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel().tolist()
    for number in range(count, len(axes)):
        axes[number].remove()
        axes[number - columns].xaxis.set_tick_params(labelbottom=True)
    return figure, axes[:count]


def letters_across(share: float = 1) -> int:
    """How many letters fit on a line that takes this share of the figure's width."""
    return int(share * figure_width() * 15 / text_scale())


def site_panels(request: Request, x: str, y: str, **options: Any) -> tuple[Figure, dict[str, Axes]]:
    """One titled panel for each site."""
    sites = request.sites
    columns = 3
    if len(sites) in (2, 4):
        columns = 2
    elif len(sites) in (7, 8) or len(sites) > 18:
        columns = 4
    height = 1.9
    if len(sites) == 1:
        height = 3.6
    elif len(sites) < 9:
        height = 2.7
    columns = columns_that_fit(options.pop("columns", columns))
    figure, axes = grid(len(sites), columns, options.pop("height", height), **options)
    for number, (site, panel) in enumerate(zip(sites, axes, strict=True)):
        panel.set_title(wrapped(site, letters_across(0.75 / columns)))
        panel.set_xlabel(x if number >= len(sites) - columns else "")
        panel.set_ylabel("" if number % columns else y)
    return figure, dict(zip(sites, axes, strict=True))


def legend_below(
    figure: Figure, *axes: Axes, extra: Sequence[Line2D] = (), columns: int = 0
) -> None:
    """One legend for the labelled artists of these panels, or of all."""
    entries: dict[str, Any] = {}
    for panel in axes or figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= {
            label: handle
            for label, handle in zip(labels, handles, strict=True)
            if label not in entries
        }
    entries |= {str(line.get_label()): line for line in extra}
    if entries:
        longest = max(len(line) for label in entries for line in label.splitlines())
        columns = columns or max(int(figure.get_figwidth() * 18 / text_scale() / (longest + 10)), 1)
        columns = math.ceil(len(entries) / math.ceil(len(entries) / columns))  # even rows
        figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)
        lines = math.ceil(len(entries) / columns)
        figure.set_figheight(figure.get_figheight() + 0.15 * text_scale() * (lines - 1))


def key(label: str, **look: Any) -> Line2D:
    """A legend entry. Unlike an artist's own label, it may begin with an underscore."""
    return Line2D([], [], label=label, **look)


def side_by_side(number: int, count: int) -> float:
    """How far from their shared tick the marks of one of `count` models stand."""
    return 0.15 * (number - (count - 1) / 2)


def band(panel: Axes, x: Any, lower: Any, upper: Any, colour: str) -> None:
    """An interval, pale behind its line."""
    panel.fill_between(x, lower, upper, color=colour, alpha=0.15, linewidth=0)


def plain_log(axis: Any) -> None:
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())


def say_empty(panel: Axes, text: str = "no estimate") -> None:
    panel.text(0.5, 0.5, text, transform=panel.transAxes, ha="center", va="center", color="#555555")


def by_site_and_model(panel: Any, rows: pd.DataFrame, value: str, request: Request) -> None:
    """A line for each site, on which the models stand one above the other."""
    sites = request.sites
    models = list(rows.model.unique())
    every = rows.set_index(["model", "site"]).reindex(pd.MultiIndex.from_product([models, sites]))
    columns = {
        name: every[name].to_numpy(float).reshape(len(models), len(sites))
        for name in {value, "lower", "upper"} & set(every)
    }
    for number, model in enumerate(models):
        place = np.arange(len(sites)) + side_by_side(number, len(models))
        panel.plot(
            columns[value][number], place, linestyle="none", markersize=4, **model_look(model)
        )
        if "lower" in columns:
            panel.hlines(
                place,
                columns["lower"][number],
                columns["upper"][number],
                model_look(model)["color"],
            )
    panel.set_yticks(range(len(sites)), [wrapped(site, 22) for site in sites])
    panel.set_yticks(np.arange(1, len(sites)) - 0.5, minor=True)
    panel.tick_params(axis="y", which="both", length=0)
    panel.grid(False, axis="y")
    panel.grid(True, axis="y", which="minor")
    panel.set_ylim(len(sites) - 0.5, -0.5)
