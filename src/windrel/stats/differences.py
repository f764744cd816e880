"""The difference between two records' long-run indicators, with an interval and a p-value."""

import numpy as np
import pandas as pd

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import about, collected_warnings, set_aside, warn
from windrel.core.indicators import LONG_RUN
from windrel.core.series import as_timedelta, at_most_every, step_hours
from windrel.core.states import GAP, StateSpace
from windrel.core.wording import step_in_words
from windrel.models.markov.generator import fit_generator
from windrel.models.markov.model import MarkovModel
from windrel.models.support import estimable_states
from windrel.stats.bootstrap import (
    FEWEST_VISITS,
    REPLICATES,
    blocks_of,
    refitted,
    stops_often_enough,
)
from windrel.stats.paired_resampling import common_cut, resample_pair, t_test
from windrel.stats.resampling import cut_of, degrees_of_freedom


def differences(
    records: dict[str, pd.Series],
    space: StateSpace,
    generator: str,
    seed: int,
    replicates: int = REPLICATES,
) -> pd.DataFrame:
    """A row for each indicator: the first record's long-run value less the second's.

    Raises:
        NoModelError: If either has no model. The message starts with its name.
    """
    chains = {name: Chain.of(speed, space) for name, speed in _on_one_step(records).items()}
    fits = {name: _fit(name, chain, generator) for name, chain in chains.items()}
    names = " and ".join(records)
    if len({method for method, _ in fits.values()}) > 1:
        warn(
            f"`{generator}` has no solution for one of {names}, so their generators are estimated "
            "in two ways. Set `generator` to `mle` to compare like with like."
        )
    one, other = (_long_run(MarkovModel(rates, space.working)) for _, rates in fits.values())
    table = pd.DataFrame({"indicator": LONG_RUN, "difference": one - other})

    cut = common_cut(*(cut_of(chain.times, chain.states != GAP) for chain in chains.values()))
    blocks = [blocks_of(chain, cut) for chain in chains.values()]
    pair = resample_pair(blocks, replicates, seed)
    table = table.assign(lower=np.nan, upper=np.nan, p_value=np.nan, paired=pair.is_paired)
    if not all(map(degrees_of_freedom, blocks)) or not all(
        map(stops_often_enough, chains.values())
    ):
        set_aside(
            f"The differences between {names} have no intervals, which need about two months of "
            f"each record, with {FEWEST_VISITS} stops. Use longer records."
        )
        return table
    resampled = np.array(
        [
            [_long_run(model) for model in refitted(chains[name], own, weights, *fits[name])]
            for name, own, weights in zip(records, blocks, pair.weights, strict=True)
        ]
    )
    table[["lower", "upper", "p_value"]] = [
        t_test(difference, resampled[..., number], pair)
        for number, difference in enumerate(table.difference)
    ]
    return table


def _on_one_step(records: dict[str, pd.Series]) -> dict[str, pd.Series]:
    """The rates depend on the step, so the finer record is averaged to that of the coarser."""
    steps_h = {name: step_hours(speed) for name, speed in records.items()}
    finer, coarser = sorted(records, key=steps_h.__getitem__)
    if steps_h[finer] == steps_h[coarser]:
        return records
    warn(
        f"To be compared with {coarser}, {finer} was averaged to "
        f"{step_in_words(steps_h[coarser])} values, so its rates are not those of its own tables."
    )
    return records | {finer: at_most_every(records[finer], as_timedelta(steps_h[coarser]))}


def _fit(name: str, chain: Chain, generator: str) -> tuple[str, Array]:
    with about(name), collected_warnings():  # a fit of the record alone gives the same warnings
        estimable_states(chain)
        return fit_generator(chain.counts, chain.step_h, generator)


def _long_run(model: MarkovModel | None) -> Array:
    if model is None:
        return np.full(len(LONG_RUN), np.nan)
    return np.array(list(model.long_run().values()))
