"""Every table and its columns. The Parquet schemas and docs/tables.md are made from this."""

from typing import NamedTuple

from windrel.names import CURVES

FORMAT_VERSION = 1


class Spec(NamedTuple):
    """Columns are written as `name` for a float, or `name:type`."""

    step: str
    keys: str
    values: str
    about: str

    def columns(self) -> dict[str, str]:
        pairs = (column.partition(":") for column in f"{self.keys} {self.values}".split())
        return {name: kind or "float" for name, _, kind in pairs}


BANDS = [f"{name}_{bound}" for name in CURVES for bound in ("lower", "upper")]
_SITE, _MODEL = "site:text", "site:text model:text"

TABLES = {
    "sites": Spec(
        "read",
        _SITE,
        "lat lon start:time end:time step_minutes n_valid:int n_missing:int n_discarded:int mean "
        "std skewness kurtosis min max weibull_scale weibull_shape zero_share height source:text "
        "clock:text stand_in_for:text note:text",
        "The record as analysed, in m/s, at hub height if one is set. `start` and `end` follow "
        "`clock`. A discarded value is not also counted as missing. `std` uses n - 1, and a normal "
        "law has kurtosis 3. The Weibull fit leaves out the zeros.",
    ),
    "histogram": Spec("read", f"{_SITE} lower", "upper count:int density", "Speeds in bins."),
    "provenance": Spec(
        "read", _SITE, "facts:text", "As JSON: where the record came from and what was dropped."
    ),
    "states": Spec(
        "markov",
        f"{_SITE} state:int",
        "lower upper working:bool count:int entries:int rare:bool",
        "The last `upper` is infinite. `rare` flags a state entered fewer than 30 times.",
    ),
    "matrices": Spec(
        "markov",
        f"{_SITE} from_state:int to_state:int",
        "count:int transition embedded generator",
        "`transition` is per step of the record, and `embedded` is the chain of jumps.",
    ),
    "generators": Spec(
        "markov",
        f"{_SITE} method:text",
        "log_likelihood max_error rocof tmr used:bool note:text",
        "All four methods, with their long-run rates. `max_error` is the largest entry of "
        "exp(Q dt) - P, and `note` says why a method has no solution.",
    ),
    "mean_times": Spec(
        "markov",
        f"{_SITE} initial_state:int",
        "mttf_h mttr_h",
        "Mean hours to failure and to repair; 0 from the other side.",
    ),
    "indicators": Spec(
        "curves",
        f"{_SITE} initial_state:int time_h",
        " ".join(CURVES),
        "With `uncertainty`, each indicator X also has `X_lower` and `X_upper`.",
    ),
    "long_run": Spec(
        "curves",
        f"{_SITE} indicator:text",
        "value observed lower upper",
        "The model's long-run `value` with its 95% interval, beside the record's own figure, for "
        "availability, rocof, rocor, roi, tmr, mean_up_h and mean_down_h.",
    ),
    "breakdown": Spec(
        "diagnostics",
        f"{_SITE} by:text group:int",
        "n:int availability rocof tmr",
        "The record's own figures `by` month, hour or year, from `n` steps.",
    ),
    "markov_check": Spec(
        "diagnostics",
        _SITE,
        "holds:bool sojourn_distance sojourn_noise step_distance step_noise verdict:text",
        "How far the record is from a Markov chain, and how far chance alone would put it.",
    ),
    "sojourn_lengths": Spec(
        "diagnostics",
        f"{_SITE} state:int duration:int",
        "at_risk:int observed geometric",
        "The chance that a sojourn lasts longer than `duration` steps.",
    ),
    "k_step": Spec(
        "diagnostics",
        f"{_SITE} lag:int from_state:int to_state:int",
        "count:int observed chain",
        "Transition probabilities over `lag` steps.",
    ),
    "models": Spec(
        "fit",
        _MODEL,
        "memory:int log_likelihood fallback_share file:text",
        "`fallback_share` of the sojourns use a simpler model's law. `file` is the saved model.",
    ),
    "validation": Spec(
        "validation",
        f"{_MODEL} conditioning:text state:int previous_state:int previous_duration:int index:int "
        "backward:int indicator:text lead:int",
        "n_observed:int observed simulated exact rmse",
        "Keys that a conditioning does not use are null. `lead` is in steps.",
    ),
    "model_comparison": Spec(
        "validation",
        f"{_MODEL} conditioning:text indicator:text",
        "rmse rmse_percent",
        "Over leads from 1 and conditions with 100 or more origins, weighted by origins.",
    ),
    "state_distribution": Spec(
        "validation",
        f"{_MODEL} state:int",
        "observed simulated",
        "The share of time in each state.",
    ),
    "autocorrelation": Spec(
        "validation",
        f"{_MODEL} lag:int",
        "observed simulated",
        "Of the state number; lags in steps.",
    ),
    "skill": Spec(
        "skill",
        f"{_MODEL} event:text lead:int",
        "n:int brier skill lower upper",
        "Forecasts of the last quarter of the record, with a 95% interval on the skill.",
    ),
    "skill_pooled": Spec(
        "skill",
        _MODEL,
        "n:int skill lower upper best:bool beaten:bool",
        "Over both events and all leads. `beaten` means that the `best` model is clearly better.",
    ),
    "calibration": Spec(
        "skill",
        f"{_MODEL} event:text bin:int",
        "n:int forecast observed",
        "The mean forecast in each tenth of probability, and how often the event came.",
    ),
    "windows": Spec(
        "planning",
        f"{_SITE} month:int limit duration_h",
        "probability observed_probability wait_mean_h wait_p50_h wait_p90_h observed_wait_mean_h",
        "Weather windows from the seasonal model, beside the record's.",
    ),
    "lulls": Spec(
        "planning",
        f"{_MODEL} kind:text lower_h",
        "upper_h count:int observed_per_year simulated_per_year",
        "Stops of `kind` low_wind or storm that last more than `lower_h` and up to `upper_h`.",
    ),
    "outlook": Spec(
        "planning",
        f"{_SITE} lead_h",
        "time:time speed limit duration_h n_paths:int n_observed:int producing no_stop restart "
        "window observed_producing observed_no_stop observed_restart observed_window",
        "The chances for the day after the record's last `speed`, beside what followed that state "
        "at `n_observed` moments of the record.",
    ),
    "synthetic": Spec(
        "planning",
        f"{_SITE} aspect:text position",
        "observed simulated",
        "Synthetic speeds against the record: quantiles, means by hour and month, autocorrelation.",
    ),
    "energy": Spec(
        "energy",
        _MODEL,
        "capacity_factor annual_mwh p50_mwh p90_mwh std_mwh lost_mwh n_years:int",
        "The record itself is the model `observed`. `lost_mwh` is lost each year above cut-out.",
    ),
    "annual_energy": Spec(
        "energy", f"{_MODEL} year:int", "mwh", "Each whole observed year and each synthetic one."
    ),
    "power_curve": Spec("energy", f"{_SITE} speed", "power_kw", "The curve as it was applied."),
    "notes": Spec(
        "notes",
        f"{_SITE} step:text",
        "level:text message:text",
        "`level` is warning, declined (the record cannot support this step) or failed (bad data).",
    ),
    "published": Spec(
        "published",
        "paper:text item:text site:text quantity:text",
        "published computed tolerance verdict:text source:text note:text",
        "A paper's printed numbers beside ours: agrees, differs, not comparable or not computed.",
    ),
}


def tables_of(step: str) -> list[str]:
    return [name for name, spec in TABLES.items() if spec.step == step]
