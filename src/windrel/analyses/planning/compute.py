"""The steps that answer a planner's questions."""

from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.planning import OUTLOOK_MODELS
from windrel.analyses.planning.lulls import lull_table
from windrel.analyses.planning.outlook import HOURS, Forecasters, chosen, outlook_table, usual_job
from windrel.analyses.planning.synthetic import SpeedSampler, fidelity_table
from windrel.analyses.planning.window_skill import window_skill
from windrel.analyses.planning.windows import window_table
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, collected_warnings
from windrel.core.names import ModelName
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.core.storage import seed_for
from windrel.models.saving import ModelFiles
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel, fit_chain
from windrel.models.speed.model import SpeedModel
from windrel.site.concepts import Site, Status, TenMinute
from windrel.site.output import curve_at, up_to_cut_out
from windrel.site.ten_minute import record_restorer, step_peaks
from windrel.sources.curves.curve import Curve
from windrel.stats.gaps import bridged


def find_windows(
    site: Site, ten_minute: TenMinute, limits: list[float], durations_h: list[float], seed: int
) -> Outputs:
    peaks = step_peaks(ten_minute.speed, site.wind)
    return {
        "windows": window_table(peaks, bridged(site.wind), limits, durations_h, seed),
        "window_skill": window_skill(peaks, limits, durations_h, seed),
    }


def simulate_lulls(
    name: str,
    site: Site,
    record: pd.Series,
    status: Status,
    saved_models: ModelFiles,
    space: StateSpace,
    models: list[ModelName],
    seed: int,
) -> Outputs:
    """The stops in each model's synthetic wind, and how like the record that wind is."""
    own_seed = seed_for(seed, name, "planning")
    sampler = SpeedSampler(record, space)
    fitted = (SemiMarkovModel.load(saved_models[kind]) for kind in models)
    seasonal = SemiMarkovModel.load(saved_models["seasonal"])
    restore = record_restorer(site, record, space, seed)
    return {
        "lulls": lull_table(status.steps, record, fitted, restore, sampler, own_seed),
        "synthetic": fidelity_table(record, seasonal, sampler, own_seed),
    }


def forecast_outlook(
    site: Site,
    saved_models: ModelFiles,
    skill_pooled: pd.DataFrame | None,
    space: StateSpace,
    options: Options,
    limits: list[float],
    durations_h: list[float],
    curve: Curve | None,
    seed: int,
) -> Outputs:
    """From the end of the site's own wind. `windrel outlook` uses the saved models again."""
    forecasters = _forecasters(site, saved_models, skill_pooled, space, options, limits)
    job = usual_job(limits, durations_h, step_hours(site.wind))
    with collected_warnings():  # they are about `windrel outlook`'s recent observations
        if curve:
            curve = up_to_cut_out(curve_at(site, curve), space)
        outlook = outlook_table(site.wind, site.wind, forecasters, HOURS, job, seed, curve)
    as_stamped = outlook.time.dt.tz_localize(None) + pd.Timedelta(seconds=site.facts.stamp_offset_s)
    models = {file: getattr(forecasters, role) for role, file in OUTLOOK_MODELS.items()}
    return {
        "outlook": outlook.assign(time=as_stamped),
        "saved_models": {file: model for file, model in models.items() if model},
    }


def _forecasters(
    site: Site,
    saved_models: ModelFiles,
    skill_pooled: pd.DataFrame | None,
    space: StateSpace,
    options: Options,
    limits: list[float],
) -> Forecasters:
    def fitted(kind: str, states: StateSpace) -> SemiMarkovModel:
        if states is space and not site.facts.correction:  # the record is the site's own wind
            return SemiMarkovModel.load(saved_models[kind])
        with collected_warnings():  # `fit_semi_markov` has warned of rare states
            return fit_chain(Chain.of(site.wind, states), kind, options)

    best = "markov"  # the safest, where no model could be scored
    hedged = False
    if skill_pooled is not None:
        best, hedged = chosen(skill_pooled)
    of_speed = None
    with suppress(NoModelError):
        of_speed = SpeedModel.fit(site.wind)
    chain = fitted("markov", space) if hedged else None
    if best == "speed":
        return Forecasters(space, None, None, of_speed, chain)
    states = windows = fitted(best, space)
    # A job knows nothing of restart speeds, and its limit must be an edge of the states.
    edges = np.union1d(space.lower, limits)
    refined = StateSpace(cut_in=space.cut_in, cut_out=space.cut_out, edges=edges)
    if refined.to_dict() != space.to_dict():
        windows = fitted("seasonal", refined)
    return Forecasters(space, states, windows, of_speed, chain)
