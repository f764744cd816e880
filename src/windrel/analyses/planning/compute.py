"""The step that answers a planner's questions."""

from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.account.stored import account_at, record_restorer
from windrel.analyses.energy.power import curve_at, up_to_cut_out
from windrel.analyses.planning import OUTLOOK_MODELS
from windrel.analyses.planning.lulls import lull_table
from windrel.analyses.planning.outlook import HOURS, Forecasters, chosen, outlook_table, usual_job
from windrel.analyses.planning.synthetic import SpeedSampler, fidelity_table
from windrel.analyses.planning.window_skill import window_skill
from windrel.analyses.planning.windows import window_table
from windrel.analyses.site import Site, Skip
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, collected_warnings
from windrel.core.names import ModelName
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel, fit_chain
from windrel.models.semi_markov.options import Options
from windrel.models.speed.model import SpeedModel
from windrel.sources.curves.curve import Curve


def answer_planning(
    site: Site,
    space: StateSpace,
    options: Options,
    models: list[ModelName],
    limits: list[float],
    durations_h: list[float],
    curve: Curve | None,
    seed: int,
) -> None:
    own_seed = site.seed(seed, "planning")
    account = account_at(site)
    seasonal = SemiMarkovModel.load(site.saved_model("seasonal"))
    sampler = SpeedSampler(site.speed, space)
    fitted = (SemiMarkovModel.load(site.saved_model(name)) for name in models)
    restore = record_restorer(site, space, seed)
    site.tables["lulls"] = lull_table(
        account.status, site.speed, fitted, restore, sampler, own_seed
    )
    site.tables["synthetic"] = fidelity_table(site.speed, seasonal, sampler, own_seed)
    site.tables["windows"] = window_table(
        account.peaks, account.own_wind, limits, durations_h, seed
    )
    site.tables["window_skill"] = window_skill(account.peaks, limits, durations_h, seed)

    # The outlook starts from the site's own observations. `windrel outlook` uses its models again.
    observations = account.observations
    forecasters = _forecasters(site, observations, space, options, limits)
    for role, name in OUTLOOK_MODELS.items():
        if model := getattr(forecasters, role):
            site.models[name] = model
    job = usual_job(limits, durations_h, step_hours(observations))
    with collected_warnings():  # they are about `windrel outlook`'s recent observations
        if curve:
            curve = up_to_cut_out(curve_at(site, curve, space), space)
        outlook = outlook_table(observations, observations, forecasters, HOURS, job, seed, curve)
    site.tables["outlook"] = outlook.assign(time=outlook.time.dt.tz_localize(None))


def _forecasters(
    site: Site, observations: pd.Series, space: StateSpace, options: Options, limits: list[float]
) -> Forecasters:
    def fitted(name: str, states: StateSpace) -> SemiMarkovModel:
        if states is space and observations is site.speed:
            return SemiMarkovModel.load(site.saved_model(name))
        with collected_warnings():  # the record's own fit reports on its states
            return fit_chain(Chain.of(observations, states), name, options)

    best = "markov"  # the safest, where no model could be scored
    hedged = False
    with suppress(Skip):
        best, hedged = chosen(site.table("skill_pooled"))
    of_speed = None
    with suppress(NoModelError):
        of_speed = SpeedModel.fit(observations)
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
