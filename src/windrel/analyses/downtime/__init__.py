"""What stopped a real turbine, and what it cost."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

CAUSES = {
    "low_wind": "Low wind",
    "storm": "Storm",
    "outage": "Outage",
    "curtailed": "Curtailed",
    "no_data": "No data",
    "derated": "Derated",
}
_TABLES = {
    "downtime": TableSpec(
        "site:text cause:text",
        "share per_year mean_h lost_mwh unvalued_h reduced_h",
        "The time and the energy lost, by `cause`: low_wind, storm, outage, curtailed, derated or "
        "no_data. `share` is the time without production, of the time watched, so that of derated "
        "is 0. `reduced_h` is the hours a year of running at reduced power. `lost_mwh` is the "
        "energy lost in a year with data, by the turbine's `measured_curve`. It leaves out the "
        "`unvalued_h` a year in which no wind is known.",
    ),
    "turbine_availability": TableSpec(
        "site:text",
        "time_based energy_based mtbf_h mttr_h time_based_lower time_based_upper "
        "energy_based_lower energy_based_upper mtbf_lower mtbf_upper mttr_lower mttr_upper "
        "n_outages:int years made_mwh blind_h production_based n_failures:int failure_mtbf_h",
        "`time_based` is 1 less the time in outages over the time with data. `energy_based` is the "
        "energy made, over that plus the energy lost to outages, and `production_based` adds the "
        "loss to derating. `mtbf_h` is the mean time between outages, and `mttr_h` their mean "
        "length. The ranges are 95% ones. `made_mwh` is a year's energy. For `blind_h` hours of "
        "no_data, the turbine stood and no wind is known. `n_failures` counts the log's forced "
        "outages, however short, and `failure_mtbf_h` is the available time within the log "
        "over that number. Both are null without a log.",
    ),
    "log_check": TableSpec(
        "site:text",
        "used:bool shift_h logged_h standing_h producing_h no_data_h unlogged_h",
        "How the log and the power agree, and whether the log was `used`. `shift_h` was added to "
        "its times. `logged_h` is the time in its outages and curtailment, as written. The next "
        "three split that by what the power shows then. `unlogged_h` is the time for which the "
        "turbine stands in good wind with no entry.",
    ),
    "outages": TableSpec(
        "site:text rank:int",
        "start:time end:time hours lost_mwh name:text",
        "The ten longest outages. `hours` leaves out gaps in the data, and `name` is the log's.",
    ),
    "logged_causes": TableSpec(
        "site:text cause:text name:text",
        "n:int hours lost_mwh",
        "Totals over the record, for the `cause` outage or curtailed and each `name` in the log. "
        "Where entries overlap, a step goes to the one that began first, so the rows add up to "
        "those of `downtime`. Time with no entry has an empty name. `n` counts the entries that "
        "were given a step. A loss can be just below 0 where the turbine ran above its curve.",
    ),
    "outage_chances": TableSpec(
        "site:text event:text hours",
        "observed markov semi_markov n:int",
        "`running` is the chance of no outage for so many hours after the turbine starts to "
        "produce, and `back` that of an outage ending within them. `observed` is counted in `n` "
        "starts or outages, and the others come from models of the turbine's status.",
    ),
    "measured_curve": TableSpec(
        "site:text speed",
        "power_kw n:int",
        "The mean speed and power in bins of 0.5 m/s, without outages, curtailment, derating "
        "and storm stops.",
    ),
}
ANALYSIS = Analysis(
    __name__,
    "downtime",
    "Downtime",
    runs="always",
    needs_key="power",
    question="What stopped the turbine, and what did it cost?",
    steps=("account_for_downtime",),
    tables=_TABLES,
    requires=("status",),
    in_summary=True,
    leads=True,
    figures={
        "downtime": Drawing(
            "Left: each turbine's time without production, by cause. Right: the energy that it "
            "lost, by its own measured power curve.",
            standard="any",
        )
    },
    shown={
        "downtime": "The time without production, by cause.",
        "logged_causes": "The time and the energy over the whole record, by the log's names.",
        "outages": "The longest outages.",
        "outage_chances": "The chance of running without an outage, and of being back.",
    },
    shown_columns={
        "downtime": {
            "cause": "Cause",
            "share": ("Time without production", ".1%"),
            "per_year": ("Times a year", ",.0f"),
            "mean_h": ("Mean length (h)", ",.1f"),
        },
        "logged_causes": {
            "name": "Logged as",
            "cause": "Kind",
            "n": "Times",
            "hours": ("Hours", ",.1f"),
            "lost_mwh": ("Lost (MWh)", ",.1f"),
        },
        "outages": {
            "start": "From",
            "end": "To",
            "hours": ("Hours", ",.1f"),
            "lost_mwh": ("Lost (MWh)", ",.1f"),
            "name": "Logged as",
        },
        "outage_chances": {
            "event": "Event",
            "hours": "Hours",
            "observed": ("Counted", ".0%"),
            "semi_markov": ("Semi-Markov model", ".0%"),
            "markov": ("Markov model", ".0%"),
            "n": "Cases",
        },
    },
    method="Outages and their lost energy were found from each turbine's power against its own "
    "measured power curve.",
)
