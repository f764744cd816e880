"""One site's states, matrices, generators, indicators and long-run values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from windrel.arrays import Array, by_rows
from windrel.errors import NoGeneratorError, NoModelError, collected_warnings, listing, warn
from windrel.models.generator import estimate_generator, fit_quality
from windrel.models.indicators import observed_long_run
from windrel.models.markov import MarkovModel, curve_arrays, mean_time_arrays
from windrel.models.support import communicating_set, estimable_states
from windrel.names import LONG_RUN, METHODS
from windrel.series import step_hours
from windrel.states import StateSpace, count_transitions, occupancy

RARE_ENTRIES = 30
Columns = dict[str, Any]


def time_grid(horizon_h: float, step_h: float) -> Array:
    times = np.arange(int(horizon_h / step_h + 1e-9) + 1) * step_h
    return np.union1d(times.round(12), [round(horizon_h, 12)])


@dataclass
class Chain:
    """A record as states and transition counts."""

    speed: pd.Series
    space: StateSpace

    @cached_property
    def states(self) -> Array:
        return self.space.encode(self.speed)

    @cached_property
    def counts(self) -> Array:
        return count_transitions(self.states, len(self.space))

    @cached_property
    def time(self) -> Array:
        return occupancy(self.states, len(self.space))

    @property
    def step_h(self) -> float:
        return step_hours(self.speed)


def record_tables(chain: Chain) -> dict[str, Columns]:
    """What can be told without a model. These stand even where no model can be fitted."""
    space, counts, size = chain.space, chain.counts, len(chain.space)
    kept = communicating_set(counts)
    inner = counts * np.outer(kept, kept)
    estimated = np.where(np.outer(kept, kept), 1, np.nan)
    entries = counts.sum(axis=0) - counts.diagonal()
    observed = observed_long_run(counts, chain.time, space.working, chain.step_h)
    return {
        "states": {
            "state": np.arange(size),
            "lower": space.lower,
            "upper": space.upper,
            "working": space.working,
            "count": chain.time,
            "entries": entries,
            "rare": (chain.time > 0) & (entries < RARE_ENTRIES),
        },
        "matrices": {
            "from_state": np.repeat(np.arange(size), size),
            "to_state": np.tile(np.arange(size), size),
            "count": counts.ravel(),
            "transition": (by_rows(inner) * estimated).ravel(),
            "embedded": (by_rows(inner * ~np.eye(size, dtype=bool)) * estimated).ravel(),
        },
        "long_run": {
            "indicator": LONG_RUN,
            "observed": [float(observed[name]) for name in LONG_RUN],
        },
    }


def add_model(tables: dict[str, Columns], chain: Chain, method: str, times: Array) -> None:
    """Complete `record_tables`. If `method` has no real solution, say so and use `mle`."""
    size, rows = len(chain.space), []
    tables["indicators"] = {
        "initial_state": np.repeat(np.arange(size), len(times)),
        "time_h": np.tile(times, size),
    }
    kept = estimable_states(chain.states, chain.counts, chain.space)
    if (rare := np.flatnonzero(kept & tables["states"]["rare"])).size:
        warn(
            f"These states were entered fewer than {RARE_ENTRIES} times, so what starts from them "
            f"is uncertain: {listing(rare)}."
        )
    models: dict[str, MarkovModel] = {}
    remarks: dict[str, list[str]] = {}
    for each in METHODS:
        row: Columns = {"method": each}
        try:
            with collected_warnings() as remarks[each]:
                generator = estimate_generator(chain.counts, chain.step_h, each)
            models[each] = MarkovModel(generator, chain.space.working)
            row["log_likelihood"], row["max_error"] = fit_quality(
                chain.counts, generator, chain.step_h
            )
            row |= models[each].long_run()
        except NoGeneratorError as error:
            remarks[each] = [str(error)]
        rows.append(row | {"note": " ".join(remarks[each]) or None})
    used = method if method in models else "mle"
    names = ("method", "log_likelihood", "max_error", "rocof", "tmr", "note")
    tables["generators"] = {name: [row.get(name) for row in rows] for name in names}
    tables["generators"]["used"] = [each == used and each in models for each in METHODS]
    if used not in models:
        raise NoModelError(remarks[used][0])
    if used != method:
        warn(f"`mle` was used in place of `{method}`. {remarks[method][0]}")
    for remark in remarks[used]:
        warn(remark)

    model = models[used]
    tables["matrices"]["generator"] = model.generator.ravel()
    tables["indicators"] |= {
        name: curve.ravel() for name, curve in curve_arrays(model, times).items()
    }
    tables["long_run"]["value"] = list(model.long_run().values())
    tables["mean_times"] = {"initial_state": np.arange(size)} | mean_time_arrays(model)
