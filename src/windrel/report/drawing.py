"""Draw the figures that a study asks for, and write them."""

import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from itertools import chain, product
from pathlib import Path
from string import ascii_lowercase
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
from windrel.core.marks import unsealed_mark, write_sealed
from windrel.core.names import COLUMN_MM
from windrel.core.study_tables import StudyTables
from windrel.plotting import style
from windrel.plotting.choices import Look, Plot
from windrel.plotting.style import Request

_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")
_PRINT_DPI = 300
_MOST_INTERVALS = 6  # between the ticks of an axis


@contextmanager
def house_style(own: Mapping[str, Any] | None = None) -> Iterator[None]:
    """On top of matplotlib's defaults, whatever a matplotlibrc says, and below a study's `own`."""
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    settings: dict[Any, Any] = style.RC | {"font.family": fonts} | dict(own or {})
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(settings)
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def draw(request: Request) -> Figure:
    plot = request.plot
    width_mm = plot.width_mm or FIGURES[plot.kind].figures[plot.kind].width_mm
    if plot.initial and not width_mm:
        width_mm = COLUMN_MM
    width = width_mm * style.MM if width_mm else style.figure_width()
    with mpl.rc_context({"figure.figsize": (width, width)}):
        try:
            figure: Figure = FIGURES[plot.kind].function("figures", plot.kind)(request)
        except style.NothingToDraw:
            figure = style.NotebookFigure((style.figure_width(True), 0.8), layout="constrained")
            text = "The data give nothing to draw here; the warnings say why."
            figure.text(0.5, 0.3, text, ha="center", color="#555555", wrap=True)
    if width_mm:
        figure.set_figwidth(width)
    letter_panels(figure)
    _set_heading(figure, plot.title, request.results.stand_in_for)
    return figure


def letter_panels(figure: Figure) -> None:
    panels = [panel for panel in figure.axes if panel.get_label() != "<colorbar>"]
    if len(panels) < 2:
        return
    where = mpl.rcParams["axes.titlelocation"]
    letters = chain(ascii_lowercase, map("".join, product(ascii_lowercase, repeat=2)))
    for panel, letter in zip(panels, letters, strict=False):
        panel.set_title(f"({letter}) {panel.get_title(where)}".strip())


def _set_heading(figure: Figure, title: str | None, stand_in_for: str | None) -> None:
    """An empty `title` leaves the heading out, but never the mark of stand-in data."""
    lines = [] if title == "" else [title, figure.get_suptitle()]
    if stand_in_for:
        lines.insert(0, f"STAND-IN DATA: not {stand_in_for}")
    width = int(figure.get_figwidth() * 13 / style.text_scale())
    text = "\n".join(
        textwrap.fill(line, width) for part in lines if part for line in part.splitlines()
    )
    if text or figure.get_suptitle():
        heading = figure.suptitle(text, color="#a33000" if stand_in_for else "black")
        heading.set_in_layout(bool(text))


def lay_out(figure: Figure) -> None:
    """Give the panels their final places once, for every file that the figure is saved to."""
    engine = figure.get_layout_engine()
    if engine is None or not figure.axes:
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
    """Each file holds a mark, by which a run knows its own figures."""
    canvas: Any = FigureCanvasAgg(figure)
    kind = path.suffix.lstrip(".").lower()
    mark = unsealed_mark(path)
    lay_out(figure)
    file = BytesIO()
    if kind != "png":
        no_date = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind, {})
        figure.savefig(file, format=kind, metadata={"Creator": mark} | no_date)
    elif mpl.rcParams["savefig.dpi"] != "figure":
        quickly = {"compress_level": 3}
        figure.savefig(file, format=kind, metadata={"Software": mark}, pil_kwargs=quickly)
    else:  # Pillow packs the picture in half of the time that savefig takes
        canvas.draw()
        about = PngInfo()
        about.add_text("Software", mark)
        picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        picture.save(file, kind, compress_level=1, pnginfo=about, dpi=(figure.dpi,) * 2)
    write_sealed(path, file.getvalue())


def draw_figures(results: StudyTables, paths: list[Path], plots: list[Plot], look: Look) -> None:
    """Write each plot to the `paths` that have its name."""
    for_print = {"savefig.dpi": _PRINT_DPI} if look.for_print else {}
    with house_style(for_print | (look.style or {})):
        for plot in plots:
            figure = draw(Request(results, plot, look.first_state, look.compared))
            for path in paths:
                if path.stem == plot.name:
                    save(figure, path)
