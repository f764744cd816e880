"""The figure of the stops."""

from matplotlib.figure import Figure

from windrel.core.names import LEAST_HOURS
from windrel.plotting.palette import COLOURS
from windrel.plotting.style import Request, grid, legend_below, wrapped


def stops(request: Request) -> Figure:
    site = request.sites[0]
    table = request.table("stops", [site]).query("cause == 'any' and per_year > 0")
    months = request.table("stop_months", [site])
    bases = request.table("stop_bases", [site])
    figure, (lengths, year) = grid(2, 2, 3)
    for basis, colour, marker in zip(bases.itertuples(), COLOURS, "os^D", strict=False):
        if (own := table[table.basis == basis.basis]).empty:
            continue
        place = [LEAST_HOURS.index(least) for least in own.min_duration_h]
        lengths.plot(place, own.per_year, color=colour, marker=marker, label=basis.label)
        if basis.best:
            lengths.fill_between(place, own.lower, own.upper, color=colour, alpha=0.15, linewidth=0)
            year.bar(months.month, months.per_month, color=colour)
    lengths.set_xticks(
        range(len(LEAST_HOURS)), [f"{least} h" if least else "any" for least in LEAST_HOURS]
    )
    lengths.set(xlabel="Least length of a stop", ylabel="Stops a year", ylim=(0, None))
    year.set(xlabel="Month", ylabel="Stops a month", xticks=range(1, 13))
    legend_below(figure)
    figure.suptitle(wrapped(site, 80))
    return figure
