"""What can be asked of a discrete-time model. SemiMarkovModel adds how one is made and kept."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from windrel.core import limits
from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError, listing, warn, whole_number
from windrel.core.indicators import PROBABILITIES, RATES
from windrel.models.drawing import checked_size, state_when_new
from windrel.models.indicators import all_curves, reward_rates
from windrel.models.labels import null_where_never, number_of
from windrel.models.semi_markov.measures import (
    interval_from_layers,
    interval_from_paths,
    moments_from_layers,
    powers_from_paths,
    reward_errors,
)
from windrel.models.semi_markov.origins import History, Origins, single_origin
from windrel.models.semi_markov.process import BURN_IN, Process
from windrel.models.semi_markov.solver import Evolution, Layer
from windrel.models.support import may_never_switch

if TYPE_CHECKING:
    import xarray as xr

MAX_WORK = 2_000_000
PATHS = 100_000


class _Asked(NamedTuple):
    start: Any = None
    max_work: int = MAX_WORK
    paths: int = PATHS
    seed: int = 0


class Questions:
    _process: Process
    working: Array
    step_h: float
    labels: list[Any] | None
    log_likelihood: float | None

    def simulate(
        self,
        steps: int,
        trajectories: int = 1,
        seed: int = 0,
        *,
        start: Any = None,
        state: int | None = None,
        history: History = (),
        backward: int = 0,
    ) -> Array:
        """Draw trajectories of states, each from its own random stream.

        Args:
            steps: The length of a trajectory.
            trajectories: Their number.
            seed: The same seed gives the same trajectories.
            start: The time of the first step, which only the seasonal model needs.
            state, history, backward: Where they begin. Without a `state`, each trajectory begins
                with a typical past of its own. If a state absorbs, it begins as new, in the
                working state that leads to most others.

        Returns:
            States as int8 over (trajectory, step).
        """
        steps, trajectories = checked_size(steps, trajectories)
        process = self._process
        if state is None and not len(history) and not backward:
            state = self._state_when_new()
        if state is None:
            if len(history) or backward:
                raise InputError("`history` and `backward` need the present `state` as well.")
            calendar = process.calendar(start, steps, BURN_IN)
            return process.trajectories(trajectories, steps, seed, calendar)
        origin = self._estimated_origin(history, state, backward)
        return process.paths(origin, trajectories, steps, seed, process.calendar(start, steps))

    def indicators(
        self,
        history: History = (),
        state: int | None = None,
        backward: int = 0,
        horizon: int = 24,
        *,
        start: Any = None,
        max_work: int = MAX_WORK,
        paths: int = PATHS,
        seed: int = 0,
    ) -> "xr.Dataset":
        """Availability, reliability, maintainability, the rates per hour and rr, over `lead`.

        The probabilities solve the papers' evolution equations (second-order (7), indexed (18)).
        rocof(h) = P(working at h, failed at h + 1) / step_h, and likewise rocor, roi and tmr.

        Args:
            history, state, backward: The past sojourns, the present state and the steps since
                it was entered.
            horizon: The last lead, in steps.
            start: The time of lead 0, which only the seasonal model needs.
            max_work: The indexed model is simulated if it would visit more histories than this.
            paths, seed: The number of paths and the seed of a simulation.

        Returns:
            A Dataset whose `attrs["method"]` is "exact" or "simulated", with the standard error
            `X_se` of each X. Everything is NaN from a state with no estimate.
        """
        origin = self._origin(history, state, backward)
        evolution, count = self._evolve(origin, horizon, start, max_work, paths, seed)
        linear = evolution.linear_curves(self.working, self.working[origin.state], self.step_h)
        curves = all_curves({name: curve[0] for name, curve in linear.items()})
        for name in (*PROBABILITIES, *RATES):
            scale = self.step_h if name in RATES else 1
            curves[f"{name}_se"] = _standard_error(curves[name] * scale, count) / scale
        return _over_leads(curves, count)

    def transition_probabilities(
        self,
        history: History = (),
        state: int | None = None,
        backward: int = 0,
        horizon: int = 24,
        *,
        start: Any = None,
        max_work: int = MAX_WORK,
        paths: int = PATHS,
        seed: int = 0,
    ) -> "xr.Dataset":
        """The `probability` of each state over (lead, state), solved as `indicators` is."""
        import xarray as xr

        origin = self._origin(history, state, backward)
        evolution, count = self._evolve(origin, horizon, start, max_work, paths, seed)
        chance = np.where(self._process.estimated, evolution.state[0], np.nan)
        values = {"probability": chance, "probability_se": _standard_error(chance, count)}
        coords = {"lead": np.arange(horizon + 1), "state": np.arange(len(self.working))}
        variables = {name: (tuple(coords), value) for name, value in values.items()}
        return xr.Dataset(variables, coords, _method(count))

    def interval_reliability(
        self,
        length: int,
        state: int | None = None,
        history: History = (),
        backward: int = 0,
        horizon: int = 24,
        **solving: Any,
    ) -> "xr.DataArray":
        """The chance of working at every step from a lead to `length` steps after it, over `lead`.

        At length 0 it is the availability, and at lead 0 the reliability at `length` (D'Amico and
        others, 2021). The other arguments, with `start`, `max_work`, `paths` and `seed`, are those
        of `indicators`. The coordinate `se` holds the standard errors.
        """
        import xarray as xr

        length = whole_number("length", length, 0, limits.HORIZON_STEPS)
        up = self.working
        steps = whole_number("horizon", horizon, 0, limits.CURVE_POINTS) + length
        exact, summed = (
            partial(each, working=up, length=length)
            for each in (interval_from_layers, interval_from_paths)
        )
        chance, count = self._solved(
            self._origin(history, state, backward), steps, _Asked(**solving), exact, summed
        )
        coords = {"lead": np.arange(horizon + 1), "se": ("lead", _standard_error(chance, count))}
        return xr.DataArray(
            chance.clip(0, 1), coords, "lead", "interval_reliability", _method(count)
        )

    def reward(
        self,
        rates: ArrayLike,
        state: int | None = None,
        history: History = (),
        backward: int = 0,
        horizon: int = 24,
        **solving: Any,
    ) -> "xr.Dataset":
        """The `mean` and `std` of what accumulates from now until each `lead`.

        Each step before the lead earns rates[state] x step_h, so power in kW gives energy in kWh.
        The other arguments are as for `interval_reliability`. `X_se` is the standard error of X.
        """
        origin = self._origin(history, state, backward)
        earned = reward_rates(rates, len(self.working), self._process.estimated) * self.step_h
        base = earned[origin.state[0]]  # taken off, so that no large moments cancel
        exact, summed = (
            partial(each, earned=earned - base) for each in (moments_from_layers, powers_from_paths)
        )
        moments, count = self._solved(origin, horizon, _Asked(**solving), exact, summed)
        errors = reward_errors(moments, count) if count else moments[:2] * 0
        values = {
            "mean": moments[0] + base * np.arange(horizon + 1),
            "std": np.sqrt(np.maximum(moments[1] - moments[0] ** 2, 0)),
        }
        return _over_leads(values | {"mean_se": errors[0], "std_se": errors[1]}, count)

    def failure_rate(
        self,
        state: int | None = None,
        history: History = (),
        backward: int = 0,
        horizon: int = 24,
        **solving: Any,
    ) -> "xr.Dataset":
        """The rates `bmp` and `rg` of the first failure, for each step, over `lead`.

        With R the reliability, bmp(k) = 1 - R(k) / R(k - 1), after Barlow, Marshall and Proschan,
        and rg = -log(1 - bmp), after Roy and Gupta; see Barbu and Limnios (2008). Both are 0 at
        lead 0, and NaN from a failure state or once R is 0. Arguments are as for `reward`.
        """
        curves = self.indicators(history, state, backward, horizon, **solving)
        lasts = curves.reliability.to_numpy()
        count = curves.attrs.get("paths")
        before = np.append(lasts[0], lasts[:-1])
        bmp = (1 - ratio(lasts, before)).clip(0, 1)
        error = np.sqrt(ratio(bmp * (1 - bmp), before * count)) if count else bmp * 0
        with np.errstate(divide="ignore"):  # a sure failure has an infinite rg
            return _over_leads(
                {
                    "bmp": bmp,
                    "rg": -np.log1p(-bmp),
                    "bmp_se": error,
                    "rg_se": ratio(error, 1 - bmp),
                },
                count,
            )

    def mean_times(
        self,
        history: History = (),
        state: int | None = None,
        backward: int = 0,
        *,
        start: Any = None,
        paths: int = 20_000,
        seed: int = 0,
    ) -> "xr.Dataset":
        """Mean hours to failure (`mttf_h`) and to repair (`mttr_h`), 0 from the other side.

        From `state`, or without one over `initial_state`, each just entered with an unknown past.
        `indexed` and `seasonal` are simulated, with standard errors `X_se`.
        """
        import xarray as xr

        process = self._process
        paths = whole_number("paths", paths, 2, limits.GRID_STEPS)
        if state is None and (len(history) or backward):
            raise InputError("`history` and `backward` need the present `state` as well.")
        states = np.arange(len(self.working)) if state is None else np.array([self._number(state)])
        mean, error = np.full((2, len(states)), np.nan)
        simulated = None
        for number, each in enumerate(states.tolist()):
            origin = self._origin(history, each, backward)
            if not process.estimated[each]:
                continue
            if self.labels and may_never_switch(process.links(), self.working)[each]:
                mean[number] = np.inf
            elif (exact := process.steps_to_switch(origin)) is not None:
                mean[number] = exact
                error[number] = 0
            else:
                simulated = paths
                steps = process.sampled_steps_to_switch(origin, paths, seed, start)
                mean[number] = steps.mean()
                error[number] = steps.std(ddof=1) / np.sqrt(paths)
        if self.labels:
            mean = null_where_never(mean, self.labels, states)
        other_side = np.where(process.estimated[states], 0, np.nan)
        up = self.working[states]
        variables = {
            name + suffix: ("initial_state", np.where(side, values * self.step_h, other_side))
            for name, side in (("mttf_h", up), ("mttr_h", ~up))
            for suffix, values in (("", mean), ("_se", error))
        }
        result = xr.Dataset(variables, {"initial_state": states}, _method(simulated))
        return result if state is None else result.isel(initial_state=0)

    def kernel(self, history: History = (), state: int | None = None) -> "xr.Dataset":
        """The law in force on entering `state` after `history`, over (next_state, duration).

        `q` is the kernel, `embedded` the chance of each next state, and `sojourn` the law of the
        duration given the next state. A geometric tail is listed until 1e-15 of it remains. A
        parametric law also has its `parameters`, in the order that docs/models.md gives.
        """
        import xarray as xr

        q, parameters = self._process.sojourn_law(self._estimated_origin(history, state, 0))
        coords = {"next_state": np.arange(len(q)), "duration": np.arange(q.shape[1]) + 1}
        variables = {
            "q": (tuple(coords), q),
            "embedded": (("next_state",), q.sum(axis=1)),
            "sojourn": (tuple(coords), ratio(q, q.sum(axis=1, keepdims=True))),
        }
        if parameters is not None:
            variables["parameters"] = (("next_state", "parameter"), parameters)
        return xr.Dataset(variables, coords)

    def _number(self, state: Any) -> Any:
        return number_of(state, self.labels)

    def _state_when_new(self) -> int | None:
        known = np.flatnonzero(self._process.estimated)
        first = state_when_new(self._process.links()[np.ix_(known, known)], self.working[known])
        return int(known[first]) if self.labels and first is not None else None

    def _solved(
        self,
        origin: Origins,
        steps: int,
        asked: "_Asked",
        exact: Callable[[list[Layer]], Array],
        summed: Callable[[Array], Array],
    ) -> tuple[Array, int | None]:
        """A measure over `steps` leads, and the number of paths behind it if it is simulated."""
        whole_number("horizon, with any length,", steps, 0, limits.CURVE_POINTS)
        paths = whole_number("paths", asked.paths, 2, limits.GRID_STEPS)
        process = self._process
        if not process.estimated[origin.state[0]]:
            return summed(np.zeros((1, steps + 1), np.int8)) * np.nan, None
        if layers := process.layers(origin, steps, asked.max_work):
            return exact(layers), None
        return np.sum(
            [
                summed(each)
                for each in process.batches(origin, paths, steps + 1, asked.seed, asked.start)
            ],
            axis=0,
        ) / paths, paths

    def _origin(self, history: History, state: int | None, backward: int) -> Origins:
        if state is None:
            raise InputError("Give the present `state`.")
        law = self._process.law
        if self.labels:
            with suppress(TypeError, ValueError):  # `single_origin` says what is wrong
                history = [(self._number(before), steps) for before, steps in history]
        origin = single_origin(history, self._number(state), backward, law.size, law.depth)
        if self._process.estimated[origin.state[0]]:
            for caveat in self._process.caveats(
                origin, len(history), self.log_likelihood is not None
            ):
                warn(caveat)
        return origin

    def _estimated_origin(self, history: History, state: int | None, backward: int) -> Origins:
        origin = self._origin(history, state, backward)
        if not self._process.estimated[origin.state[0]]:
            known = listing(np.flatnonzero(self._process.estimated))
            raise InputError(f"State {state} has no estimate; the model knows the states {known}.")
        return origin

    def _evolve(
        self, origin: Origins, horizon: int, start: Any, max_work: int, paths: int, seed: int
    ) -> tuple[Evolution, int | None]:
        """The evolution, and the number of paths behind it if it is simulated."""
        process = self._process
        size = len(self.working)
        leads = whole_number("horizon", horizon, 0, limits.CURVE_POINTS) + 1
        whole_number("paths", paths, 2, limits.GRID_STEPS)
        if not process.estimated[origin.state[0]]:
            shapes = ((1, leads, size), (1, leads), (1, leads, 3))
            return Evolution(*(np.full(shape, np.nan) for shape in shapes)), None
        if exact := process.solve(origin, horizon, max_work):
            return exact, None
        return process.sampled_evolution(origin, horizon, paths, seed, start), paths


def _over_leads(values: Mapping[str, Array], paths: int | None) -> "xr.Dataset":
    import xarray as xr

    data = xr.Dataset({name: ("lead", each) for name, each in values.items()}, attrs=_method(paths))
    return data.assign_coords(lead=np.arange(data.sizes["lead"]))


def _method(paths: int | None) -> dict[str, Any]:
    return {"method": "simulated", "paths": paths} if paths else {"method": "exact"}


def _standard_error(chance: Array, paths: int | None) -> Array:
    return np.sqrt(np.maximum(chance * (1 - chance), 0) / (paths - 1)) if paths else chance * 0
