"""Figures of the droughts."""

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from windrel.analyses.droughts import LEADING, TOGETHER
from windrel.plotting import style
from windrel.plotting.maps import value_maps
from windrel.plotting.style import OBSERVED, NothingToDraw, Request, grid, key, legend_below

_MOST_NAMED = 8  # sites


def droughts(request: Request) -> Figure:
    table = request.results["drought_years"].query("threshold == 0.1").sort_values("return_years")
    if table.empty:
        raise NothingToDraw
    table = table.assign(days=table.hours / 24)
    sites = [site for site in request.sites if site in set(table.site)]
    figure, axes = grid(2, 2, 3.4)
    titles = {"mean_below": "Averages under 10%", "always_below": "Always under 10%"}
    for panel, (rule, title) in zip(axes, titles.items(), strict=True):
        by_site = dict(list(table[table.rule == rule].groupby("site")))
        if len(sites) <= _MOST_NAMED:
            for site in sites:
                panel.plot(
                    "return_years", "days", data=by_site[site], marker=".", **request.line(site)
                )
        else:
            lines = [by_site[site][["return_years", "days"]].to_numpy() for site in sites]
            panel.add_collection(LineCollection(lines, color="grey", linewidth=0.5, alpha=0.4))
        if TOGETHER in by_site:
            panel.plot("return_years", "days", data=by_site[TOGETHER], marker=".", **OBSERVED)
        panel.set(title=title, xlabel="Once in so many years", ylabel="Days", xscale="log")
        panel.set_xticks([n for n in (1, 2, 5, 10, 20, 50) if n <= table.return_years.max()])
        panel.set_ylim(bottom=0)
        style.plain_log(panel.xaxis)
        for line in panel.lines:
            line.set_label("_")
    keys = [key("each site", color="grey", linewidth=0.5)]
    if len(sites) <= _MOST_NAMED:
        keys = [key(style.wrapped(site), **request.line(site)) for site in sites]
    if TOGETHER in set(table.site):
        keys.append(key("all sites together", **OBSERVED))
    legend_below(figure, extra=keys)
    return figure


def drought_map(request: Request) -> Figure:
    table = request.table("droughts").query(LEADING).set_index("site")
    year = request.results.year_or_season(request.sites)
    labels = {"yearly_h": f"Days, in a usual {year}", "ten_year_h": "Days, once in ten years"}
    days = (table[list(labels)] / 24).dropna(axis=1, how="all")
    return value_maps(request, days.rename(columns=labels))
