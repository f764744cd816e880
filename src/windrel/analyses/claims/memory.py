"""The claims of the two papers on the wind's memory.

What reliability depends on is counted in the record, with no model. The models are fitted on the
first three quarters of the record, and compared on the rest.
"""

import numpy as np
import pandas as pd

from windrel.analyses.claims.noise import block_numbers, estimate, resampled_sums
from windrel.analyses.claims.statements import Estimate
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.errors import NoModelError, set_aside
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.estimation import choose_index
from windrel.models.semi_markov.options import Options
from windrel.stats.held_out import held_out, training_fits

_LEAD = 4  # steps; both papers quote reliability after 40 minutes
_REPLICATES = 1_000
_FEWEST_MOMENTS = 30  # on each side of a comparison


def second_order_claims(
    speed: pd.Series, space: StateSpace, options: Options, seed: int
) -> dict[str, Estimate]:
    moments = _moments(speed, space, memory=0)
    entries = moments[moments.backward == 0]
    above = entries[entries.previous == 1]
    below = entries[entries.previous == -1]
    from_above = _difference(above[above.length == 1], above[above.length >= 3], seed)
    from_below = _difference(below[below.length == 1], below[below.length >= 3], seed)
    return {
        "previous_state": _difference(above, below, seed),
        "previous_length": from_above,
        "previous_length_from_below": from_below,
        "shorter_is_safer": from_above,
        "second_order_beats_chain": _gain(speed, space, "second_order", ["markov"], options, seed),
    }


def indexed_claims(
    speed: pd.Series, space: StateSpace, options: Options, seed: int
) -> dict[str, Estimate]:
    memory, _ = choose_index(space.encode(speed), len(space), options)
    moments = _moments(speed, space, memory)
    young = moments[moments.backward == 1]
    old = moments[moments.backward >= 3]
    rivals = ["markov", "first_order", "second_order"]
    return {
        "index": _difference(young[young.level > 0], young[young.level < 0], seed),
        "backward_time": _difference(old, young, seed),
        "indexed_beats_all": _gain(speed, space, "indexed", rivals, options, seed),
    }


def _moments(speed: pd.Series, space: StateSpace, memory: int) -> pd.DataFrame:
    """Each step in the lowest working state: what went before, and whether the work went on.

    `previous` and `level` are the previous state and the index, counted from this state, and
    `length` is the previous sojourn's. They are NaN where a gap hides them.
    """
    states = space.encode(speed)
    lowest = int(np.argmax(space.working))
    sojourns = Sojourns.of(states)
    run, backward = sojourns.steps()
    step = sojourns.start[run] + backward
    previous, length = sojourns.previous()
    index = sojourns.index(memory)
    moments = pd.DataFrame(
        {
            "block": block_numbers(speed)[step],
            "backward": backward,
            "previous": np.where(previous >= 0, previous - lowest, np.nan)[run],
            "length": length[run],
            "level": np.where(index >= 0, index - lowest, np.nan)[run],
            "works_on": steps_until(~space.working[states])[step] > _LEAD,
        }
    )
    has_outcome = steps_until(states == GAP)[step] > _LEAD
    return moments[(states[step] == lowest) & (sojourns.depth[run] >= 0) & has_outcome]


def _difference(first: pd.DataFrame, second: pd.DataFrame, seed: int) -> Estimate:
    """The reliability after the first moments, less that after the second."""
    if min(len(first), len(second)) < _FEWEST_MOMENTS:
        return Estimate()
    sides = [rows.groupby("block").works_on.agg(["sum", "size"]) for rows in (first, second)]
    by_block = pd.concat(sides, axis=1).fillna(0).to_numpy(float)
    worked, count, other_worked, other_count = resampled_sums(by_block, _REPLICATES, seed).T
    return estimate(ratio(worked, count) - ratio(other_worked, other_count))


def _gain(
    speed: pd.Series, space: StateSpace, model: str, rivals: list[str], options: Options, seed: int
) -> Estimate:
    """1 - the model's Brier score over that of its best rival, on data that none has seen."""
    try:
        later = held_out(speed, space, training_fits(speed, space, [model, *rivals], options), seed)
    except NoModelError as error:
        set_aside(str(error))
        return Estimate()
    week = (speed.index[later.origins] - speed.index[0]).days // 7
    scores: list[Array] = []
    for name in (model, *rivals):
        chance, noise = later.forecasts[name]
        errors = ((chance - later.happened) ** 2 - noise).sum(axis=(1, 2))
        scores.append(np.bincount(week, errors))
    sums = resampled_sums(np.column_stack(scores), _REPLICATES, seed)
    return estimate(1 - ratio(sums[:, 0], sums[:, 1:].min(axis=1)))
