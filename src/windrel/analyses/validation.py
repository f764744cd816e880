"""Monte Carlo validation: does a model's simulated wind behave as the record does?"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from windrel.analyses.autocorrelation import LAGS, Autocorrelation
from windrel.analyses.paths import like_record
from windrel.analyses.scoring import Scorer
from windrel.arrays import Array, ratio
from windrel.errors import warn
from windrel.models.kernel import Kernel
from windrel.models.origins import Origins
from windrel.models.process import Process
from windrel.models.semi_markov import SemiMarkovModel, only_estimated, process_of
from windrel.states import GAP, StateSpace

FEWEST_ORIGINS = 100  # of a condition that counts in the comparison of models
CORRELATED_TRAJECTORIES = 20  # the autocorrelation is dear, and this many settle its mean


class Validation:
    """The record's own curves, ready to be set against any model's.

    Trajectories have as many steps as the record has valid ones, and are cut at the same gaps.
    `memory` is the m of the `indexed` conditioning, which is the same for every model.
    """

    def __init__(self, speed: pd.Series, space: StateSpace, horizon: int, memory: int) -> None:
        self.states, self.speed = space.encode(speed), speed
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
        total, squares = np.zeros((2, *self.observed.shape))
        occurs, time = np.zeros(len(self.rows)), np.zeros(len(model.working))
        correlations = []
        for number, path in enumerate(like_record(model, self.speed, trajectories, seed)):
            score = self.scorer(path)
            origins, curves = self.scorer.curves(score, self.rows)
            met = origins > 0
            occurs += met
            total[met] += curves[met]
            squares[met] += (curves[met] - self.observed[met]) ** 2
            time += score.occupancy
            if number < CORRELATED_TRAJECTORIES:
                correlations.append(self.correlate(path))
            progress(number + 1)

        occurs = occurs[:, None, None]
        table = self._table(
            ratio(total, occurs), self._exact(process), ratio(squares, occurs) ** 0.5
        )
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
        names = np.array(["availability", "maintainability", "reliability"])
        return self.scorer.conditions.iloc[rows].assign(
            indicator=names[kind * (1 + self.scorer.up[rows])],
            lead=lead,
            n_observed=self.origins[condition],
            observed=self.observed.ravel(),
            simulated=simulated.ravel(),
            exact=exact.ravel(),
            rmse=rmse.ravel(),
        )

    def _exact(self, process: Process) -> Array:
        """The solved curves, where a condition tells the model all that it needs to know."""
        exact, law = np.full(self.observed.shape, np.nan), process.law
        if not isinstance(law, Kernel):
            return exact
        table = self.scorer.conditions.iloc[self.rows]
        key = {name: table[name].fillna(0).to_numpy(int) for name in table.columns[1:]}
        fixed = only_estimated(key["state"], process.estimated) != GAP
        if law.model in ("second_order", "indexed"):
            fixed &= (table.conditioning == law.model).to_numpy()
        if law.model == "indexed":
            # Any past with this index gives the same present law, but not the same later ones,
            # so the condition fixes the curve up to lead 1 and no further.
            fixed &= law.memory == self.scorer.memory
            past = (key["index"], np.ones_like(key["index"]))
        else:
            past = (key["previous_state"], key["previous_duration"])
        state, duration = (np.repeat(part[fixed, None], law.depth, axis=1) for part in past)
        now = key["state"][fixed]
        origins = Origins(now, key["backward"][fixed], state, duration, now * 0)
        up = process.working[now]
        if process.chain:
            curves = process.chain.evolve(origins, self.scorer.horizon).linear_curves(
                process.working, up, 1
            )
            available, kept = curves[0], np.where(up[:, None], curves[1], curves[2])
            exact[fixed] = np.stack([available, kept], axis=1)
        else:
            exact[fixed, :, :2] = _next_step(law, process.working, origins)[:, None]
        return exact


def _next_step(kernel: Kernel, working: Array, origins: Origins) -> Array:
    """The chance of working at leads 0 and 1, which all three probabilities equal so soon."""
    row, up = kernel.row(kernel.laws(origins), origins.backward), working[origins.state]
    return np.column_stack([up, kernel.hazard[row] @ working + kernel.stay[row] * up])


def compare(validation: pd.DataFrame) -> pd.DataFrame:
    """Root mean of rmse squared over leads from 1 and frequent conditions, weighted by origins.

    `rmse_percent` divides it by the likewise weighted mean of `observed`.
    """
    counted = (validation.lead > 0) & (validation.n_observed >= FEWEST_ORIGINS)
    weight = validation.n_observed * (counted & validation.rmse.notna())
    sums = (
        validation[["conditioning", "indicator"]]
        .assign(
            weight=weight, square=weight * validation.rmse**2, level=weight * validation.observed
        )
        .groupby(["conditioning", "indicator"], sort=False, as_index=False)
        .sum()
    )
    rmse = ratio(sums.square, sums.weight) ** 0.5
    percent = 100 * ratio(rmse, ratio(sums.level, sums.weight))
    return sums[["conditioning", "indicator"]].assign(rmse=rmse, rmse_percent=percent)
