"""The step that answers a planner's questions."""

from contextlib import suppress
from itertools import product

import pandas as pd

from windrel.analyses.common.power import up_to_cut_out
from windrel.analyses.common.site import Site, Skip
from windrel.analyses.planning import WINDOW_MODEL, Answering
from windrel.analyses.planning.lulls import lull_table
from windrel.analyses.planning.outlook import HOURS, Forecasters, chosen, outlook_table, usual_job
from windrel.analyses.planning.synthetic import fidelity_table
from windrel.analyses.planning.windows import window_skill, window_table, with_limits
from windrel.analyses.skill import HELD_OUT_SEASONAL, training_steps
from windrel.core.errors import InputError, NoModelError, collected_warnings
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.models.speed.model import SpeedModel


def answer_planning(site: Site, settings: Answering) -> None:
    space, names, limits, durations, curve, study_seed = settings
    speed, seed, refined = site.speed, site.seed(study_seed, "planning"), with_limits(space, limits)
    seasonal = finer = site.model("seasonal")
    site.tables["lulls"] = pd.concat(lull_table(speed, space, site.model(n), seed) for n in names)
    site.tables["synthetic"] = fidelity_table(speed, seasonal, seed)
    if refined.to_dict() != space.to_dict():  # a job knows nothing of restart speeds
        with collected_warnings():  # they would number the states in another way
            finer = SemiMarkovModel.fit(speed, refined, "seasonal")
    site.models[WINDOW_MODEL] = finer
    split, trained = training_steps(speed), None
    with suppress(Skip, InputError), collected_warnings():
        trained = (
            site.model(HELD_OUT_SEASONAL)
            if finer is seasonal
            else SemiMarkovModel.fit(speed.iloc[:split], refined, "seasonal")
        )
    scores = site.tables["window_skill"] = window_skill(
        speed, trained, split, list(product(limits, durations)), seed
    )
    winners = scores.set_index("quantity").get("winner", pd.Series()).dropna().to_dict()
    site.tables["windows"] = window_table(speed, finer, limits, durations, seed, winners)
    best, hedged = "markov", False  # the safest, where no model could be scored
    with suppress(Skip):
        best, hedged = chosen(site.table("skill_pooled"))
    with suppress(NoModelError):
        site.models["speed"] = SpeedModel.fit(speed)
    states = None if best == "speed" else site.model(best)
    job = usual_job(limits, durations, seasonal.step_h)
    models = Forecasters(
        space,
        states,
        states if finer is seasonal else finer,
        site.models.get("speed"),
        site.model("markov") if hedged else None,
    )
    with collected_warnings():  # they are about `windrel outlook`'s recent observations
        table = outlook_table(
            speed, speed, models, HOURS, job, study_seed, curve and up_to_cut_out(curve, space)
        )
    site.tables["outlook"] = table.assign(time=table.time.dt.tz_localize(None))
