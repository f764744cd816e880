"""Draw the figures that a study asks for, and write them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from windrel.analyses.registry import FIGURES
from windrel.core.marks import mark_for
from windrel.core.storage import atomic
from windrel.core.study_tables import StudyTables
from windrel.plotting import style
from windrel.plotting.choices import Plot
from windrel.plotting.style import Request

_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")
_MOST_INTERVALS = 6  # between the ticks of an axis


@contextmanager
def house_style() -> Iterator[None]:
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    with mpl.rc_context(style.RC | {"font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def draw(request: Request) -> Figure:
    try:
        figure: Figure = FIGURES[request.plot.kind].function("figures", request.plot.kind)(request)
    except style.NothingToDraw:
        figure = Figure((6.5, 1), layout="constrained")
        text = "The data give nothing to draw here; the warnings say why."
        figure.text(0.5, 0.4, text, ha="center", color="#555555")
    real = request.results.stand_in_for
    mark = f"STAND-IN DATA: not {real}" if real else None
    if mark or request.plot.title:
        lines = filter(None, (mark, request.plot.title, figure.get_suptitle()))
        figure.suptitle("\n".join(lines), color="#a33000" if mark else "black")
    return figure


def lay_out(figure: Figure) -> None:
    """Give the panels their final places once, for every file that the figure is saved to."""
    engine = figure.get_layout_engine()
    if engine is None:
        return
    for panel in figure.axes:
        for axis in (panel.xaxis, panel.yaxis):
            locator = axis.get_major_locator()
            if isinstance(locator, AutoLocator):
                intervals = min(max(axis.get_tick_space(), 2), _MOST_INTERVALS)
                locator.set_params(nbins=intervals, steps=[1, 2, 5, 10])
    engine.execute(figure)
    figure.set_layout_engine(None)


def save(figure: Figure, path: Path) -> None:
    canvas: Any = FigureCanvasAgg(figure)
    kind = path.suffix.lstrip(".").lower()
    lay_out(figure)
    with atomic(path) as scratch:
        if kind == "png":  # in half of the time that savefig takes to pack it
            canvas.draw()
            mark = PngInfo()  # by which a run knows its own figures, and removes outdated ones
            mark.add_text("Software", mark_for(path))
            picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
            picture.save(scratch, kind, compress_level=1, pnginfo=mark, dpi=(figure.dpi,) * 2)
        else:
            about = {"CreationDate" if kind == "pdf" else "Date": None, "Creator": mark_for(path)}
            figure.savefig(scratch, format=kind, metadata=about)


def draw_figures(
    results: StudyTables, paths: list[Path], plots: list[Plot], first_state: int
) -> None:
    """Write each plot to the `paths` that have its name."""
    with house_style():
        for plot in plots:
            figure = draw(Request(results, plot, first_state))
            for path in paths:
                if path.stem == plot.name:
                    save(figure, path)
