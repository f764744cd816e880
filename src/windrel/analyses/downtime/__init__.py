"""What stopped a real turbine, and what it cost."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

CAUSES = {
    "low_wind": "Low wind",
    "storm": "Storm",
    "outage": "Outage",
    "curtailed": "Curtailed",
    "no_data": "No data",
}
_TABLES = {
    "downtime": TableSpec(
        "site:text cause:text",
        "share per_year mean_h lost_mwh unvalued_h",
        "Each step without production, by its `cause`: low_wind, storm, outage, curtailed or "
        "no_data. `share` is of the whole period. `lost_mwh` is the energy lost in a year with "
        "data, by the turbine's `measured_curve`. It leaves out the `unvalued_h` a year in which "
        "the anemometer was out too.",
    ),
    "turbine_availability": TableSpec(
        "site:text",
        "time_based energy_based mtbf_h mttr_h time_based_lower time_based_upper "
        "energy_based_lower energy_based_upper mtbf_lower mtbf_upper mttr_lower mttr_upper "
        "n_outages:int years made_mwh blind_h",
        "`time_based` is 1 less the time in outages over the time with data. `energy_based` is the "
        "energy made, over that plus the energy lost to outages. `mtbf_h` is the mean time between "
        "outages, and `mttr_h` their mean length. The ranges are 95% ones. `made_mwh` is a year's "
        "energy. For `blind_h` hours of no_data, the turbine stood and its anemometer was out.",
    ),
    "outages": TableSpec(
        "site:text rank:int", "start:time end:time hours lost_mwh", "The ten longest outages."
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
        "The mean speed and power in bins of 0.5 m/s, without outages, curtailment and storm "
        "stops.",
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
    figures={
        "downtime": Drawing(
            "Left: each turbine's time without production, by cause. Right: the energy that it "
            "lost in a year, by its own measured power curve.",
            standard="any",
        )
    },
    shown={
        "downtime": "The time and the energy, by cause.",
        "outages": "The longest outages.",
        "outage_chances": "The chance of running without an outage, and of being back.",
    },
)
