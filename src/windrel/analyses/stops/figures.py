"""The figure of the stops."""

from matplotlib.figure import Figure

from windrel.core.names import LEAST_HOURS
from windrel.plotting.style import Request, band, grid, legend_below, nth_look, wrapped


def stops(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("stops", [site]).query("cause == 'any' and per_year > 0")
    months = request.table("stop_months", [site])
    bases = request.table("stop_bases", [site])
    figure, (lengths, year) = grid(2, 2, 3)
    for number, basis in enumerate(bases.itertuples()):
        rows = table[table.basis == basis.basis]
        if rows.empty:
            continue
        look = nth_look(number)
        place = [LEAST_HOURS.index(least) for least in rows.min_duration_h]
        lengths.plot(place, rows.per_year, label=basis.label, **look)
        if basis.best:
            band(lengths, place, rows.lower, rows.upper, look["color"])
            year.bar(months.month, months.per_month, color=look["color"])
    ticks = [f"{least} h" if least else "any" for least in LEAST_HOURS]
    lengths.set_xticks(range(len(ticks)), ticks)
    lengths.set(xlabel="Least length of a stop", ylabel="Stops a year", ylim=(0, None))
    year.set(xlabel="Month", ylabel="Stops a month", xticks=range(1, 13))
    legend_below(figure)
    figure.suptitle(wrapped(site, 80))
    return figure
