"""The papers' panels of indicators over time, for the workflow and for a notebook alike."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from windrel.core.indicators import INDICATORS
from windrel.plotting import style

_FIRST_RR = 0.5  # RR starts at 0 or at infinity, so its axis fits what comes after this time
_ROUNDING = 1e-12
_CLOCK_STEPS = [1, 1.2, 2, 2.4, 3, 6, 10]  # so that ticks fall on 6, 12 or 24 hours


def indicator_panels(names: Sequence[str]) -> tuple[Figure, dict[str, Axes]]:
    columns = 3
    if len(names) in (2, 4):
        columns = 2
    elif len(names) >= 7:
        columns = 4
    figure, axes = style.grid(len(names), style.columns_that_fit(columns), 2.8)
    return figure, dict(zip(names, axes, strict=True))


def label_and_scale(panels: dict[str, Axes], time_label: str, last_time: float) -> None:
    """Once the curves are drawn."""
    for name, panel in panels.items():
        panel.set(xlabel=time_label, ylabel=style.axis_label(name), xlim=(0, last_time))
        ticks = 6 if len(panels) < 5 else 4
        panel.xaxis.set_major_locator(MaxNLocator(ticks, steps=_CLOCK_STEPS))
        _set_scale(panel, name)


def _set_scale(panel: Axes, name: str) -> None:
    if not panel.lines:
        style.say_empty(panel, "never observed,\nor no estimate")
    elif name == "rr":
        points = np.concatenate([np.asarray(line.get_xydata()) for line in panel.lines])
        later = points[(points[:, 0] >= _FIRST_RR) & (points[:, 1] > 0), 1]
        panel.set(yscale="log", ylim=(later.min(initial=1) / 1.3, later.max(initial=1) * 1.3))
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=30))
        style.plain_log(panel.yaxis)
    elif INDICATORS[name].kind == "probability":
        panel.set_ylim(-0.02, 1.02)
    elif panel.dataLim.ymin >= -_ROUNDING:  # a difference of two rates may be negative
        panel.set_ylim(bottom=0)
