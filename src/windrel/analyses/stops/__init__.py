"""The stops that a real turbine makes."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

_TABLES = {
    "stops": TableSpec(
        "site:text basis:text cause:text min_duration_h",
        "per_year mean_h share lower upper",
        "Stops that last at least `min_duration_h`, with every month weighted equally. `lower` "
        "and `upper` give the likely range of `per_year`. [Counting stops](stops.md) explains "
        "each `basis`.",
    ),
    "stop_bases": TableSpec(
        "site:text basis:text",
        "best:bool label:text rests_on:text cut_in restart_above cut_out restart_below",
        "Each basis in a few words and in full, with the speeds of its rule. For `fitted` these "
        "are the learnt ones. The summary and the report lead with the `best`.",
    ),
    "stop_months": TableSpec(
        "site:text month:int",
        "per_month share",
        "The stops in a twelfth of a year, and the share of time stopped, on the best basis.",
    ),
}
ANALYSIS = Analysis(
    __name__,
    "stops",
    "Stops",
    runs="default",
    question="How often does it stop, and for how long?",
    in_headline=True,
    steps=("count_stops",),
    tables=_TABLES,
    requires=("status",),
    figures={
        "stops": Drawing(
            "Stops at {site}. Left: how many last at least so long, on each basis, with the "
            "range of the best. Right: when in the year they come.",
            one_site=True,
        )
    },
    shown={"stop_bases": "What each count of stops rests on."},
    shown_columns={
        "stop_bases": {
            "label": "Basis",
            "best": "Best",
            "rests_on": "Rests on",
            "cut_in": "Cut-in (m/s)",
            "restart_above": "Restarts from (m/s)",
            "cut_out": "Cut-out (m/s)",
        },
    },
    method="A turbine's stops were counted on its power where that is known, and else on 10-minute "
    "wind, which was restored from coarser values where needed.",
)
