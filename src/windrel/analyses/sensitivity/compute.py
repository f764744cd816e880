"""The step that fits the Markov model under each combination of a sweep."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.sensitivity.sweep import KEYS, Sensitivity, SweptStates
from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import InputError, NoModelError, collected_warnings
from windrel.core.indicators import LONG_RUN
from windrel.core.series import averaged, step_hours
from windrel.core.states import StateSpace
from windrel.core.wording import step_in_words
from windrel.models.indicators import observed_long_run
from windrel.models.markov.generator import estimate_generator
from windrel.models.markov.model import MarkovModel, missed_shares
from windrel.models.support import estimable_states
from windrel.sources.files.options import step_seconds
from windrel.stats.bootstrap import Bootstrap, bootstrap, seed_of_intervals, stops_often_enough


def sweep_settings(
    name: str,
    record: pd.Series,
    sensitivity: Sensitivity,
    swept_states: list[SweptStates],
    generator: str,
    has_intervals: bool,
    seed: int,
) -> Outputs:
    own_step_s = round(step_hours(record) * 3_600)
    methods: list[str] = [*sensitivity.generator] or [generator]
    seed_or_none = seed_of_intervals(seed, name) if has_intervals else None
    tables = []
    for step_s in dict.fromkeys(map(step_seconds, sensitivity.resample)) or [own_step_s]:
        for rows in _on_step(record, step_s, swept_states, methods, seed_or_none):
            tables.append(pd.DataFrame({"indicator": LONG_RUN, "step_minutes": step_s / 60} | rows))
    table = pd.concat(tables, ignore_index=True)
    # The values of each setting stay in the order in which the study lists them.
    table = table.sort_values(
        KEYS, key=lambda column: pd.Series(pd.factorize(column, use_na_sentinel=False)[0])
    )
    return {"sensitivity": table}


def _on_step(
    record: pd.Series,
    step_s: int,
    swept_states: list[SweptStates],
    methods: list[str],
    seed: int | None,
) -> Iterator[dict[str, Any]]:
    """The columns of each combination that has this step. Without a `seed` there are no bounds."""
    speed = problem = None
    try:
        speed = _averaged_to(record, step_s)
    except InputError as error:
        problem = str(error)
    fits: dict[str, _Fit] = {}
    for width, arguments in swept_states:
        space = StateSpace(**arguments)
        keys = {"width": width, "cut_in": space.cut_in, "cut_out": space.cut_out}
        if speed is None:
            yield from (keys | {"generator": each, "note": problem} for each in methods)
            continue
        chain = Chain.of(speed, space)
        for method in methods:
            # Another cut-in or cut-out leaves the states alone, and with them the fit.
            if method not in fits or not np.array_equal(fits[method].chain.states, chain.states):
                fits[method] = _Fit(chain, method, seed)
            yield keys | {"generator": method} | _long_run(chain, fits[method])


def _averaged_to(record: pd.Series, step_s: int) -> pd.Series:
    own_step_h = step_hours(record)
    if step_s == round(own_step_h * 3_600):
        return record
    if step_s < own_step_h * 3_600:
        raise NoModelError(
            f"This step is finer than the record's {step_in_words(own_step_h)} values. If its "
            "file has finer ones, set the study's own `resample` to the sweep's finest step."
        )
    return averaged(record.index, record.to_numpy(), timedelta(seconds=step_s))


class _Fit:
    """One method's generator of a chain, and those of its resamples. Each is made once."""

    def __init__(self, chain: Chain, method: str, seed: int | None) -> None:
        self.chain = chain
        self.method = method
        self._seed = seed

    @cached_property
    def generator(self) -> Array:
        return estimate_generator(self.chain.counts, self.chain.step_h, self.method)

    @cached_property
    def resampled(self) -> Bootstrap | None:
        if self._seed is not None:
            with suppress(NoModelError):  # as in a record that is too short
                return bootstrap(self.chain, self.method, self._seed, fitted=self.generator)
        return None


def _long_run(chain: Chain, fit: _Fit) -> dict[str, Any]:
    observed = observed_long_run(chain.counts, chain.occupancy, chain.working, chain.step_h)
    columns: dict[str, Any] = {"observed": list(map(float, observed.values()))}
    try:
        with collected_warnings():  # remarks on rare states would come again with every width
            estimable_states(chain)
            model = MarkovModel(fit.generator, chain.working)
    except NoModelError as error:
        return columns | {"note": str(error)}
    columns["value"] = list(model.long_run().values())
    columns["note"] = missed_shares(model, chain, fit.method)
    if stops_often_enough(chain) and fit.resampled:
        bounds = fit.resampled.with_working(chain.working).long_run()
        columns["lower"], columns["upper"] = np.transpose(list(bounds.values()))
    return columns
