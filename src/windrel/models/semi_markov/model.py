"""The five discrete-time models behind one interface."""

from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel.core import limits
from windrel.core.arrays import Array, ratio
from windrel.core.chain import Chain
from windrel.core.errors import InputError, listing, warn, whole_number
from windrel.core.names import DURATION_CAP, MIN_COUNT, MODELS, PROBABILITIES, RATES
from windrel.core.series import regular
from windrel.core.states import GAP, StateSpace, working_mask
from windrel.models import saving
from windrel.models.indicators import named_curves
from windrel.models.semi_markov.kernel import written_kernel
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.origins import History, Origins, single_origin
from windrel.models.semi_markov.process import BURN_IN, Process
from windrel.models.semi_markov.solver import Evolution
from windrel.models.support import estimable_states

if TYPE_CHECKING:
    import xarray as xr

MAX_WORK = 2_000_000
PATHS = 100_000
_FORMAT = "windrel semi-Markov model"
# Each model's module and class. They are loaded on use, since some need the compiler.
_KINDS = dict.fromkeys(MODELS, ("kernel_process", "KernelProcess")) | {
    "indexed": ("kernel_process", "IndexedProcess"),
    "seasonal": ("seasonal", "SeasonalProcess"),
}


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
        self.model, self.memory = process.law.model, process.memory

    @classmethod
    def fit(
        cls,
        speed: pd.Series,
        space: StateSpace,
        model: str = "first_order",
        memory: int | Literal["auto"] = "auto",
        *,
        min_count: int = MIN_COUNT,
        duration_cap: int = DURATION_CAP,
    ) -> "SemiMarkovModel":
        """Fit a model to a record. Nothing is counted across a gap; a run cut by one is censored.

        Args:
            speed: Speeds in m/s on a DatetimeIndex. NaN and absent rows are gaps.
            space: The states, and which of them work.
            model: What the law of the next state and the duration depends on. For "markov" and
                "first_order" that is the state, with geometric and with free durations. For
                "second_order" it is also the previous state and its duration, and for "indexed"
                the duration-weighted mean of the last m + 1 states (D'Amico, Petroni and Prattico;
                see docs/papers.md). "seasonal" uses all of these, the hour and the time of year.
            memory: The m of "indexed", or "auto" to pick it by held-out likelihood.
            min_count: A context with fewer completed sojourns uses the next simpler model's law.
            duration_cap: "second_order" pools the previous durations from this many steps up.

        Raises:
            InputError: If the record never both stops and restarts.
        """
        if model not in MODELS:
            raise InputError(f"model must be one of {listing(MODELS)}, not {model!r}.")
        if memory != "auto":
            whole_number('memory, unless it is "auto",', memory, 0, limits.MEMORY)
        whole_number("min_count", min_count, 1, limits.GRID_STEPS)
        whole_number("duration_cap", duration_cap, 1, limits.PREVIOUS_DURATIONS)
        return fit_chain(
            Chain.of(regular(speed), space), model, Options(memory, min_count, duration_cap)
        )

    @classmethod
    def from_kernel(
        cls, q: ArrayLike, working: ArrayLike, step_h: float = 1.0
    ) -> "SemiMarkovModel":
        """A first-order model with a kernel of your own.

        Args:
            q: q[i, j, d - 1] is the chance that a sojourn in i lasts d steps and is followed by j.
                Each q[i] sums to 1, and q[i, i] is 0.
            working: The numbers of the working states, or one flag for each state.
            step_h: The hours in a step.
        """
        kernel = written_kernel(np.asarray(q, float))
        whole_number("The number of states", kernel.size, 2, limits.STATES)
        if not 0 < step_h < np.inf:
            raise InputError(f"step_h must be above 0 hours, not {step_h}.")
        up = working_mask(working, kernel.size)
        return cls(_kind("first_order")(kernel, up, np.ones(kernel.size, bool), float(step_h), 0))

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
                with a typical past of its own.

        Returns:
            States as int8 over (trajectory, step).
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
        simulated = None
        for number, each in enumerate(states.tolist()):
            origin = self._origin(history, each, backward)
            if not process.estimated[each]:
                continue
            if (exact := process.steps_to_switch(origin)) is not None:
                mean[number], error[number] = exact, 0
            else:
                simulated = paths
                steps = process.sampled_steps_to_switch(origin, paths, seed, start)
                mean[number], error[number] = steps.mean(), steps.std(ddof=1) / np.sqrt(paths)
        other_side, up = np.where(process.estimated[states], 0, np.nan), self.working[states]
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
        duration given the next state. A geometric tail is listed until 1e-15 of it remains.
        """
        import xarray as xr

        q = self._process.sojourn_law(self._estimated_origin(history, state, 0))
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
            kind = _kind(saved["model"])
            process = kind(kind.law_type(**saved["law"]), **saved["process"])
            process.check()
            space = saved["space"] and StateSpace(**saved["space"])
            return cls(process, space, saved["log_likelihood"], saved["fallback_share"])

        return saving.load(path, _FORMAT, build)

    def _origin(self, history: History, state: int | None, backward: int) -> Origins:
        if state is None:
            raise InputError("Give the present `state`.")
        law = self._process.law
        origin = single_origin(history, state, backward, law.size, law.depth)
        if self._process.estimated[state]:
            for caveat in self._process.caveats(origin, len(history), self.space is not None):
                warn(caveat)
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
        if exact := process.solve(origin, horizon, max_work):
            return exact, None
        return process.sampled_evolution(origin, horizon, paths, seed, start), paths


def fit_chain(chain: Chain, model: str, options: Options) -> SemiMarkovModel:
    """`SemiMarkovModel.fit`, for a record that is in states already."""
    estimated, kind = estimable_states(chain), _kind(model)
    chain = Chain(only_estimated(chain.states, estimated), chain.times, chain.space)
    law, *facts = kind.fit(chain, model, options)
    process = kind(law, chain.space.working, estimated, chain.step_h, int(chain.time.argmax()))
    return SemiMarkovModel(process, chain.space, *facts)


def _kind(model: str) -> type[Process]:
    module, name = _KINDS[model]
    return cast(type[Process], getattr(import_module(f"{__package__}.{module}"), name))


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
