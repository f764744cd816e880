"""A planner's answers: weather windows, lulls, the outlook and synthetic wind."""

from typing import Annotated

from pydantic import Field, field_validator

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.fields import Distinct, Numbers, Positive, Strict
from windrel.core.tables import TableSpec
from windrel.stats.jobs.job import JobSpec

# The name under which each of the outlook's models is saved.
OUTLOOK_MODELS = {
    "states": "outlook",
    "windows": "windows",
    "of_speed": "speed",
    "chain": "outlook-chain",
}


class Planning(Strict):
    """Weather windows and jobs."""

    limits: Annotated[list[Positive], Numbers, Distinct] = Field(
        [10, 12], min_length=1, max_length=12, description="Wind limits for work, in m/s."
    )
    durations_h: Annotated[list[Annotated[Positive, Field(le=720)]], Numbers, Distinct] = Field(
        [6, 12, 24, 48], min_length=1, max_length=12, description="Lengths of a job, in hours."
    )
    jobs: list[JobSpec] = Field(
        [], max_length=50, description="Jobs with limits on wind and waves, for `access`."
    )

    @field_validator("jobs")
    @classmethod
    def _distinct_names(cls, jobs: list[JobSpec]) -> list[JobSpec]:
        if len({job.name for job in jobs}) < len(jobs):
            raise ValueError("each job needs its own `name`")
        return jobs


_FORECAST = (
    "producing no_stop restart window speed_p10 speed_p50 speed_p90 energy_mwh energy_p10 "
    "energy_p90"
)
OUTLOOK = TableSpec(
    "site:text lead_h",
    "time:time speed limit duration_h n_paths:int n_observed:int model:text cut_in cut_out "
    f"{_FORECAST} observed_{_FORECAST.replace(' ', ' observed_')} chain_share n_checked:int",
    "The day after the record's last `speed`, by the `model` that scored best on held-out data, "
    "beside what followed `n_observed` like moments of the record. The speed, and the energy from "
    "now until then, come from the speed model. Unless that `model` beat the Markov chain beyond "
    "chance, the chain gives a `chain_share` of the turbine's chances. The speed model's chances "
    "for the turbine are corrected by how its last `n_checked` forecasts came out.",
)
ANALYSIS = Analysis(
    __name__,
    "planning",
    "Planning",
    runs="default",
    sections={"planning": Planning},
    requires=("semi_markov", "skill", "energy"),
    models=("markov", "seasonal"),
    question="When is it calm enough to work, and what comes next?",
    steps=("find_windows", "simulate_lulls", "forecast_outlook"),
    tables={
        "windows": TableSpec(
            "site:text month:int limit duration_h",
            "probability observed_probability wait_mean_h wait_p50_h wait_p90_h "
            "observed_wait_mean_h observed_wait_p50_h observed_wait_p90_h "
            "best_probability probability_lower probability_upper probability_from:text "
            "best_wait_mean_h wait_lower wait_upper wait_from:text best_wait_p90_h",
            "Weather windows for the wind alone. The `best` values are those that `access` "
            "gives for such a job: counted in the site's 10-minute wind, or from the model "
            "for a month with under three years. The columns with no prefix "
            "are the seasonal model's. The `observed` ones are counted in the site's own "
            "values as recorded, so hourly ones miss the gusts that close a window.",
        ),
        "window_skill": TableSpec(
            "site:text quantity:text",
            "training_years n_months:int model_error count_error lower upper winner:text",
            "The model against plain counting, on the months after the first 75% of the "
            "record. `lower` and `upper` bound the model's error less the count's.",
        ),
        "lulls": TableSpec(
            "site:text model:text kind:text lower_h",
            "upper_h count:int observed_per_year simulated_per_year",
            "Stops of `kind` low_wind or storm that last more than `lower_h` and up to "
            "`upper_h`. The observed ones are those of `stops` on its best basis. The "
            "simulated ones follow the turbine's rule in the model's synthetic wind, "
            "restored to 10 minutes as the record is.",
        ),
        "outlook": OUTLOOK,
        "synthetic": TableSpec(
            "site:text aspect:text position",
            "observed simulated",
            "Synthetic speeds against the record: quantiles, means by hour and month, "
            "autocorrelation.",
        ),
    },
    tables_of_step={
        "find_windows": ("windows", "window_skill"),
        "simulate_lulls": ("lulls", "synthetic"),
        "forecast_outlook": ("outlook",),
    },
    reads={kind: (kind,) for kind in ("windows", "lulls", "outlook", "synthetic")},
    figures={
        "windows": Drawing(
            "Weather windows at {site}, for the wind alone: the chance that one starts now, and "
            "the mean wait for it. Lines are the best estimate with its likely range. Dots are "
            "counted in the site's own values as recorded; hourly ones miss gusts within the hour.",
            one_site=True,
        ),
        "lulls": Drawing(
            "The turbine's stops by their length (bars), and those that its rule makes "
            "in each model's synthetic wind."
        ),
        "outlook": Drawing(
            "The day after the record's end at {site}. Solid lines and the 80% bands are the "
            "forecast; dashed is what followed like moments in the record, at any hour and "
            "season. `windrel outlook` gives this for your latest observations.",
            one_site=True,
        ),
        "synthetic": Drawing(
            "Synthetic wind speeds for {site} from the seasonal model, beside the record.",
            one_site=True,
        ),
    },
    shown={
        "windows": "Weather windows and waits. tables/windows.parquet has more columns.",
        "window_skill": "The model and plain counting, on months that neither has seen.",
    },
    shown_columns={
        "windows": {
            "month": "Month",
            "limit": "Wind below (m/s)",
            "duration_h": "For (h)",
            "best_probability": ("Chance to start at once", ".0%"),
            "best_wait_mean_h": ("Mean wait (h)", ",.0f"),
            "best_wait_p90_h": ("Nine waits in ten (h)", ",.0f"),
            "probability_from": "From",
        },
        "window_skill": {
            "quantity": "Quantity",
            "training_years": "Years to learn from",
            "n_months": "Months tested",
            "model_error": "The model's error",
            "count_error": "Counting's error",
            "winner": "Winner",
        },
    },
)
