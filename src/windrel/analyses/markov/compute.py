"""One site's states, matrices, generators, indicators and long-run values."""

from typing import Any

import numpy as np
import pandas as pd

from windrel.analyses.markov.observed import balanced_long_run, observed_curves, say_rounding
from windrel.analyses.site import Site
from windrel.core.arrays import Array, by_rows
from windrel.core.chain import Chain
from windrel.core.errors import NoGeneratorError, collected_warnings, listing, warn
from windrel.core.names import LONG_RUN, METHODS
from windrel.core.states import StateSpace
from windrel.models.indicators import observed_long_run
from windrel.models.markov.generator import estimate_generator, fit_generator, fit_quality
from windrel.models.markov.model import MarkovModel, check_shares, curve_arrays, mean_time_arrays
from windrel.models.support import communicating_set, estimable_states

RARE_ENTRIES = 30
_COMPARED = ("method", "log_likelihood", "max_error", "rocof", "tmr", "used", "note")


def time_grid(horizon_h: float, step_h: float) -> Array:
    times = np.arange(int(horizon_h / step_h + 1e-9) + 1) * step_h
    return np.union1d(times.round(12), [round(horizon_h, 12)])


def discretise(site: Site, space: StateSpace) -> None:
    """Sort the speeds into states, and count the steps in each and the entries into it."""
    chain = Chain.of(site.speed, space)
    entries = chain.counts.sum(axis=0) - chain.counts.diagonal()
    say_rounding(site.speed, space)
    site.kept["sequence"] = pd.Series(chain.states, chain.times)
    site.tables["states"] = {
        "state": np.arange(len(space)),
        "lower": space.lower,
        "upper": space.upper,
        "working": space.working,
        "count": chain.time,
        "entries": entries,
        "rare": (chain.time > 0) & (entries < RARE_ENTRIES),
    }


def estimate_generators(site: Site, space: StateSpace, generator: str) -> None:
    """The counts and their matrices, which stand even where no model fits, and the generators."""
    chain = site.chain(space)
    size = len(space)
    kept = communicating_set(chain.counts)
    inner = chain.counts * np.outer(kept, kept)
    estimated = np.where(np.outer(kept, kept), 1, np.nan)
    matrices = site.tables["matrices"] = {
        "from_state": np.repeat(np.arange(size), size),
        "to_state": np.tile(np.arange(size), size),
        "count": chain.counts.ravel(),
        "transition": (by_rows(inner) * estimated).ravel(),
        "embedded": (by_rows(inner * ~np.eye(size, dtype=bool)) * estimated).ravel(),
    }
    if (rare := np.flatnonzero(estimable_states(chain) & site.table("states")["rare"])).size:
        warn(
            f"These states were entered fewer than {RARE_ENTRIES} times, so what starts from them "
            f"is uncertain: {listing(rare)}."
        )
    used = rates = None
    try:
        used, rates = fit_generator(chain.counts, chain.step_h, generator)
        matrices["generator"] = rates.ravel()
        check_shares(MarkovModel(rates, space.working), chain, used)
    finally:
        rows = [_compared(chain, each, rates if each == used else None) for each in METHODS]
        site.tables["generators"] = {name: [row.get(name) for row in rows] for name in _COMPARED}


def _compared(chain: Chain, method: str, generator: Array | None) -> dict[str, Any]:
    """One method's row of `generators`. The `generator` is given if it is the one in use."""
    row: dict[str, Any] = {"method": method, "used": generator is not None}
    try:
        with collected_warnings() as remarks:
            if generator is None:
                generator = estimate_generator(chain.counts, chain.step_h, method)
    except NoGeneratorError as error:
        return row | {"note": str(error)}
    row["log_likelihood"], row["max_error"] = fit_quality(chain.counts, generator, chain.step_h)
    return (
        row
        | MarkovModel(generator, chain.space.working).long_run()
        | {"note": " ".join(remarks) or None}
    )


def evaluate_indicators(site: Site, space: StateSpace, horizon_h: float, step_h: float) -> None:
    """The model's curves, mean times and long-run values, beside the record's own figures."""
    size = len(space)
    times = time_grid(horizon_h, step_h)
    chain = site.chain(space)
    generator = site.table("matrices")["generator"]
    observed = observed_long_run(chain.counts, chain.time, space.working, chain.step_h)
    long_run = {
        "indicator": LONG_RUN,
        "observed": list(map(float, observed.values())),
        "balanced": balanced_long_run(chain),
    }
    curves = {
        "initial_state": np.repeat(np.arange(size), len(times)),
        "time_h": np.tile(times, size),
    }
    if not np.isnan(generator).all():
        model = MarkovModel(generator.reshape(size, size), space.working)
        curves |= {name: curve.ravel() for name, curve in curve_arrays(model, times).items()}
        long_run["value"] = list(model.long_run().values())
        site.tables["mean_times"] = {"initial_state": np.arange(size)} | mean_time_arrays(model)
    site.tables |= {
        "indicators": curves,
        "long_run": long_run,
        "observed_curves": observed_curves(chain, horizon_h),
    }
