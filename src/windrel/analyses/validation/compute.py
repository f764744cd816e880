"""Monte Carlo validation: does a model's simulated wind behave as the record does?"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.analyses.validation.scoring import Scorer
from windrel.core.arrays import Array, ratio
from windrel.core.chain import Chain
from windrel.core.errors import warn
from windrel.core.names import CONDITION_KEYS, CONDITIONINGS, ModelName
from windrel.core.states import GAP, StateSpace
from windrel.core.storage import seed_for
from windrel.models.saving import ModelFiles
from windrel.models.semi_markov.model import SemiMarkovModel, fit_chain, process_of
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.origins import Origins
from windrel.models.semi_markov.process import Process
from windrel.models.semi_markov.years import like_record
from windrel.stats.autocorrelation import LAGS, Autocorrelation

FEWEST_ORIGINS = 100  # of a condition that counts in the comparison of models
CORRELATED_TRAJECTORIES = 20  # the autocorrelation is dear, and this many settle its mean


def validate_by_monte_carlo(
    name: str,
    record: pd.Series,
    saved_models: ModelFiles,
    space: StateSpace,
    models: list[ModelName],
    options: Options,
    horizon: int,
    trajectories: int,
    seed: int,
    say: Callable[[str], None],
) -> Outputs:
    fitted = {kind: SemiMarkovModel.load(saved_models[kind]) for kind in models}
    indexed = fitted.get("indexed") or fit_chain(Chain.of(record, space), "indexed", options)
    validation = Validation(record, space, horizon, indexed.memory or 0)
    parts = []
    for kind, model in fitted.items():

        def progress(done: int, kind: str = kind) -> None:
            say(f"{name}: {done:,} of {trajectories:,} trajectories of the {kind} model.")

        own_seed = seed_for(seed, name, "validation", kind)
        parts.append(validation.tables(model, trajectories, own_seed, progress))
    return {table: pd.concat([part[table] for part in parts]) for table in parts[0]}


class Validation:
    """The record's own curves, ready to be set against any model's.

    Trajectories have as many steps as the record has valid ones, and are cut at the same gaps.
    `memory` is the m of the `indexed` conditioning, which is the same for every model.
    """

    def __init__(self, speed: pd.Series, space: StateSpace, horizon: int, memory: int) -> None:
        self.states = space.encode(speed)
        self.speed = speed
        self.valid = self.states != GAP
        self.scorer = Scorer(self.states, space.working, horizon, memory)
        self.correlate = Autocorrelation(self.valid)
        score = self.scorer(self.states[self.valid])
        self.rows = np.flatnonzero(score.switch.any(axis=1))
        self.origins, self.observed = self.scorer.curves(score, self.rows)
        self.distribution = score.occupancy / score.occupancy.sum()
        self.correlation = self.correlate(self.states[self.valid])
        if not (self.origins >= FEWEST_ORIGINS).any():
            warn(
                f"No condition has {FEWEST_ORIGINS} origins followed by {horizon} valid steps, so "
                "the models cannot be compared. Use a longer record or a shorter `horizon`."
            )

    def tables(
        self,
        model: SemiMarkovModel,
        trajectories: int,
        seed: int,
        progress: Callable[[int], None] = lambda done: None,
    ) -> dict[str, pd.DataFrame]:
        """`validation`, `model_comparison`, `state_distribution` and `autocorrelation`.

        `simulated` is the mean over the trajectories in which a condition occurs, and `rmse` the
        root mean square of observed minus each of them (second-order paper (11), indexed (41)).
        """
        process = process_of(model)
        total = np.zeros(self.observed.shape)
        squares = np.zeros(self.observed.shape)
        occurs = np.zeros(len(self.rows))
        time = np.zeros(len(model.working))
        correlations = []
        for number, path in enumerate(like_record(model, self.speed, trajectories, seed)):
            score = self.scorer(path)
            origins, curves = self.scorer.curves(score, self.rows)
            occurs += origins > 0
            total += curves
            curves -= self.observed
            curves[origins == 0] = 0
            squares += curves**2
            time += score.occupancy
            if number < CORRELATED_TRAJECTORIES:
                correlations.append(self.correlate(path))
            progress(number + 1)

        occurs = occurs[:, None, None]
        simulated = ratio(total, occurs)
        rmse = ratio(squares, occurs) ** 0.5
        table = self._table(simulated, self._exact(process), rmse)
        shares = np.where(process.estimated, time / time.sum(), np.nan)
        tables = {
            "validation": table,
            "model_comparison": compare(table),
            "state_distribution": pd.DataFrame(
                {"state": range(len(time)), "observed": self.distribution, "simulated": shares}
            ),
            "autocorrelation": pd.DataFrame(
                {"lag": range(LAGS + 1), "observed": self.correlation}
                | {"simulated": np.mean(correlations, axis=0)}
            ),
        }
        return {name: frame.assign(model=model.model) for name, frame in tables.items()}

    def _table(self, simulated: Array, exact: Array, rmse: Array) -> pd.DataFrame:
        condition, kind, lead = np.indices(self.observed.shape).reshape(3, -1)
        rows = self.rows[condition]
        # Each condition has two curves. The second is that of staying up, or of coming up.
        second = np.where(self.scorer.up[rows], "reliability", "maintainability")
        return self.scorer.conditions.iloc[rows].assign(
            indicator=np.where(kind == 0, "availability", second),
            lead=lead,
            n_observed=self.origins[condition],
            observed=self.observed.ravel(),
            simulated=simulated.ravel(),
            exact=exact.ravel(),
            rmse=rmse.ravel(),
        )

    def _exact(self, process: Process) -> Array:
        """The solved curves, where a condition tells the model all that it needs to know."""
        exact = np.full(self.observed.shape, np.nan)
        table = self.scorer.conditions.iloc[self.rows]
        for conditioning in CONDITIONINGS:
            is_estimated = process.estimated[table.state.to_numpy(int)]
            rows = (table.conditioning == conditioning).to_numpy() & is_estimated
            origins = _origins_of(table[rows], process.law.depth)
            solved = process.conditioned(
                conditioning, self.scorer.memory, origins, self.scorer.horizon
            )
            if solved:
                up = process.working[origins.state]
                curves = solved.linear_curves(process.working, up, 1)
                second = np.where(up[:, None], curves["reliability"], curves["maintainability"])
                both = np.stack([curves["availability"], second], axis=1)
                exact[rows, :, : second.shape[1]] = both
        return exact


def _origins_of(conditions: pd.DataFrame, depth: int) -> Origins:
    """For each condition, a past of `depth` sojourns that meets it."""
    key = {name: conditions[name].fillna(0).to_numpy(int) for name in CONDITION_KEYS}
    # A condition has a previous state or an index. A past of one state has that for its index.
    past_state = key["previous_state"] + key["index"]
    past_duration = key["previous_duration"].clip(1)
    return Origins(
        key["state"],
        key["backward"],
        np.repeat(past_state[:, None], depth, axis=1),
        np.repeat(past_duration[:, None], depth, axis=1),
        np.zeros_like(key["state"]),
    )


def compare(validation: pd.DataFrame) -> pd.DataFrame:
    """Root mean of rmse squared over leads from 1 and frequent conditions, weighted by origins.

    `rmse_percent` divides it by the likewise weighted mean of `observed`.
    """
    counted = (validation.lead > 0) & (validation.n_observed >= FEWEST_ORIGINS)
    weight = validation.n_observed * (counted & validation.rmse.notna())
    terms = validation[["conditioning", "indicator"]].assign(weight=weight)
    terms["square"] = weight * validation.rmse**2
    terms["level"] = weight * validation.observed
    sums = terms.groupby(["conditioning", "indicator"], sort=False, as_index=False).sum()
    rmse = ratio(sums.square, sums.weight) ** 0.5
    percent = 100 * ratio(rmse, ratio(sums.level, sums.weight))
    return sums[["conditioning", "indicator"]].assign(rmse=rmse, rmse_percent=percent)
