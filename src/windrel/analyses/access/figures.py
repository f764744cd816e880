"""The figure of the jobs' access."""

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from windrel.plotting.palette import COLOURS
from windrel.plotting.style import Request, band, grid, legend_below, wrapped


def access(request: Request) -> Figure:
    site = request.sites[0]
    jobs = request.table("access", [site]).groupby("job", sort=False)
    figure, axes = grid(3 * len(jobs), 3, 2.3, sharex=True)
    for number, (job, rows) in enumerate(jobs):
        chance, finish, closed = axes[3 * number : 3 * number + 3]
        # The bounds are of the chance at any hour, and the line is that within working hours.
        scale = (rows.probability_in_hours / rows.probability).fillna(1)
        band(chance, rows.month, rows.lower * scale, rows.upper * scale, "black")
        chance.plot(rows.month, rows.probability_in_hours, "o-", color="black")
        if (rows.basis == "seasonal").any():
            chance.plot(
                rows.month,
                rows.observed_probability * scale,
                "x",
                color="grey",
                label="in the short record, as recorded",
            )
        chance.set(ylabel="Chance of starting", ylim=(0, 1.02))
        finish.plot(rows.month, rows.finish_p50_h, "o-", color=COLOURS[2], label="median")
        finish.plot(
            rows.month, rows.finish_p90_h, "s--", color=COLOURS[2], label="nine times in ten"
        )
        finish.set(ylabel="Hours to finish", ylim=(0, None), title=wrapped(str(job), 40))
        closed.plot(rows.month, rows.too_windy, "^-", color=COLOURS[1], label="too windy")
        closed.plot(rows.month, rows.too_rough, "D-", color=COLOURS[0], label="waves too high")
        closed.set(ylabel="Share of time closed", ylim=(0, 1.02))
        for panel in (chance, closed):
            panel.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    for panel in axes[-3:]:
        panel.set(xlabel="Month", xticks=range(1, 13))
    legend_below(figure)
    figure.suptitle(wrapped(site, 80))
    return figure
