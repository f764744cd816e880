"""Wind droughts: how long the output of a site, or of all together, stays low."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

THRESHOLDS = (0.05, 0.1, 0.2)  # of capacity
RULES = ("always_below", "mean_below")
TOGETHER = "all sites"
LEADING = "threshold == 0.1 and rule == 'mean_below'"  # the case that planners quote

ANALYSIS = Analysis(
    __name__,
    "droughts",
    "Droughts",
    runs="always",
    needs_key="power or power_curve",
    across_sites=True,
    question="How long does the output stay low?",
    steps=("find_droughts",),
    tables={
        "droughts": TableSpec(
            "site:text threshold rule:text",
            "yearly_h ten_year_h longest_h longest_start:time store_h yearly_lower yearly_upper "
            "ten_year_lower ten_year_upper n_years:int basis:text",
            "How long the output stays below a `threshold` share of capacity: at every step "
            "(always_below), or on average (mean_below). `yearly_h` is the median of each whole "
            "year's longest, and `ten_year_h` what one year in ten passes; it needs ten years. "
            "Both have 95% confidence intervals. "
            "`store_h` is the deepest running deficit against the threshold, "
            "in hours of capacity. `basis` is power, curve or mixed. The fleet's site is `all "
            "sites`. With `period.months`, one such season takes the place of a year.",
        ),
        "drought_years": TableSpec(
            "site:text threshold rule:text year:int",
            "hours return_years",
            "The longest drought that starts in each whole year, and once in how many years it is "
            "reached. A season across New Year has the `year` in which it starts.",
        ),
    },
    figures={
        "droughts": Drawing(
            "The longest time for which the output averages under 10% of capacity (left) or stays "
            "under it (right), against how seldom that happens. Each point is one year.",
            standard="any",
        ),
        "drought_map": Drawing(
            "The days for which each site's output averages under 10% of capacity, in a usual year "
            "and once in ten years.",
            standard="many",
        ),
    },
)
