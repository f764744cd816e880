"""Many synthetic years of a job's margin: the weather over its limit, which work needs below 1."""

import pandas as pd

from windrel.core.chain import Chain
from windrel.core.errors import collected_warnings
from windrel.core.names import HOURS_PER_YEAR
from windrel.core.states import StateSpace
from windrel.models.restoring import generator_for
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.years import calendar_from, new_year
from windrel.models.semi_markov_model import fit_chain
from windrel.stats.waiting import LOOK_AHEAD_H

_MARGINS = StateSpace(cut_in=0, cut_out=1, edges=[0, 0.3, 0.45, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5])
_MOST_STEPS = 1_200_000


def synthetic_margin(margin: pd.Series, seed: int, most_years: int = 128) -> pd.Series:
    """Whole years from the seasonal model, and `LOOK_AHEAD_H` more for the last waits to end.

    Raises:
        NoModelError: If the margin changes too little to fit a model to.
    """
    with collected_warnings():  # they would speak of states that the user never sees
        model = fit_chain(Chain.of(margin, _MARGINS), "seasonal", Options())
    steps_a_year = HOURS_PER_YEAR / model.step_h
    years = max(min(most_years, int(_MOST_STEPS / steps_a_year)), 1)
    steps = round(years * steps_a_year) + int(LOOK_AHEAD_H / model.step_h)
    times = calendar_from(new_year(margin), steps, model.step_h)
    path_seed = int(generator_for(margin, seed).integers(2**63))
    states = model.simulate(steps, seed=path_seed, start=times[0])[0]
    return pd.Series(_MARGINS.lower[states], times)
