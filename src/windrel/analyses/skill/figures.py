"""Figures of how well each model forecasts."""

from matplotlib.figure import Figure

from windrel.plotting import style
from windrel.plotting.style import Request, by_site_and_model, grid, legend_below, model_look

_FEWEST_FORECASTS = 30


def skill(request: Request) -> Figure:
    table = request.table("skill_pooled")
    figure, (panel,) = grid(1, 1, 0.7 + 0.6 * len(request.sites))
    panel.axvline(0, color="grey", linewidth=0.8)
    by_site_and_model(panel, table, "skill", request)
    panel.set_xlabel("Pooled skill: 1 - Brier score / that of the Markov chain")
    legend_below(figure, columns=5)
    return figure


def calibration(request: Request) -> Figure:
    """Both events are pooled within each tenth of forecast chance."""
    table = request.table("calibration")
    sums = table.assign(forecast=table.forecast * table.n, observed=table.observed * table.n)
    sums = sums.groupby(["site", "model", "bin"], sort=False)[["n", "forecast", "observed"]].sum()
    sums = sums[sums.n >= _FEWEST_FORECASTS]
    figure, panels = style.site_panels(request, "Forecast probability", "Observed frequency")
    for (site, model), bins in sums.groupby(["site", "model"], sort=False):
        bins = bins.sort_index(level="bin")
        forecast = bins.forecast / bins.n
        observed = bins.observed / bins.n
        panels[site].plot(forecast, observed, linewidth=1, **model_look(model))
    for panel in panels.values():
        panel.axline((0, 0), slope=1, color="black", linewidth=0.8)
        panel.set(xlim=(0, 1), ylim=(0, 1))
    legend_below(figure)
    return figure
