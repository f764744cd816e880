"""Draw the figures that a study asks for, and write them."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure

from windrel.errors import listing
from windrel.figures import diagnostics, maps, markov, planning, style, validation
from windrel.figures.style import Request
from windrel.storage import atomic
from windrel.study.outputs import Plot
from windrel.tables.results import Results

_DRAW: dict[str, Callable[[Request], Figure]] = {
    "map": maps.site_map,
    "long_run_maps": maps.long_run_maps,
    "histograms": markov.histograms,
    "matrices": markov.matrices,
    "indicators": markov.indicators,
    "surfaces": markov.surfaces,
    "long_run": markov.long_run,
    "breakdown": diagnostics.breakdown,
    "markov_check": diagnostics.markov_check,
    "validation": validation.validation,
    "model_comparison": validation.model_comparison,
    "autocorrelation": validation.autocorrelation,
    "state_distribution": validation.state_distribution,
    "skill": validation.skill,
    "calibration": validation.calibration,
    "windows": planning.windows,
    "lulls": planning.lulls,
    "outlook": planning.outlook,
    "synthetic": planning.synthetic,
    "power_curve": planning.power_curve,
    "energy": planning.energy,
}
_WIDE_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")


@contextmanager
def house_style() -> Iterator[None]:
    installed = set(font_manager.get_font_names())
    fonts = ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]
    with mpl.rc_context(style.RC | {"font.family": fonts}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def draw(request: Request) -> Figure:
    try:
        figure = _DRAW[request.plot.kind](request)
    except style.NothingToDraw:
        figure = Figure((6.5, 1), layout="constrained")
        text = "The data give nothing to draw here; the warnings say why."
        figure.text(0.5, 0.4, text, ha="center", color="#555555")
    stand_ins = request.results.stand_ins
    mark = f"STAND-IN DATA: not the {listing(stand_ins)} record" if stand_ins else None
    if mark or request.plot.title:
        lines = filter(None, (mark, request.plot.title, figure.get_suptitle()))
        figure.suptitle("\n".join(lines), color="#a33000" if mark else "black")
    return figure


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix.lstrip(".").lower()
    undated = {"CreationDate": None} if kind == "pdf" else None
    if layout := figure.get_layout_engine():  # once, and not again for each file
        layout.execute(figure)
        figure.set_layout_engine(None)
    with atomic(path) as scratch:
        figure.savefig(scratch, format=kind, dpi=150, metadata=undated)


def draw_figures(
    tables: Sequence[Path], plots: list[dict[str, Any]], files: Sequence[Path], first_state: int
) -> None:
    results = Results(tables[0].parent, [path.stem for path in tables])
    with house_style():
        for plot in (Plot(**given) for given in plots):
            figure = draw(Request(results, plot, first_state))
            for path in files:
                if path.stem == plot.name:
                    save(figure, path)
