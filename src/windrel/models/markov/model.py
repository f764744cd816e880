"""The continuous-time Markov model of the mobility and variability papers."""

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.chain import Chain, StateSequence
from windrel.core.errors import InputError, NoModelError, warn, warn_gravely, whole_number
from windrel.core.false_readings import speeds_to_fit
from windrel.core.indicators import LONG_RUN
from windrel.core.states import StateSpace, working_mask
from windrel.models import saving
from windrel.models.drawing import checked_size, state_when_new
from windrel.models.indicators import all_curves, flows, long_run_values, named_flows, reward_rates
from windrel.models.labels import (
    check_moves,
    labelled,
    null_where_never,
    number_of,
    trajectories_in,
)
from windrel.models.markov.algebra import (
    check_generator,
    hours_to_leave,
    propagate,
    reward_moments,
    stationary_law,
)
from windrel.models.markov.events import generator_of_events
from windrel.models.markov.generator import estimate_generator, fit_generator
from windrel.models.stepping import on_one_step
from windrel.models.support import communicating_set, estimable_states, may_never_switch, reachable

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
        self.generator: Array = _numbers(Q, "The generator")
        if self.generator.ndim != 2 or len(set(self.generator.shape)) != 1:
            raise InputError("The generator must be a square matrix.")
        self.working = working_mask(working, len(self.generator))
        self.labels: list[Any] | None = None
        self._estimated = np.flatnonzero(~np.isnan(self.generator).all(axis=1))
        self._rates = self.generator[np.ix_(self._estimated, self._estimated)]
        self._up = self.working[self._estimated]
        check_generator(self._rates)
        self._flows = flows(self._rates, np.arange(len(self._estimated)), self._up)

    @classmethod
    def fit(cls, speed: pd.Series, space: StateSpace, generator: str = "mle") -> "MarkovModel":
        """Fit the model to the transitions between consecutive valid steps of a record.

        Args:
            speed: Speeds in m/s on a DatetimeIndex. NaN and absent rows are gaps, and so are
                speeds below 0 or above 50 m/s, lost rows written as 0 and frozen readings.
            space: The states, and which of them work.
            generator: A method of `estimate_generator`. If it has no solution, `mle` stands in
                with a warning, or `holding` on a record of under 30 transitions.

        Raises:
            InputError: If the record never both stops and restarts, or no generator fits.
        """
        chain = Chain.of(speeds_to_fit(speed, space), space)
        estimable_states(chain)
        method, rates = fit_generator(chain.counts, chain.step_h, generator)
        check_shares(model := cls(rates, space.working), chain, method)
        return model

    @classmethod
    def from_states(
        cls,
        labels: Any,
        working: Iterable[Hashable],
        generator: str = "mle",
        *,
        step: str | None = None,
    ) -> "MarkovModel":
        """Fit to the labels of any system, seen at equal steps. For exact times use `from_events`.

        The states are numbered in the sorted order of the labels, which the model keeps as
        `labels`. A state that is never left absorbs.

        Args:
            labels: A Series on a DatetimeIndex, a plain list, or a list of either with one
                trajectory for each machine. A missing label is a gap.
            working: The labels under which the system works.
            generator: As for `fit`.
            step: The time between the labels of a plain list, such as "1h". A Series with a row at
                each change is read at this step.
        """
        states = labelled(trajectories_in(labels, "labels"), working)
        chain = on_one_step(states.trajectories, states.working, step)
        seen = np.asarray((chain.counts + chain.counts.T).any(axis=0))
        check_moves(chain.counts, seen, states)
        method, rates = fit_generator(chain.counts, chain.step_h, generator, seen)
        model = cls(rates, states.working)
        model.labels = states.names
        if (communicating_set(chain.counts) == seen).all():
            check_shares(model, chain, method)
        return model

    @classmethod
    def from_events(cls, log: Any, working: Iterable[Hashable]) -> "MarkovModel":
        """Fit to a log of changes at their exact times.

        Q[i, j] is the jumps from i to j, over the hours spent in i, which is the exact
        maximum-likelihood estimate. A repeated label is no jump, rows with one stamp keep their
        order, and a state that is never left absorbs.

        Args:
            log: A Series of labels on a sorted DatetimeIndex, or a list with one for each machine.
                Each label holds until the next row, and the last row ends the observation. A
                missing label marks time that was not observed.
            working: The labels under which the system works.
        """
        states = labelled(trajectories_in(log, "log"), working)
        model = cls(generator_of_events(states), states.working)
        model.labels = states.names
        return model

    def simulate(
        self,
        steps: int,
        step_h: float = 1.0,
        trajectories: int = 1,
        seed: int = 0,
        *,
        state: int | str | None = None,
    ) -> Array:
        """Draw trajectories of states, seen every `step_h` hours, from exp(Q step_h).

        Args:
            steps: The length of a trajectory.
            step_h: The hours between two steps.
            trajectories: Their number. Each has its own random stream.
            seed: The same seed gives the same trajectories.
            state: Where they begin. Without it they begin in the stationary law. If a state
                absorbs, they begin as new, in the working state that leads to most others.

        Returns:
            States as int8 over (trajectory, step).
        """
        from windrel.models.markov.simulation import paths

        steps, trajectories = checked_size(steps, trajectories)
        whole_number("The number of states", len(self.working), 2, limits.STATES)
        step = _hours(step_h, "step_h")
        if step.size > 1 or step[0] == 0:
            raise InputError(f"step_h must be one length above 0 hours, not {step_h}.")
        transition = propagate(self._rates, np.eye(len(self._rates)), step)[:, 0]
        drawn = paths(transition, self._law_at_start(state), steps, trajectories, seed)
        return np.asarray(self._estimated.astype(np.int8)[drawn])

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

        times = _hours(time_h)
        linear = self._linear_curves(times)
        coords = {"initial_state": np.arange(len(self.working)), "time_h": times}
        if initial is not None:
            alpha = self._initial_law(initial)
            linear = {
                name: alpha[self._estimated] @ each[self._estimated]
                for name, each in linear.items()
            }
            del coords["initial_state"]
        curves = all_curves(linear)
        attrs = {"labels": self.labels} if self.labels else {}
        return xr.Dataset({name: (tuple(coords), curves[name]) for name in curves}, coords, attrs)

    def interval_reliability(self, time_h: ArrayLike, length_h: float) -> "xr.DataArray":
        """The chance of working throughout [t, t + length], over (initial_state, time_h).

        It is exp(Qt) restricted to W, times exp(Q_WW length) 1. At length 0 that is the
        availability, and at t = 0 the reliability (D'Amico and others, 2021).

        Args:
            time_h: The starts t of the interval, in hours from now.
            length_h: Its length in hours.
        """
        times = _hours(time_h)
        length = _hours(length_h, "length_h")
        if length.size > 1:
            raise InputError("length_h must be one length in hours.")
        lasts = propagate(self._same_side(), self._up[:, None].astype(float), length)[:, 0]
        chance = propagate(self._rates, lasts, times)[..., 0].clip(0, 1)
        return self._dataset(times, interval_reliability=chance)["interval_reliability"]

    def reward(self, rates: ArrayLike, time_h: ArrayLike) -> "xr.Dataset":
        """The `mean` and `std` of what accumulates up to t, over (initial_state, time_h).

        With R the rates on a diagonal, the exponential of the block matrix [[Q, R, 0], [0, Q, R],
        [0, 0, Q]] t holds the first moment and half of the second in its top row (Van Loan, 1978).

        Args:
            rates: What each state earns in an hour. Power in kW gives energy in kWh.
            time_h: One or more times from now, in hours.
        """
        times = _hours(time_h)
        mean, std = self._reward_moments(rates, times)
        return self._dataset(times, mean=mean, std=std)

    def stationary(self) -> Array:
        """The long-run share of time in each state: the law pi with pi Q = 0.

        A state with no estimate gets NaN.

        Raises:
            InputError: If the chain has several closed sets of states.
        """
        closed = np.flatnonzero(reachable(self._rates).all(axis=0))
        if not closed.size:
            raise NoModelError(
                "The long run depends on the initial state, since the chain has several closed "
                "sets of states. Use `indicators` at a late time instead."
            )
        law = self._spread(np.zeros(len(self._estimated)))
        law[self._estimated[closed]] = stationary_law(self._rates[np.ix_(closed, closed)])
        return law

    def long_run(self) -> dict[str, float]:
        """The indicators under the stationary law, which the curves approach from any start.

        Returns:
            `availability`; `rocof`, `rocor`, `roi` and `tmr` per hour; `mean_up_h`, which is
            availability / rocof; and `mean_down_h`, which is (1 - availability) / rocor.
        """
        if self.labels and not reachable(self._rates).all(axis=0).any():
            warn("The long run is null, since it depends on which state absorbs the system.")
            return dict.fromkeys(LONG_RUN, np.nan)
        law = self.stationary()[self._estimated]
        values = long_run_values(law @ self._up, law @ self._flows)
        if self.labels and not values["rocof"]:
            warn("In the long run the system is absorbed, so its mean run and stop are null.")
        return {name: float(value) for name, value in values.items()}

    def mean_times(self) -> "xr.Dataset":
        """Mean hours to failure (`mttf_h`) and to repair (`mttr_h`) from each initial state.

        They solve -Q_WW m = 1 and -Q_FF m = 1, are 0 from the other side, and are infinite where
        the switch may never come. A model of labels gives NaN there, and warns why.
        """
        import xarray as xr

        hours = self._hours_to_switch()
        if self.labels:
            states = np.arange(len(self.working))
            hours = {
                key: null_where_never(each, self.labels, states) for key, each in hours.items()
            }
        return xr.Dataset(
            {name: ("initial_state", values) for name, values in hours.items()},
            {"initial_state": np.arange(len(self.working))},
        )

    def save(self, path: str | Path) -> None:
        """Write the model as versioned JSON."""
        saving.save(
            path,
            _FORMAT,
            {"generator": self.generator, "working": self.working, "labels": self.labels},
        )

    @classmethod
    def load(cls, path: str | Path) -> "MarkovModel":
        """Read a model that `save` wrote."""

        def build(saved: dict[str, Any]) -> MarkovModel:
            model = cls(saved["generator"], saved["working"])
            model.labels = saved.get("labels")
            return model

        return saving.load(path, _FORMAT, build)

    def _dataset(self, times: Array, **values: Array) -> "xr.Dataset":
        import xarray as xr

        coords = {"initial_state": np.arange(len(self.working)), "time_h": times}
        return xr.Dataset(
            {name: (tuple(coords), self._spread(each)) for name, each in values.items()}, coords
        )

    def _reward_moments(self, rates: ArrayLike, times: Array) -> tuple[Array, Array]:
        earned = reward_rates(rates, len(self.working), self._estimated)[self._estimated]
        return reward_moments(self._rates, earned, times)

    def _spread(self, values: Array) -> Array:
        full = np.full((len(self.working), *values.shape[1:]), np.nan)
        full[self._estimated] = values
        return full

    def _same_side(self) -> Array:
        """Q without the moves between working and failure: Q_WW and Q_FF side by side."""
        return np.where(self._up[:, None] == self._up, self._rates, 0)

    def _linear_curves(self, times: Array) -> dict[str, Array]:
        """The six indicators that are linear in alpha, each over (initial state, time)."""
        free = propagate(self._rates, np.column_stack([self._up, self._flows]), times)
        stays = propagate(self._same_side(), np.ones((len(self._up), 1)), times)[..., 0]
        up = self._up[:, None]
        stays = stays.clip(0, 1)
        curves = {
            "availability": free[..., 0].clip(0, 1),
            "reliability": stays * up,
            "maintainability": 1 - stays * ~up,
        }
        curves |= named_flows(free[..., 1:])
        return {name: self._spread(curve) for name, curve in curves.items()}

    def _hours_to_switch(self) -> dict[str, Array]:
        inside = self._same_side()
        sure = ~may_never_switch(self._rates, self._up)
        hours = np.full(len(inside), np.inf)
        hours[sure] = hours_to_leave(inside[np.ix_(sure, sure)], self._flows[sure, :2].sum(axis=1))
        return {
            "mttf_h": self._spread(np.where(self._up, hours, 0)),
            "mttr_h": self._spread(np.where(self._up, 0, hours)),
        }

    def _law_at_start(self, state: int | str | None) -> Array:
        """Over the states that have an estimate."""
        if state is not None:
            number = whole_number("state", number_of(state, self.labels), 0, len(self.working) - 1)
            if number not in self._estimated:
                raise InputError(f"State {state} has no estimate. Start from another.")
            return np.asarray(self._estimated == number, float)
        if (first := state_when_new(self._rates, self._up)) is not None:
            return np.asarray(np.eye(len(self._rates))[first])
        return np.asarray(self.stationary()[self._estimated])

    def _initial_law(self, initial: ArrayLike) -> Array:
        alpha = _numbers(initial, "`initial`")
        size = len(self.working)
        if alpha.shape != (size,) or not (alpha >= 0).all() or abs(alpha.sum() - 1) > 1e-9:
            raise InputError(f"`initial` must be {size} probabilities that sum to 1.")
        if np.delete(alpha, self._estimated).any():
            raise InputError("`initial` gives weight to a state that has no estimate.")
        return alpha


def curve_arrays(model: MarkovModel, times: Array, laws: Array | None = None) -> dict[str, Array]:
    """`model.indicators` as bare arrays, for jobs that need not load xarray.

    They start from each state, or from each row of `laws`. A law that gives weight to a state
    with no estimate gets NaN.
    """
    linear = model._linear_curves(times)
    if laws is not None:
        is_unknown = np.delete(laws, model._estimated, axis=1).any(axis=1, keepdims=True)
        known = np.where(is_unknown, np.nan, laws[:, model._estimated])
        linear = {name: known @ curves[model._estimated] for name, curves in linear.items()}
    return all_curves(linear)


def mean_time_arrays(model: MarkovModel) -> dict[str, Array]:
    """`model.mean_times` as bare arrays."""
    return model._hours_to_switch()


def reward_arrays(model: MarkovModel, rates: Array, times: Array) -> list[Array]:
    """`model.reward` as bare arrays."""
    return [model._spread(each) for each in model._reward_moments(rates, times)]


def _numbers(given: ArrayLike, name: str) -> Array:
    try:
        return np.array(given, float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of one length.") from None


def _hours(given: ArrayLike, name: str = "time_h") -> Array:
    times = np.atleast_1d(_numbers(given, name))
    if times.ndim != 1 or not times.size or not ((times >= 0) & (times < np.inf)).all():
        raise InputError(f"{name} must be one or more finite times in hours, none negative.")
    return times


def check_shares(model: MarkovModel, chain: StateSequence, method: str) -> None:
    if problem := missed_shares(model, chain, method):
        warn_gravely(problem)


def missed_shares(model: MarkovModel, chain: StateSequence, method: str) -> str | None:
    """In words, if a generator that has lost negative rates misses the time spent in the states."""
    counted = MarkovModel(estimate_generator(chain.counts, chain.step_h, "holding"), model.working)
    try:
        in_model = np.nan_to_num(model.stationary())
        in_record = np.nan_to_num(counted.stationary())
    except NoModelError:
        return None
    misplaced = np.abs(in_model - in_record).sum() / 2
    if abs((in_model - in_record) @ model.working) <= 0.01 and misplaced <= 0.03:
        return None
    return (
        f"The `{method}` generator misses the record's shares of time: it puts {misplaced:.1%} in "
        f"the wrong states, and gives an availability of {in_model @ model.working:.3f} for "
        f"{in_record @ model.working:.3f}. Prefer `{'holding' if method == 'mle' else 'mle'}`."
    )
