"""The validation of one model on a caller's own speeds or labels."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.chain import Chain, StateSequence
from windrel.core.errors import InputError, warn, whole_number
from windrel.core.false_readings import speeds_to_fit
from windrel.core.names import CONDITION_KEYS
from windrel.core.series import as_timedelta
from windrel.core.states import StateSpace
from windrel.models.labels import numbered, trajectories_in
from windrel.models.semi_markov.estimation import choose_index
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.process import Process
from windrel.models.stepping import IrregularError, has_calendar, on_one_step
from windrel.models.support import only_estimated, reachable
from windrel.models.validation.comparison import Validation

_KEYS = ["model", "conditioning", *CONDITION_KEYS, "indicator", "lead"]


def validation_table(
    process: Process, chain: StateSequence, horizon: int, trajectories: int, seed: int, memory: Any
) -> pd.DataFrame:
    horizon = whole_number("horizon", horizon, 1, limits.HORIZON_STEPS)
    trajectories = whole_number("trajectories", trajectories, 1, limits.TRAJECTORIES)
    if not np.isclose(chain.step_h, process.step_h):
        raise InputError(
            f"The record has a step of {chain.step_h:g} h, and the model one of {process.step_h:g} "
            "h. Resample the record to the model's step."
        )
    if not (chain.entries > 0).any():
        raise InputError("The record never changes its state, so there is nothing to compare.")
    if memory in (None, "auto"):
        states = only_estimated(chain.states, process.estimated)
        memory, _ = choose_index(states, len(process.working), Options())
    memory = whole_number('memory, unless it is "auto",', memory, 0, limits.MEMORY)
    validation = Validation(chain, horizon, memory)
    if reachable(process.links())[np.ix_(process.estimated, process.estimated)].all():
        table = validation.tables(process, trajectories, seed)["validation"]
    else:
        warn("The system may never come back to a state, so `simulated` and `rmse` are null.")
        table = validation.exact_table(process)
    values = [name for name in table if name not in _KEYS]
    return table[_KEYS + values].reset_index(drop=True)


def in_states(
    given: Any, process: Process, space: StateSpace | None, labels: list[Any] | None
) -> StateSequence:
    """A caller's speeds or labels, as the states of a model that has this `space` or `labels`."""
    if space is not None:
        return Chain.of(speeds_to_fit(given, space), space)
    names = labels or list(range(len(process.working)))
    trajectories = numbered(trajectories_in(given, "speed"), names)
    if process.knows_seasons and not has_calendar(trajectories):
        raise InputError("The seasonal model needs one Series on a DatetimeIndex.")
    if isinstance(trajectories[0].index, pd.DatetimeIndex):
        try:
            return on_one_step(trajectories, process.working, None)
        except IrregularError:  # a log of changes is read at the model's step
            pass
    return on_one_step(trajectories, process.working, as_timedelta(process.step_h))
