"""Stops across a fleet: how often many sites stand still together."""

from typing import Any

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.indicators import CURVES, PROBABILITIES
from windrel.core.tables import TableSpec

SHARES = (0.5, 0.8, 1.0)


def _check(study: Any) -> None:
    if len(study.sites) < 2:
        raise ValueError("`analyses` has fleet, which needs two sites or more")
    if 0 < len(study.capacities) < len(study.sites):
        raise ValueError("give `capacity_mw` for every site of a fleet, or for none")


_TABLES = {
    "fleet": TableSpec(
        "stopped_share",
        "hours_per_year independent_hours_per_year events_per_year mean_h longest_h hours_lower "
        "hours_upper events_lower events_upper independent_events_per_year independent_mean_h "
        "n_sites:int step_minutes years basis:text",
        "The times when at least this share of the capacity is stopped, with likely ranges, "
        "beside what independent sites would give. They are counted in each site's status, on the "
        "fleet's common step. A turbine with its own power is stopped whenever it stands, whatever "
        "the cause. `basis` is that of the sites' `stops`, or mixed.",
    ),
    "fleet_pairs": TableSpec(
        "site:text other:text",
        "distance_km both_stopped ratio",
        "The share of their common time in which both are stopped, and its ratio to what "
        "independence gives. Of more than 100 sites, 100 are taken evenly from the study's list.",
    ),
    "fleet_outages": TableSpec(
        "extent:text",
        "per_year hours_per_year share",
        "For turbines with their own power. In an outage of the `whole_farm`, every turbine with "
        "data is out at once. The other outages are a `turbine`'s own, and their hours are summed "
        "over the turbines. `share` is of all the turbines' time in outages.",
    ),
    "fleet_lulls": TableSpec(
        "stopped_share rank:int",
        "start:time end:time hours",
        "The ten longest joint stops, on the fleet's clock.",
    ),
    "fleet_states": TableSpec(
        "state:int",
        "lower upper working:bool count:int mttf_h mttr_h observed_mttf_h observed_mttr_h",
        "The producing share in classes (lower, upper]. The fleet works while more than half "
        "produces. The Markov model's mean hours until that ends or returns stand beside the "
        "record's.",
    ),
    "fleet_indicators": TableSpec(
        "initial_state:int time_h",
        " ".join([*CURVES, "n_origins:int", *(f"observed_{name}" for name in PROBABILITIES)]),
        "The indicators of those states, beside the record's own.",
    ),
}
ANALYSIS = Analysis(
    __name__,
    "fleet",
    "Fleet",
    check=_check,
    in_summary=True,
    question="How often do the sites stop together?",
    steps=("pool_fleet",),
    tables=_TABLES,
    across_sites=True,
    requires=("status",),
    figures={
        "fleet": Drawing(
            "Left: hours a year with much of the fleet stopped, with likely ranges, against "
            "independent sites. Middle: how much more often each pair stops together than by "
            "chance. Right: how soon half the fleet stops when nearly all produces, and how soon "
            "it is back when nearly all stands; lines are the Markov model and dots the record.",
            standard="any",
        )
    },
    shown={"fleet": "Joint stops.", "fleet_lulls": "The longest joint stops."},
    shown_columns={
        "fleet": {
            "stopped_share": ("Stopped, at least", ".0%"),
            "hours_per_year": ("Hours a year", ",.0f"),
            "independent_hours_per_year": "If independent",
            "events_per_year": ("Spells a year", ",.0f"),
            "mean_h": "Mean spell (h)",
            "longest_h": ("Longest (h)", ",.0f"),
        },
        "fleet_lulls": {
            "stopped_share": ("Stopped, at least", ".0%"),
            "start": "From",
            "end": "To",
            "hours": ("Hours", ",.0f"),
        },
    },
)
