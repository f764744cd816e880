"""The figure of the fleet."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from windrel.core.wording import shown
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import UNKNOWN, NothingToDraw, Request, grid, legend_below


def fleet(request: Request) -> Figure:
    results = request.results
    if results["fleet"].empty:
        raise NothingToDraw
    figure, (left, middle, right) = grid(3, 3, 3)
    _draw_joint_stops(left, results["fleet"])
    _draw_pairs(middle, results["fleet_pairs"])
    _draw_chances(right, results["fleet_indicators"])
    legend_below(figure)
    return figure


def _draw_joint_stops(panel: Axes, joint: pd.DataFrame) -> None:
    place = np.arange(len(joint))
    for shift, hours, colour, label in (
        (-0.2, joint.hours_per_year, COLOURS[0], "the fleet"),
        (0.2, joint.independent_hours_per_year, UNKNOWN, "if independent"),
    ):
        bars = panel.bar(place + shift, hours, 0.4, color=colour, label=label)
        numbers = [shown(value) if value >= 0.01 else "0" for value in hours]
        panel.bar_label(bars, numbers)
    panel.vlines(place - 0.35, joint.hours_lower, joint.hours_upper, "black")
    panel.set_xticks(place, [f"{share:.0%}" for share in joint.stopped_share])
    panel.set(xlabel="Capacity stopped, at least", ylabel="Hours a year")


def _draw_pairs(panel: Axes, pairs: pd.DataFrame) -> None:
    if pairs.distance_km.notna().any():
        place = pairs.distance_km
        panel.set_xlabel("Distance (km)")
    else:
        place = pairs.ratio.rank(method="first")
        panel.set_xlabel("Pairs in order (no coordinates)")
    opacity = min(1, 30 / len(pairs) ** 0.6)  # so that thousands of dots stay a cloud
    panel.plot(place, pairs.ratio, "o", color=COLOURS[0], alpha=opacity)
    panel.axhline(1, color="grey", linewidth=0.8)
    panel.set(ylabel="Both stopped, over chance", ylim=(0, None), xlim=(0, None))


def _draw_chances(panel: Axes, curves: pd.DataFrame) -> None:
    """From the fleet's best state and from its worst: the model's lines, and the record's dots."""
    seen = curves.initial_state[curves.n_origins > 0]
    best = curves[curves.initial_state == seen.max()]
    worst = curves[curves.initial_state == seen.min()]
    stopped = (best.time_h, 1 - best.reliability, 1 - best.observed_reliability)
    back = (worst.time_h, worst.maintainability, worst.observed_maintainability)
    for (hours, model, counted), colour, label in (
        (stopped, COLOURS[1], "half has stopped"),
        (back, COLOURS[2], "over half is back"),
    ):
        panel.plot(hours, model, color=colour, label=label)
        every = max(len(hours) // 12, 1)
        panel.plot(hours, counted, "o", color=colour, markerfacecolor="white", markevery=every)
    panel.set(xlabel="Time (h)", ylabel="Chance by then", ylim=(-0.02, 1.02))
