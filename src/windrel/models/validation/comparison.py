"""Monte Carlo validation: does a model's simulated wind behave as the record does?"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, ratio
from windrel.core.autocorrelation import LAGS, Autocorrelation
from windrel.core.chain import Chain, StateSequence
from windrel.core.errors import warn
from windrel.core.names import CONDITION_KEYS, CONDITIONINGS
from windrel.core.papers import INDEXED_CURVES, LASTEM_STATES
from windrel.core.states import GAP, StateSpace
from windrel.core.storage import seed_for
from windrel.models.semi_markov.origins import Origins
from windrel.models.semi_markov.process import Process
from windrel.models.semi_markov.years import like_record
from windrel.models.validation.scoring import Scorer

FEWEST_ORIGINS = 100  # of a condition that counts in the comparison of models
CORRELATED_TRAJECTORIES = 20  # the autocorrelation is dear, and this many settle its mean


def seed_of_validation(seed: int, site: str, model: str) -> int:
    """Every step draws the same trajectories of a site's model, so that their errors agree."""
    return seed_for(seed, site, "validation", model)


class Validation:
    """The record's own curves, ready to be set against any model's.

    Trajectories have as many steps as the record has valid ones, and are cut at the same gaps.
    `memory` is the m of the `indexed` conditioning, which is the same for every model.
    """

    def __init__(self, chain: StateSequence, horizon: int, memory: int) -> None:
        self.states = chain.states
        self.has_papers_states = _has_papers_states(chain)
        self.valid = self.states != GAP
        self.record = pd.Series(self.states, chain.times).where(self.valid)
        self.scorer = Scorer(self.states, chain.working, horizon, memory)
        self.correlate = Autocorrelation(self.valid)
        score = self.scorer(self.states[self.valid])
        self.rows = np.flatnonzero(score.switch.any(axis=1) | score.near_gap.any(axis=(1, 2)))
        self.origins, self.observed = self.scorer.curves(score, self.rows)
        self.distribution = score.occupancy / score.occupancy.sum()
        self.correlation = self.correlate(self.states[self.valid])
        if not (self.origins >= FEWEST_ORIGINS).any():
            warn(
                f"No condition has {FEWEST_ORIGINS} origins, so the models cannot be compared. "
                "Use a longer record."
            )

    def tables(
        self,
        process: Process,
        trajectories: int,
        seed: int,
        progress: Callable[[int], None] = lambda done: None,
    ) -> dict[str, pd.DataFrame]:
        """`validation`, `model_comparison`, `state_distribution` and `autocorrelation`.

        `simulated` is the mean over the trajectories in which a condition occurs, and `rmse` the
        root mean square of observed minus each of them (second-order paper (11), indexed (41)).
        """
        total = np.zeros(self.observed.shape)
        squares = np.zeros(self.observed.shape)
        occurs = np.zeros(self.observed.shape)
        time = np.zeros(len(process.working))
        correlations = []
        for number, path in enumerate(like_record(process, self.record, trajectories, seed)):
            score = self.scorer(path)
            _, curves = self.scorer.curves(score, self.rows)
            is_known = ~np.isnan(curves)
            occurs += is_known
            np.add(total, curves, out=total, where=is_known)
            np.add(squares, (curves - self.observed) ** 2, out=squares, where=is_known)
            time += score.occupancy
            if number < CORRELATED_TRAJECTORIES:
                correlations.append(self.correlate(path))
            progress(number + 1)

        simulated = ratio(total, occurs)
        rmse = ratio(squares, occurs) ** 0.5
        table = self._table(simulated, self._exact(process), rmse)
        shares = np.where(process.estimated, time / time.sum(), np.nan)
        tables = {
            "validation": table,
            "model_comparison": compare(table, self.has_papers_states),
            "state_distribution": pd.DataFrame(
                {"state": range(len(time)), "observed": self.distribution, "simulated": shares}
            ),
            "autocorrelation": pd.DataFrame(
                {"lag": range(LAGS + 1), "observed": self.correlation}
                | {"simulated": np.mean(correlations, axis=0)}
            ),
        }
        return {name: frame.assign(model=process.law.model) for name, frame in tables.items()}

    def exact_table(self, process: Process) -> pd.DataFrame:
        """`validation` with nothing simulated."""
        unknown = np.full(self.observed.shape, np.nan)
        table = self._table(unknown, self._exact(process), unknown)
        return table.assign(model=process.law.model)

    def errors(self, process: Process, conditioning: str, count: int, seed: int) -> Array:
        """Each trajectory's root mean square error, over both curves of the frequent conditions."""
        is_chosen = (self.scorer.conditions.conditioning.iloc[self.rows] == conditioning).to_numpy()
        is_chosen = is_chosen & (self.origins >= FEWEST_ORIGINS)
        weight = self.origins[is_chosen, None, None]
        errors = []
        for path in like_record(process, self.record, count, seed):
            _, curves = self.scorer.curves(self.scorer(path), self.rows[is_chosen])
            squares = (curves - self.observed[is_chosen])[..., 1:] ** 2
            errors.append(ratio(np.nansum(weight * squares), (weight * ~np.isnan(squares)).sum()))
        return np.sqrt(errors)

    def errors_on_papers_curves(self, process: Process, weights: Array, seed: int) -> Array:
        """`paper_rmse_percent` over (row of `weights`, indicator).

        Each row says how often each of the trajectories counts. An indicator whose four curves
        have too few origins between them gets NaN.
        """
        table = self._table(self.observed, self.observed, self.observed)
        is_drawn = _is_on_papers_curves(table) & table.observed.notna().to_numpy()
        paths = like_record(process, self.record, weights.shape[1], seed)
        curves = (self.scorer.curves(self.scorer(path), self.rows)[1] for path in paths)
        drawn = table[is_drawn]
        squares = np.array([each.ravel()[is_drawn] - drawn.observed for each in curves]) ** 2
        mean_squares = ratio(weights @ np.nan_to_num(squares), weights @ ~np.isnan(squares))
        percents = []
        for indicator in INDEXED_CURVES:
            is_own = (drawn.indicator == indicator).to_numpy()
            rmse = pd.DataFrame(mean_squares[:, is_own]).mean(axis=1) ** 0.5
            origins = drawn.n_observed[is_own & (drawn.lead == 1)].sum()
            level = drawn.observed[is_own].mean() if origins >= FEWEST_ORIGINS else np.nan
            percents.append(100 * ratio(rmse, level))
        return np.column_stack(percents)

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


def compare(validation: pd.DataFrame, has_papers_states: bool = False) -> pd.DataFrame:
    """Root mean of rmse squared over leads from 1 and frequent conditions, weighted by origins.

    `rmse_percent` divides it by the likewise weighted mean of `observed`. `paper_rmse_percent` is
    the same over the curves that the indexed paper draws, unweighted and however rare.
    """
    is_frequent = (validation.lead > 0) & (validation.n_observed >= FEWEST_ORIGINS)
    table = _mean_errors(validation, validation.n_observed * is_frequent)
    if not has_papers_states:
        return table.assign(paper_rmse_percent=np.nan)
    on_papers_curves = _mean_errors(validation, _is_on_papers_curves(validation))
    return table.assign(paper_rmse_percent=on_papers_curves.rmse_percent)


def _mean_errors(validation: pd.DataFrame, weight: Array) -> pd.DataFrame:
    weight = np.where(validation.rmse.notna(), weight, 0)
    terms = validation[["conditioning", "indicator"]].assign(weight=weight)
    terms["square"] = weight * validation.rmse**2
    terms["level"] = weight * validation.observed
    sums = terms.groupby(["conditioning", "indicator"], sort=False, as_index=False).sum()
    rmse = ratio(sums.square, sums.weight) ** 0.5
    percent = 100 * ratio(rmse, ratio(sums.level, sums.weight))
    return sums[["conditioning", "indicator"]].assign(rmse=rmse, rmse_percent=percent)


def _is_on_papers_curves(validation: pd.DataFrame) -> Array:
    drawn = [(name, *each) for name, conditions in INDEXED_CURVES.items() for each in conditions]
    keys = pd.MultiIndex.from_frame(validation[["indicator", "state", "index", "backward"]])
    return np.asarray(keys.isin(drawn) & (validation.lead > 0))


def _has_papers_states(chain: StateSequence) -> bool:
    papers = StateSpace(**LASTEM_STATES)
    if not isinstance(chain, Chain) or not np.array_equal(chain.working, papers.working):
        return False
    return np.array_equal(chain.space.lower, papers.lower)
