"""The continuous-time Markov model of the mobility and variability papers."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import expm

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import InputError, NoModelError, warn
from windrel.core.series import regular
from windrel.core.states import StateSpace, working_mask
from windrel.models import saving
from windrel.models.indicators import flows, long_run_values, named_curves
from windrel.models.markov.generator import estimate_generator, fit_generator
from windrel.models.support import estimable_states, reachable

if TYPE_CHECKING:
    import xarray as xr

_FORMAT = "windrel Markov model"


class MarkovModel:
    """A repairable system that moves among its states in continuous time.

    Args:
        Q: The generator: Q[i, j] is the rate per hour from state i to state j, and each row sums
            to 0. A state whose row is NaN has no estimate, and all that starts from it is NaN.
        working: The numbers of the working states, or one flag for each state.

    Attributes:
        generator: Q, as an array.
        working: One flag for each state.

    The indicators are those of D'Amico and Petroni's mobility paper; see docs/papers.md.
    """

    def __init__(self, Q: ArrayLike, working: ArrayLike) -> None:
        self.generator: Array = np.array(Q, float)
        if self.generator.ndim != 2 or len(set(self.generator.shape)) != 1:
            raise InputError("The generator must be a square matrix.")
        self.working = working_mask(working, len(self.generator))
        self._kept = np.flatnonzero(~np.isnan(self.generator).all(axis=1))
        self._rates = self.generator[np.ix_(self._kept, self._kept)]
        self._up = self.working[self._kept]
        _check_generator(self._rates)
        self._flows = flows(self._rates, np.arange(len(self._kept)), self._up)

    @classmethod
    def fit(cls, speed: pd.Series, space: StateSpace, generator: str = "mle") -> "MarkovModel":
        """Fit the model to the transitions between consecutive valid steps of a record.

        Args:
            speed: Speeds in m/s on a DatetimeIndex. NaN and absent rows are gaps.
            space: The states, and which of them work.
            generator: A method of `estimate_generator`. If it has no solution, `mle` stands in
                with a warning, or `holding` on a record of under 30 transitions.

        Raises:
            InputError: If the record never both stops and restarts, or no generator fits.
        """
        chain = Chain.of(regular(speed), space)
        estimable_states(chain)
        method, rates = fit_generator(chain.counts, chain.step_h, generator)
        check_shares(model := cls(rates, space.working), chain, method)
        return model

    def indicators(self, time_h: ArrayLike, initial: ArrayLike | None = None) -> "xr.Dataset":
        """Every indicator over (initial_state, time_h), or over time_h from the law `initial`.

        With p(t) = alpha exp(Qt), W the working and F the failure states:

        - availability is the sum of p(t) over W;
        - reliability is alpha_W exp(Q_WW t) 1, and maintainability 1 - alpha_F exp(Q_FF t) 1;
        - rocof and rocor are the flows from W to F and from F to W, per hour;
        - roi is the flow inside W and inside F, and tmr = rocof + rocor + roi;
        - rr = rocof / rocor, NaN where rocor is 0.

        D'Amico and Petroni, mobility paper, equations (3), (4), (6), (8), (10) and (25).

        Args:
            time_h: One or more times from now, in hours.
            initial: The probability alpha of each state now. Without it, each state in turn.
        """
        import xarray as xr

        times = np.atleast_1d(np.asarray(time_h, float))
        if times.ndim != 1 or not times.size or not ((times >= 0) & (times < np.inf)).all():
            raise InputError("time_h must be one or more finite times in hours, none negative.")
        linear = self._linear_curves(times)
        coords = {"initial_state": np.arange(len(self.working)), "time_h": times}
        if initial is not None:
            alpha = self._initial_law(initial)
            linear = alpha[self._kept] @ linear[:, self._kept]
            del coords["initial_state"]
        curves = named_curves(linear)
        return xr.Dataset({name: (tuple(coords), curves[name]) for name in curves}, coords)

    def stationary(self) -> Array:
        """The long-run share of time in each state: the law pi with pi Q = 0.

        States are eliminated one by one without any subtraction, so that tiny rates keep their
        precision (Grassmann, Taksar and Heyman, 1985). A state with no estimate gets NaN.

        Raises:
            InputError: If the chain has several closed sets of states.
        """
        closed = np.flatnonzero(reachable(self._rates).all(axis=0))
        if not closed.size:
            raise NoModelError(
                "The long run depends on the initial state, since the chain has several closed "
                "sets of states. Use `indicators` at a late time instead."
            )
        rates = self._rates[np.ix_(closed, closed)]
        for last in range(len(rates) - 1, 0, -1):
            rates[:last, last] /= rates[last, :last].sum()
            rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        weight = np.ones(len(rates))
        for state in range(1, len(rates)):
            weight[state] = weight[:state] @ rates[:state, state]
        law = self._spread(np.zeros(len(self._kept)))
        law[self._kept[closed]] = weight / weight.sum()
        return law

    def long_run(self) -> dict[str, float]:
        """The indicators under the stationary law, which the curves approach from any start.

        Returns:
            `availability`; `rocof`, `rocor`, `roi` and `tmr` per hour; `mean_up_h`, which is
            availability / rocof; and `mean_down_h`, which is (1 - availability) / rocor.
        """
        law = self.stationary()[self._kept]
        values = long_run_values(law @ self._up, law @ self._flows)
        return {name: float(value) for name, value in values.items()}

    def mean_times(self) -> "xr.Dataset":
        """Mean hours to failure (`mttf_h`) and to repair (`mttr_h`) from each initial state.

        They solve -Q_WW m = 1 and -Q_FF m = 1, are 0 from the other side, and are infinite where
        the switch may never come.
        """
        import xarray as xr

        hours = self._hours_to_switch()
        return xr.Dataset(
            {name: ("initial_state", values) for name, values in hours.items()},
            {"initial_state": np.arange(len(self.working))},
        )

    def save(self, path: str | Path) -> None:
        """Write the model as versioned JSON."""
        saving.save(path, _FORMAT, {"generator": self.generator, "working": self.working})

    @classmethod
    def load(cls, path: str | Path) -> "MarkovModel":
        """Read a model that `save` wrote."""
        return saving.load(path, _FORMAT, lambda saved: cls(saved["generator"], saved["working"]))

    def _spread(self, values: Array) -> Array:
        full = np.full((len(self.working), *values.shape[1:]), np.nan)
        full[self._kept] = values
        return full

    def _same_side(self) -> Array:
        """Q without the moves between working and failure: Q_WW and Q_FF side by side."""
        return np.where(self._up[:, None] == self._up, self._rates, 0)

    def _linear_curves(self, times: Array) -> Array:
        """The six indicators that are linear in alpha, over (indicator, initial state, time)."""
        free = _propagate(self._rates, np.column_stack([self._up, self._flows]), times)
        stays = _propagate(self._same_side(), np.ones((len(self._up), 1)), times)[..., 0]
        up, stays = self._up[:, None], stays.clip(0, 1)
        probabilities = [free[..., 0].clip(0, 1), stays * up, 1 - stays * ~up]
        curves = np.stack([*probabilities, *np.moveaxis(free[..., 1:], -1, 0)], axis=1)
        return self._spread(curves).swapaxes(0, 1)

    def _hours_to_switch(self) -> dict[str, Array]:
        inside = self._same_side()
        reach = reachable(inside)
        trapped = ~(reach @ (self._flows[:, :2].sum(axis=1) > 0))
        sure = ~(reach @ trapped)
        hours = np.full(len(inside), np.inf)
        hours[sure] = _hours_to_leave(inside[np.ix_(sure, sure)], self._flows[sure, :2].sum(axis=1))
        return {
            "mttf_h": self._spread(np.where(self._up, hours, 0)),
            "mttr_h": self._spread(np.where(self._up, 0, hours)),
        }

    def _initial_law(self, initial: ArrayLike) -> Array:
        alpha, size = np.asarray(initial, float), len(self.working)
        if alpha.shape != (size,) or not (alpha >= 0).all() or abs(alpha.sum() - 1) > 1e-9:
            raise InputError(f"`initial` must be {size} probabilities that sum to 1.")
        if np.delete(alpha, self._kept).any():
            raise InputError("`initial` gives weight to a state that has no estimate.")
        return alpha


def curve_arrays(model: MarkovModel, times: Array) -> dict[str, Array]:
    """`model.indicators` as bare arrays, for jobs that need not load xarray."""
    return named_curves(model._linear_curves(times))


def mean_time_arrays(model: MarkovModel) -> dict[str, Array]:
    """`model.mean_times` as bare arrays."""
    return model._hours_to_switch()


def check_shares(model: MarkovModel, chain: Chain, method: str) -> None:
    """Warn if a generator, having lost negative rates, misses the time spent in the states."""
    own = MarkovModel(estimate_generator(chain.counts, chain.step_h, "holding"), model.working)
    with suppress(NoModelError):
        theirs, ours = (np.nan_to_num(each.stationary()) for each in (model, own))
        misplaced = np.abs(theirs - ours).sum() / 2
        if abs((theirs - ours) @ model.working) > 0.01 or misplaced > 0.03:
            warn(
                f"The `{method}` generator misses the record's shares of time: it puts "
                f"{misplaced:.1%} in the wrong states, and gives an availability of "
                f"{theirs @ model.working:.3f} for {ours @ model.working:.3f}. Prefer "
                f"`{'holding' if method == 'mle' else 'mle'}`."
            )


def _hours_to_leave(rates: Array, exits: Array) -> Array:
    """Mean hours until one of the `exits` is taken, from states with these rates among them.

    As in `stationary`, states are eliminated without a subtraction: the diagonal is never read.
    """
    rates, exits, hours, total = (
        rates.copy(),
        exits.copy(),
        np.ones(len(exits)),
        np.zeros(len(exits)),
    )
    for last in range(len(exits) - 1, -1, -1):
        total[last] = rates[last, :last].sum() + exits[last]
        through = rates[:last, last] / total[last]
        rates[:last, :last] += np.outer(through, rates[last, :last])
        exits[:last] += through * exits[last]
        hours[:last] += through * hours[last]
    for state in range(len(exits)):
        hours[state] = (hours[state] + rates[state, :state] @ hours[:state]) / total[state]
    return hours


def _check_generator(rates: Array) -> None:
    if not rates.size or not np.isfinite(rates).all():
        raise InputError("The generator must be finite, but for whole NaN rows of unknown states.")
    if (rates[~np.eye(len(rates), dtype=bool)] < 0).any():
        raise InputError("The generator has a negative rate off its diagonal.")
    excess = np.abs(rates.sum(axis=1)) - 1e-8 * np.abs(rates).sum(axis=1)
    if (excess > 0).any():
        raise InputError(
            f"Each row of a generator must sum to 0, but one sums to "
            f"{rates[excess.argmax()].sum():g}. Set each diagonal entry to minus its row's rates."
        )


def _propagate(rates: Array, columns: Array, times: Array) -> Array:
    """exp(rates t) @ columns, over (state, time, column)."""
    size, count = len(rates), len(times)
    step = (times[-1] - times[0]) / max(count - 1, 1)
    if step <= 0 or np.abs(times - times[0] - step * np.arange(count)).max() > 1e-13 * times[-1]:
        return np.asarray(np.maximum(expm(rates * times[:, None, None]), 0) @ columns).swapaxes(
            0, 1
        )
    # On an even grid each product doubles the times that are known.
    known = np.maximum(expm(rates * times[0]), 0) @ columns
    power, wanted = np.maximum(expm(rates * step), 0), count * columns.shape[1]
    while known.shape[1] < wanted:
        known = np.hstack([known, power @ known[:, : wanted - known.shape[1]]])
        power = power @ power
    return np.asarray(known.reshape(size, count, -1))
