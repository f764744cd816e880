"""The five discrete-time models behind one interface."""

from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel import limits
from windrel.arrays import Array, ratio
from windrel.errors import InputError, listing, warn, whole_number
from windrel.models import estimation, saving
from windrel.models.indicators import named_curves
from windrel.models.kernel import Kernel, written_kernel
from windrel.models.origins import History, Origins, single_origin
from windrel.models.process import BURN_IN, Process
from windrel.models.solver import Evolution, unfold
from windrel.models.support import estimable_states
from windrel.names import MODELS, PROBABILITIES, RATES
from windrel.series import regular, step_hours
from windrel.states import GAP, StateSpace, count_transitions, occupancy, working_mask

if TYPE_CHECKING:
    import xarray as xr

MAX_WORK = 2_000_000
PATHS = 100_000
_FORMAT = "windrel semi-Markov model"


class SemiMarkovModel:
    """A law of (next state, duration) given a context. Made by `fit`, `from_kernel` or `load`.

    Attributes: `model` (its name), `memory` (m of `indexed`), `space`, `working`, `step_h`,
    `log_likelihood` (of the record's sojourns) and `fallback_share` (of sojourns whose context was
    unknown or too rare for a law of its own). What does not apply is None.

    A `history` lists completed sojourns as (state, duration in steps), oldest first. `backward` is
    the steps since `state` was entered. Leads count steps from now; lead 0 is the present.
    """

    def __init__(
        self,
        process: Process,
        space: StateSpace | None = None,
        log_likelihood: float | None = None,
        fallback_share: float | None = None,
    ) -> None:
        self._process = process
        self.space, self.working, self.step_h = space, process.working, process.step_h
        self.log_likelihood, self.fallback_share = log_likelihood, fallback_share
        law = process.law
        self.model = law.model if isinstance(law, Kernel) else "seasonal"
        self.memory = law.memory if isinstance(law, Kernel) and law.model == "indexed" else None

    @classmethod
    def fit(
        cls,
        speed: pd.Series,
        space: StateSpace,
        model: str = "first_order",
        memory: int | Literal["auto"] = "auto",
        *,
        min_count: int = estimation.MIN_COUNT,
    ) -> "SemiMarkovModel":
        """Fit to speeds in m/s. Nothing is counted across a gap; a run cut by one is censored.

        `memory` is the m of `indexed`; "auto" picks it by held-out likelihood. A context with
        fewer than `min_count` completed sojourns uses the next simpler model's law.
        """
        if model not in MODELS:
            raise InputError(f"model must be one of {listing(MODELS)}, not {model!r}.")
        if memory != "auto":
            whole_number('memory, unless it is "auto",', memory, 0, limits.MEMORY)
        whole_number("min_count", min_count, 1, limits.GRID_STEPS)
        speed, size = regular(speed), len(space)
        states = space.encode(speed)
        estimated = estimable_states(states, count_transitions(states, size), space)
        states = only_estimated(states, estimated)
        usual = int(occupancy(states, size).argmax())
        if model == "seasonal":
            from windrel.models.seasonal import fit_seasonal
            from windrel.models.seasonal_terms import calendar_cells

            law, likelihood = fit_seasonal(states, calendar_cells(speed.index), size)
            process = Process(law, space.working, estimated, step_hours(speed), usual)
            return cls(process, space, likelihood)
        if model != "indexed":
            memory = 0
        elif memory == "auto":
            memory = estimation.choose_memory(states, size)
        kernel, fallback = estimation.fit_kernel(states, size, model, int(memory), min_count)
        process = Process(kernel, space.working, estimated, step_hours(speed), usual)
        return cls(process, space, estimation.log_likelihood(kernel, states), fallback)

    @classmethod
    def from_kernel(
        cls, q: ArrayLike, working: ArrayLike, step_h: float = 1.0
    ) -> "SemiMarkovModel":
        """A first-order model from q[i, j, d - 1] = P(next state j after d steps | state i)."""
        kernel = written_kernel(np.asarray(q, float))
        whole_number("The number of states", kernel.size, 2, limits.STATES)
        if not 0 < step_h < np.inf:
            raise InputError(f"step_h must be above 0 hours, not {step_h}.")
        up = working_mask(working, kernel.size)
        return cls(Process(kernel, up, np.ones(kernel.size, bool), float(step_h), 0))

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
        """States as int8 over (trajectory, step). Each trajectory has its own random stream.

        Trajectories begin at `state` after `history`, or else with a typical past of their own.
        `start` is the time of the first step, which only `seasonal` needs.
        """
        steps = whole_number("steps", steps, 1, limits.SIMULATED_STEPS)
        trajectories = whole_number("trajectories", trajectories, 1, limits.SIMULATED_STEPS)
        if steps * trajectories > limits.SIMULATED_STEPS:
            raise InputError(
                f"steps x trajectories is past the limit of {limits.SIMULATED_STEPS:,}. "
                "Simulate in parts, with different seeds."
            )
        process = self._process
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

        rocof(h) = P(working at h, failed at h + 1) / step_h, and likewise rocor, roi and tmr.
        `attrs["method"]` is "exact" or "simulated". `seasonal` is always simulated, and `indexed`
        when it would visit more than `max_work` histories; `X_se` is then the standard error of
        X over `paths` paths. Everything is NaN from a state with no estimate.
        """
        import xarray as xr

        origin = self._origin(history, state, backward)
        evolution, count = self._evolve(origin, horizon, start, max_work, paths, seed)
        linear = evolution.linear_curves(self.working, self.working[origin.state], self.step_h)
        curves = named_curves(linear[:, 0])
        for name in (*PROBABILITIES, *RATES):
            scale = self.step_h if name in RATES else 1
            curves[f"{name}_se"] = _standard_error(curves[name] * scale, count) / scale
        variables = {name: ("lead", values) for name, values in curves.items()}
        return xr.Dataset(variables, {"lead": np.arange(horizon + 1)}, _method(count))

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

        process, paths = self._process, whole_number("paths", paths, 2, limits.GRID_STEPS)
        if state is None and (len(history) or backward):
            raise InputError("`history` and `backward` need the present `state` as well.")
        states = np.arange(len(self.working)) if state is None else np.array([state])
        mean, error = np.full((2, len(states)), np.nan)
        for number, each in enumerate(states.tolist()):
            origin = self._origin(history, each, backward)
            if not process.estimated[each]:
                continue
            if process.chain:
                mean[number], error[number] = process.chain.steps_to_switch(origin)[0], 0
            else:
                steps = process.sampled_steps_to_switch(origin, paths, seed, start)
                mean[number], error[number] = steps.mean(), steps.std(ddof=1) / np.sqrt(paths)
        other_side, up = np.where(process.estimated[states], 0, np.nan), self.working[states]
        variables = {
            name + suffix: ("initial_state", np.where(side, values * self.step_h, other_side))
            for name, side in (("mttf_h", up), ("mttr_h", ~up))
            for suffix, values in (("", mean), ("_se", error))
        }
        attrs = _method(None if process.chain else paths)
        result = xr.Dataset(variables, {"initial_state": states}, attrs)
        return result if state is None else result.isel(initial_state=0)

    def kernel(self, history: History = (), state: int | None = None) -> "xr.Dataset":
        """The law in force on entering `state` after `history`, over (next_state, duration).

        `q` is the kernel, `embedded` the chance of each next state, and `sojourn` the law of the
        duration given the next state. A geometric tail is listed until 1e-15 of it remains.
        """
        import xarray as xr

        kernel = self._process.law
        if not isinstance(kernel, Kernel):
            raise InputError("The seasonal law changes by the hour; see transition_probabilities.")
        law = int(kernel.laws(self._estimated_origin(history, state, 0))[0])
        q = kernel.outcomes(law, kernel.reach(law, remainder=1e-15, most=1_000_000))[0].T
        coords = {"next_state": np.arange(len(q)), "duration": np.arange(q.shape[1]) + 1}
        variables = {
            "q": (tuple(coords), q),
            "embedded": (("next_state",), q.sum(axis=1)),
            "sojourn": (tuple(coords), ratio(q, q.sum(axis=1, keepdims=True))),
        }
        return xr.Dataset(variables, coords)

    def save(self, path: str | Path) -> None:
        """Write the model as versioned JSON."""
        process = _fields(self._process)
        content = {
            "model": self.model,
            "space": self.space.to_dict() if self.space else None,
            "log_likelihood": self.log_likelihood,
            "fallback_share": self.fallback_share,
            "law": _fields(process.pop("law")),
            "process": process,
        }
        saving.save(path, _FORMAT, content)

    @classmethod
    def load(cls, path: str | Path) -> "SemiMarkovModel":
        """Read a model that `save` or a study wrote."""

        def build(saved: dict[str, Any]) -> SemiMarkovModel:
            kind: Any = Kernel
            if saved["model"] == "seasonal":
                from windrel.models.seasonal import SeasonalLaw as kind
            process = Process(kind(**saved["law"]), **saved["process"])
            process.check()
            space = saved["space"] and StateSpace(**saved["space"])
            return cls(process, space, saved["log_likelihood"], saved["fallback_share"])

        return saving.load(path, _FORMAT, build)

    def _origin(self, history: History, state: int | None, backward: int) -> Origins:
        if state is None:
            raise InputError("Give the present `state`.")
        law = self._process.law
        origin = single_origin(history, state, backward, law.size, law.depth)
        if not isinstance(law, Kernel) or not self._process.estimated[state]:
            return origin
        if self.model in ("second_order", "indexed") and len(history) < law.depth:
            warn(
                f"The {self.model} model reads {law.depth} past sojourn(s) and `history` has "
                f"{len(history)}, so the first-order law stands in until there are enough."
            )
        if backward and law.outcomes(int(law.laws(origin)[0]), backward)[1] == 0:
            if self.space is None:
                raise InputError(f"No sojourn in state {state} lasts more than {backward} steps.")
            if self.model != "markov":
                warn(
                    f"No like sojourn in the record lasted more than {backward} steps, so the "
                    "Markov chain's rates stand in until this one ends."
                )
        return origin

    def _estimated_origin(self, history: History, state: int | None, backward: int) -> Origins:
        origin = self._origin(history, state, backward)
        if not self._process.estimated[state]:
            known = listing(np.flatnonzero(self._process.estimated))
            raise InputError(f"State {state} has no estimate; the model knows the states {known}.")
        return origin

    def _evolve(
        self, origin: Origins, horizon: int, start: Any, max_work: int, paths: int, seed: int
    ) -> tuple[Evolution, int | None]:
        """The evolution, and the number of paths behind it if it is simulated."""
        process, size = self._process, len(self.working)
        leads = whole_number("horizon", horizon, 0, limits.CURVE_POINTS) + 1
        whole_number("paths", paths, 2, limits.GRID_STEPS)
        if not process.estimated[origin.state[0]]:
            shapes = ((1, leads, size), (1, leads), (1, leads, 3))
            return Evolution(*(np.full(shape, np.nan) for shape in shapes)), None
        if process.chain:
            return process.chain.evolve(origin, horizon), None
        if isinstance(process.law, Kernel):
            exact = unfold(process.law, self.working, origin, horizon, max_work)
            if exact:
                return exact, None
        return process.sampled_evolution(origin, horizon, paths, seed, start), paths


def process_of(model: SemiMarkovModel) -> Process:
    """The machinery of a model, for windrel's own analyses."""
    return model._process


def only_estimated(states: Array, estimated: Array) -> Array:
    """Turn the states that have no estimate into gaps."""
    return np.where(np.append(estimated, False)[states], states, np.int8(GAP))


def _fields(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _method(paths: int | None) -> dict[str, Any]:
    return {"method": "simulated", "paths": paths} if paths else {"method": "exact"}


def _standard_error(chance: Array, paths: int | None) -> Array:
    return np.sqrt(np.maximum(chance * (1 - chance), 0) / (paths - 1)) if paths else chance * 0
