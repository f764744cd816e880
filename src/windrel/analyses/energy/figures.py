"""Figures of the power curve and of the energy."""

import numpy as np
from matplotlib.figure import Figure

from windrel.core.names import MODEL_LABELS
from windrel.plotting import style
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import Request, grid, model_look

_TOP_SPEED = 40  # m/s


def power_curve(request: Request) -> Figure:
    table = request.table("power_curve", request.sites[:1])
    figure, (panel,) = grid(1, 1, 2.8)
    runs_off_the_axis = table.speed.max() > _TOP_SPEED
    panel.plot(table.speed, table.power_kw, color=COLOURS[0], clip_on=runs_off_the_axis)
    panel.set(
        xlabel="Wind speed (m/s)",
        ylabel="Power (kW)",
        xlim=(0, min(table.speed.max(), _TOP_SPEED)),
        ylim=(0, None),
    )
    return figure


def energy(request: Request) -> Figure:
    table = request.table("annual_energy")
    each = request.results.year_or_season(request.sites)
    figure, panels = style.site_panels(request, "", f"Energy (MWh a {each})")
    names = list(dict.fromkeys(["observed", *table.model]))
    for (site, model), years in table.groupby(["site", "model"], sort=False):
        panel = panels[site]
        place = names.index(model)
        if model == "observed":
            spread = np.linspace(-0.2, 0.2, len(years)) if len(years) > 1 else 0
            panel.plot(place + spread, years.mwh, "o", color="black", markerfacecolor="none")
        else:
            low, middle, high = years.mwh.quantile([0.05, 0.5, 0.95])
            whiskers = [[middle - low], [high - middle]]
            panel.errorbar(place, middle, whiskers, capsize=4, **model_look(model))
    for panel in panels.values():
        panel.set_xticks(
            range(len(names)), [MODEL_LABELS[name] for name in names], rotation=25, ha="right"
        )
        panel.set_xlim(-0.5, len(names) - 0.5)
    return figure
