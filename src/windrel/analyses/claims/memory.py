"""The claims of the two papers on the wind's memory.

What reliability depends on is counted in the record, with no model. The models are compared as
the papers do, on the record that they were fitted to, and then on held-out data.
"""

from functools import partial

import numpy as np
import pandas as pd

from windrel.analyses.claims.noise import blocks_of, estimate, resampled_sums, sums_of_record
from windrel.analyses.claims.statements import Estimate
from windrel.core.arrays import Array, ratio, steps_until
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, collected_warnings, set_aside, warn
from windrel.core.names import MODEL_LABELS
from windrel.core.papers import LASTEM_COUNTS, LASTEM_STATES
from windrel.core.sojourns import Sojourns
from windrel.core.states import GAP, StateSpace
from windrel.models.semi_markov.estimation import choose_index
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel, fit_chain, process_of
from windrel.models.validation.comparison import Validation
from windrel.stats.held_out import held_out, training_fits
from windrel.stats.resampling import Blocks, times_drawn

_LEAD = 4  # steps; both papers quote reliability after 40 minutes
_REPLICATES = 1_000
_HORIZON = 10  # steps, as in their figures
_TRAJECTORIES = 80
_CROWDED = 0.15  # of the record, in the top state
_FEWEST_MOMENTS = 30  # on each side of a comparison


def suiting_states(name: str, speed: pd.Series) -> StateSpace:
    """The papers' states. They say that states must suit the data, so a windy site's differ."""
    space = StateSpace(**LASTEM_STATES)
    top_share = (speed.dropna() > space.lower[-1]).mean()
    if top_share <= _CROWDED:
        return space
    shares = np.cumsum(LASTEM_COUNTS)[:-1] / sum(LASTEM_COUNTS)
    edges = speed.quantile(shares).to_numpy()
    warn(
        f"The paper's top state would hold {top_share:.0%} of {name}. So its conclusions are "
        "judged there on states with the shares of its table 1, which work above "
        f"{edges[1]:.1f} m/s."
    )
    return StateSpace(
        edges=np.union1d(0, edges), cut_in=max(edges[1], 0.01), cut_out=None, closed="upper"
    )


def second_order_claims(
    speed: pd.Series, space: StateSpace, options: Options, seed: int
) -> dict[str, Estimate]:
    record = blocks_of(speed)
    moments = _moments(speed, record, space, memory=0)
    difference = partial(_difference, record=record, seed=seed)
    entries = moments[moments.backward == 0]
    above = entries[entries.previous == 1]
    below = entries[entries.previous == -1]
    compared = ["second_order", "markov"]
    fits = _fits(speed, space, compared, options)
    return {
        "previous_state": difference(above, below),
        "previous_length": difference(above[above.length == 1], above[above.length >= 3]),
        "previous_length_from_below": difference(
            below[below.length == 1], below[below.length >= 3]
        ),
        "shorter_is_safer": difference(above[above.length == 1], above[above.length == 3]),
        "second_order_beats_chain": _closer_fit(*fits, seed) if fits else Estimate(),
        "second_order_beats_chain_held_out": _gain(speed, space, compared, options, seed),
    }


def indexed_claims(
    speed: pd.Series, space: StateSpace, options: Options, seed: int
) -> dict[str, Estimate]:
    memory, _ = choose_index(space.encode(speed), len(space), options)
    record = blocks_of(speed)
    moments = _moments(speed, record, space, memory)
    difference = partial(_difference, record=record, seed=seed)
    young = moments[moments.backward == 1]
    low = moments[moments.level < 0]
    compared = ["indexed", "markov", "first_order", "second_order"]
    claims = {
        "index": difference(young[young.level > 0], young[young.level < 0]),
        "backward_time": difference(low[low.backward >= 3], low[low.backward == 1]),
        "indexed_beats_all_held_out": _gain(speed, space, compared, options, seed),
    }
    if fits := _fits(speed, space, compared, options):
        claims["indexed_beats_all_pooled"] = _closer_fit(*fits, seed)
        if np.array_equal(space.working, StateSpace(**LASTEM_STATES).working):
            claims["indexed_beats_all"] = _closer_on_papers_curves(*fits, seed)
    return claims


def _moments(speed: pd.Series, record: Blocks, space: StateSpace, memory: int) -> pd.DataFrame:
    """Each step in the lowest working state: what went before, and how long the work went on.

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
            "block": record.of_step[step],
            "backward": backward,
            "previous": np.where(previous >= 0, previous - lowest, np.nan)[run],
            "length": length[run],
            "level": np.where(index >= 0, index - lowest, np.nan)[run],
            "to_failure": steps_until(~space.working[states] & (states != GAP))[step],
            "to_gap": steps_until(states == GAP)[step],
        }
    )
    return moments[(states[step] == lowest) & (sojourns.depth[run] >= 0) & (moments.to_gap > 1)]


def _difference(first: pd.DataFrame, second: pd.DataFrame, record: Blocks, seed: int) -> Estimate:
    """The reliability after the first moments, less that after the second."""
    if min(len(first), len(second)) < _FEWEST_MOMENTS:
        return Estimate()
    sides = [_outcomes_by_block(moments) for moments in (first, second)]
    by_block = pd.concat(sides, axis=1).reindex(range(len(record.unit))).fillna(0)
    sums, tail = sums_of_record(record, by_block.to_numpy(float), _REPLICATES, seed)
    at_risk, failed = np.moveaxis(sums.reshape(len(sums), 2, _LEAD, 2), -1, 0)
    reliability = (1 - ratio(failed, at_risk)).prod(axis=-1)  # by Kaplan and Meier
    return estimate(reliability[:, 0] - reliability[:, 1], tail)


def _outcomes_by_block(moments: pd.DataFrame) -> pd.DataFrame:
    """For each lead in turn, the moments that are still at risk, and those that then fail."""
    columns = {}
    for lead in range(1, _LEAD + 1):
        at_risk = (moments.to_gap > lead) & (moments.to_failure >= lead)
        columns[f"at risk {lead}"] = at_risk
        columns[f"failed {lead}"] = at_risk & (moments.to_failure == lead)
    return pd.DataFrame(columns).groupby(moments.block).sum()


def _fits(
    speed: pd.Series, space: StateSpace, names: list[str], options: Options
) -> tuple[list[SemiMarkovModel], Validation] | None:
    """The models, and the record's curves under the first one's memory. None if none fits."""
    chain = Chain.of(speed, space)
    try:
        with collected_warnings():  # `fit_semi_markov` warns of rare states
            models = [fit_chain(chain, name, options) for name in names]
            return models, Validation(chain, _HORIZON, models[0].memory or 0)
    except NoModelError:
        return None


def _closer_fit(models: list[SemiMarkovModel], validation: Validation, seed: int) -> Estimate:
    """1 - the first model's error over that of its best rival, over the frequent conditions."""
    errors = [
        validation.errors(process_of(model), models[0].model, _TRAJECTORIES, seed + number)
        for number, model in enumerate(models)
    ]
    own, *rivals = errors
    best = min(rivals, key=np.mean)
    gain = estimate(1 - ratio(np.append(own.mean(), own), np.append(best.mean(), best)))
    return gain._replace(remark=_winner(models, np.mean(errors, axis=1)))


def _closer_on_papers_curves(
    models: list[SemiMarkovModel], validation: Validation, seed: int
) -> Estimate:
    """The same on the indexed paper's twelve curves, by the mean of its three percentages."""
    drawn = times_drawn(_TRAJECTORIES, _TRAJECTORIES, _REPLICATES, np.random.default_rng(seed))
    weights = np.vstack([np.ones(_TRAJECTORIES), drawn])
    errors = np.array(
        [
            validation.errors_on_papers_curves(process_of(model), weights, seed + number).mean(
                axis=1
            )
            for number, model in enumerate(models)
        ]
    )
    gain = estimate(1 - ratio(errors[0], errors[1:].min(axis=0)))
    return gain._replace(remark=_winner(models, errors[:, 0]))


def _winner(models: list[SemiMarkovModel], errors: Array) -> str:
    if np.isnan(errors).any():
        return ""
    closest = MODEL_LABELS[models[int(np.argmin(errors))].model]
    memory = "" if models[0].memory is None else f", with m = {models[0].memory}"
    return f"The {closest} model is the closest{memory}."


def _gain(
    speed: pd.Series, space: StateSpace, names: list[str], options: Options, seed: int
) -> Estimate:
    """1 - the first model's Brier score over that of its best rival, on data that none has seen."""
    try:
        later = held_out(speed, space, training_fits(speed, space, names, options), seed)
    except NoModelError as error:
        set_aside(str(error))
        return Estimate()
    week = (speed.index[later.origins] - speed.index[0]).days // 7
    scores: list[Array] = []
    for name in names:
        chance, noise = later.forecasts[name]
        errors = ((chance - later.happened) ** 2 - noise).sum(axis=(1, 2))
        scores.append(np.bincount(week, errors))
    sums = resampled_sums(np.column_stack(scores), _REPLICATES, seed).rows
    return estimate(1 - ratio(sums[:, 0], sums[:, 1:].min(axis=1)))
