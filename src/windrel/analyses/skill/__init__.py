"""Held-out skill: how well each model forecasts data that it has not seen."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "skill",
    "Forecast skill",
    runs="default",
    on_demand=True,
    steps=("score_skill",),
    tables={
        "skill": TableSpec(
            "site:text model:text event:text lead:int",
            "n:int brier skill lower upper",
            "Forecasts of the last quarter of the site's own observations, with a "
            "bootstrap range of the skill.",
        ),
        "skill_pooled": TableSpec(
            "site:text model:text",
            "n:int skill lower upper best:bool beaten:bool",
            "Over both events and all leads. `beaten` means that the `best` model is "
            "clearly better.",
        ),
        "speed_skill": TableSpec(
            "site:text lead:int",
            "n:int crps persistence_crps climatology_crps in_band",
            "The speed model's forecast of the speed itself: its mean error in m/s as a "
            "distribution (CRPS), beside that of two plain forecasts, and the share of "
            "speeds in its 80% band.",
        ),
        "calibration": TableSpec(
            "site:text model:text event:text bin:int",
            "n:int forecast observed standard_error",
            "The mean forecast in each tenth of probability, and how often the event came. "
            "The `standard_error` of their difference is what the weather's luck gives. "
            "Each forecast of `speed` is corrected by the outcomes known when it is made, "
            "which cancels part of that luck.",
        ),
    },
    requires=("status",),
    figures={
        "skill": Drawing(
            "Gain over the Markov chain when forecasting the last quarter of the record, "
            "which the models were not fitted on. Bars are 95% confidence intervals."
        ),
        "calibration": Drawing(
            "How often an event came when it was forecast with a given chance, on held-out "
            "data. Honest forecasts lie on the diagonal. Bins with under 30 forecasts are "
            "left out. The speed model alone corrects its chances as outcomes come in, as it does "
            "in the outlook."
        ),
    },
    shown={
        "skill_pooled": "Pooled skill, with its 95% confidence interval.",
        "speed_skill": "The error in m/s of forecasts of the speed itself.",
    },
    shown_columns={
        "skill_pooled": {
            "model": "Model",
            "skill": ("Skill", ".1%"),
            "lower": ("From", ".1%"),
            "upper": ("To", ".1%"),
            "best": "Best",
            "beaten": "Surely beaten",
        },
        "speed_skill": {
            "lead": "Steps ahead",
            "crps": "CRPS (m/s)",
            "persistence_crps": "Of persistence",
            "climatology_crps": "Of the climate",
            "in_band": ("Within the 80% band", ".0%"),
        },
    },
    method="Forecasts were scored by the Brier score on the last quarter of the record, with "
    "models fitted to the first three.",
)
