"""The step that answers a planner's questions."""

from contextlib import suppress

import numpy as np
import pandas as pd

from windrel.analyses.account.evidence import Account
from windrel.analyses.account.stored import account_at, record_restorer
from windrel.analyses.common.power import up_to_cut_out
from windrel.analyses.common.site import Site, Skip
from windrel.analyses.planning import OUTLOOK_MODELS, PlanningSettings
from windrel.analyses.planning.lulls import lull_table
from windrel.analyses.planning.outlook import HOURS, Forecasters, chosen, outlook_table, usual_job
from windrel.analyses.planning.synthetic import SpeedSampler, fidelity_table
from windrel.analyses.planning.window_skill import window_skill
from windrel.analyses.planning.windows import window_table
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, collected_warnings
from windrel.core.series import step_hours
from windrel.core.states import StateSpace
from windrel.models.semi_markov.model import SemiMarkovModel, fit_chain
from windrel.models.speed.model import SpeedModel


def answer_planning(site: Site, settings: PlanningSettings) -> None:
    space = settings.space
    seed = site.seed(settings.seed, "planning")
    account = account_at(site)
    seasonal = site.model("seasonal")
    sampler = SpeedSampler(site.speed, space)
    models = (site.model(name) for name in settings.models)
    restore = record_restorer(site, space, settings.seed)
    site.tables["lulls"] = lull_table(account.status, site.speed, models, restore, sampler, seed)
    site.tables["synthetic"] = fidelity_table(site.speed, seasonal, sampler, seed)
    jobs = (settings.limits, settings.durations_h)
    site.tables["windows"] = window_table(account.peaks, account.own_wind, *jobs, settings.seed)
    site.tables["window_skill"] = window_skill(account.peaks, *jobs, settings.seed)
    site.tables["outlook"] = _outlook(site, account, settings)


def _outlook(site: Site, account: Account, settings: PlanningSettings) -> pd.DataFrame:
    """From the site's own observations. The models are saved for `windrel outlook`."""
    observations = account.observations
    forecasters = _forecasters(site, observations, settings)
    for role, name in OUTLOOK_MODELS.items():
        if model := getattr(forecasters, role):
            site.models[name] = model
    job = usual_job(settings.limits, settings.durations_h, step_hours(observations))
    with collected_warnings():  # they are about `windrel outlook`'s recent observations
        curve = settings.curve and up_to_cut_out(settings.curve, settings.space)
        table = outlook_table(
            observations, observations, forecasters, HOURS, job, settings.seed, curve
        )
    return table.assign(time=table.time.dt.tz_localize(None))


def _forecasters(site: Site, observations: pd.Series, settings: PlanningSettings) -> Forecasters:
    space = settings.space

    def fitted(name: str, states: StateSpace) -> SemiMarkovModel:
        if states is space and observations is site.speed:
            return site.model(name)
        with collected_warnings():  # the record's own fit reports on its states
            return fit_chain(Chain.of(observations, states), name, settings.options)

    best, hedged = "markov", False  # the safest, where no model could be scored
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
    edges = np.union1d(space.lower, settings.limits)
    refined = StateSpace(cut_in=space.cut_in, cut_out=space.cut_out, edges=edges)
    if refined.to_dict() != space.to_dict():
        windows = fitted("seasonal", refined)
    return Forecasters(space, states, windows, of_speed, chain)
