"""Energy from the power curve."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "energy",
    "Energy",
    runs="default",
    needs_key="power or power_curve",
    question="How much energy does it make?",
    steps=("estimate_energy",),
    tables={
        "energy": TableSpec(
            "site:text model:text",
            "capacity_factor annual_mwh p50_mwh p90_mwh std_mwh lost_mwh n_years:int "
            "restart_lost_mwh",
            "The record itself is the model `observed`. `lost_mwh` is lost each year "
            "above cut-out, and `restart_lost_mwh` while waiting for a restart speed. With "
            "`period.months`, each total is that of one such season.",
        ),
        "annual_energy": TableSpec(
            "site:text model:text year:int",
            "mwh",
            "Each whole observed year and each synthetic one, or each such season.",
        ),
        "energy_ahead": TableSpec(
            "site:text initial_state:int horizon_h",
            "mean_mwh std_mwh n_origins:int observed_mean_mwh observed_std_mwh",
            "The energy of the next 24 and 72 hours from each state, as the "
            "continuous-time model's reward and as counted in the record.",
        ),
        "power_curve": TableSpec(
            "site:text speed",
            "power_kw",
            "The curve as it was applied: the study's in the site's air, or else the measured one.",
        ),
    },
    requires=("semi_markov",),
    figures={
        "power_curve": Drawing("The power curve, as applied between cut-in and cut-out."),
        "energy": Drawing(
            "Energy in each whole year or chosen season of the record, and in synthetic ones (5% "
            "to 95%, with the median). Synthetic years lack the slow variation of real ones, "
            "so this is no bankable P90."
        ),
    },
    shown={
        "energy": "Energy in MWh, in a year or a season of the chosen months. P90 is not bankable.",
        "energy_ahead": (
            "The energy of the coming hours from each state, by the Markov model and in the record."
        ),
    },
    shown_columns={
        "energy": {
            "model": "From",
            "annual_mwh": "Energy (MWh)",
            "capacity_factor": ("Capacity factor", ".1%"),
            "p50_mwh": "P50 (MWh)",
            "p90_mwh": "P90 (MWh)",
            "lost_mwh": "Lost above cut-out (MWh)",
            "n_years": "Years",
        },
        "energy_ahead": {
            "initial_state": "From state",
            "horizon_h": "Hours",
            "mean_mwh": "The model's mean (MWh)",
            "std_mwh": "Its std. dev.",
            "observed_mean_mwh": "The record's mean (MWh)",
            "observed_std_mwh": "The record's std. dev.",
        },
    },
    method="Energy was computed by applying the power curve to the speeds.",
)
