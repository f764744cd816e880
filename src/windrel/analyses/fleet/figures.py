"""The figure of the fleet."""

import numpy as np
from matplotlib.figure import Figure

from windrel.core.wording import shown
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import UNKNOWN, NothingToDraw, Request, grid, legend_below


def fleet(request: Request) -> Figure:
    joint, pairs, curves = (
        request.results[name] for name in ("fleet", "fleet_pairs", "fleet_indicators")
    )
    if joint.empty:
        raise NothingToDraw
    figure, (hours, dependence, soon) = grid(3, 3, 3)
    place = np.arange(len(joint))
    for shift, column, colour, label in (
        (-0.2, "hours_per_year", COLOURS[0], "the fleet"),
        (0.2, "independent_hours_per_year", UNKNOWN, "if independent"),
    ):
        bars = hours.bar(place + shift, joint[column], 0.4, color=colour, label=label)
        hours.bar_label(
            bars, [shown(value) if value >= 0.01 else "0" for value in joint[column]], fontsize=8
        )
    hours.vlines(place - 0.35, joint.hours_lower, joint.hours_upper, "black")
    hours.set_xticks(place, [f"{share:.0%}" for share in joint.stopped_share])
    hours.set(xlabel="Capacity stopped, at least", ylabel="Hours a year")

    located = pairs.distance_km.notna().any()
    dependence.plot(
        pairs.distance_km if located else pairs.ratio.rank(method="first"),
        pairs.ratio,
        "o",
        color=COLOURS[0],
        alpha=min(1, 30 / len(pairs) ** 0.6),
    )
    dependence.axhline(1, color="grey", linewidth=0.8)
    dependence.set(
        xlabel="Distance (km)" if located else "Pairs in order (no coordinates)",
        ylabel="Both stopped, over chance",
        ylim=(0, None),
        xlim=(0, None),
    )

    seen = curves.initial_state[curves.n_origins > 0]
    for state, name, colour, label in (
        (seen.max(), "reliability", COLOURS[1], "half has stopped"),
        (seen.min(), "maintainability", COLOURS[2], "over half is back"),
    ):
        rows = curves[curves.initial_state == state]
        own, model = (
            1 - rows[column] if name == "reliability" else rows[column]
            for column in (f"observed_{name}", name)
        )
        soon.plot(rows.time_h, model, color=colour, label=label)
        soon.plot(
            rows.time_h,
            own,
            "o",
            color=colour,
            markerfacecolor="white",
            markevery=max(len(rows) // 12, 1),
        )
    soon.set(xlabel="Time (h)", ylabel="Chance by then", ylim=(-0.02, 1.02))
    legend_below(figure)
    return figure
