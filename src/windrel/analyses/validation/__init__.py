"""Monte Carlo validation: does a model's simulated wind behave as the record does?"""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "validation",
    "Models against the record",
    runs="default",
    requires=("diagnostics", "semi_markov"),
    on_demand=True,
    steps=("validate_by_monte_carlo",),
    tables={
        "validation": TableSpec(
            "site:text model:text conditioning:text state:int previous_state:int "
            "previous_duration:int index:int backward:int indicator:text lead:int",
            "n_observed:int observed simulated exact rmse",
            "Keys that a conditioning does not use are null. `lead` is in steps. An origin counts "
            "at each lead up to its next gap, and `n_observed` of them reach lead 1.",
        ),
        "model_comparison": TableSpec(
            "site:text model:text conditioning:text indicator:text",
            "rmse rmse_percent paper_rmse_percent",
            "Over leads from 1 and conditions with 100 or more origins, weighted by origins. "
            "`paper_rmse_percent` is over the twelve curves that the indexed paper draws, "
            "unweighted. It is null unless the states are that paper's.",
        ),
        "state_distribution": TableSpec(
            "site:text model:text state:int",
            "observed simulated",
            "The share of time in each state.",
        ),
        "autocorrelation": TableSpec(
            "site:text model:text lag:int",
            "observed simulated",
            "Of the state number; lags in steps.",
        ),
    },
    reads={"models": ("model_comparison", "models")},
    figures={
        "validation": Drawing(
            "Curves of the record at {site} (solid) and of simulated trajectories (dashed).",
            one_site=True,
        ),
        "model_comparison": Drawing(
            "Error between observed and simulated curves; lower is better. Each "
            "conditioning favours the model that uses the same information."
        ),
        "state_distribution": Drawing(
            "The share of time in each state, in the record and in each model."
        ),
        "autocorrelation": Drawing(
            "How long the wind remembers its state, in the record and in each model."
        ),
    },
    extracts={
        "rmse": "Root mean square error between the observed and the simulated curves.",
        "models": "Root mean square error of each model, in percent of the observed mean.",
    },
)
