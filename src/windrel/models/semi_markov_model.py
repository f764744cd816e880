"""The five discrete-time models behind one interface."""

import math
import zipfile
from collections.abc import Hashable, Iterable
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.chain import Chain, StateSequence
from windrel.core.errors import InputError, NoModelError, warn, whole_number
from windrel.core.false_readings import speeds_to_fit
from windrel.core.names import DURATION_CAP, MIN_COUNT, MODELS, Sojourn
from windrel.core.sojourns import Sojourns
from windrel.core.states import StateSpace, working_mask
from windrel.models import saving
from windrel.models.labels import check_moves, labelled, trajectories_in
from windrel.models.semi_markov.estimation import scored_steps
from windrel.models.semi_markov.kernel import written_kernel
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.process import Process
from windrel.models.semi_markov.questions import Questions
from windrel.models.stepping import has_calendar, on_one_step
from windrel.models.support import communicating_set, estimable_states, only_estimated

_FORMAT = "windrel semi-Markov model"
_FACTS = ("log_likelihood", "fallback_share", "n_parameters", "n_observations", "labels")
# Each model's module and class. They are loaded on use, since some need the compiler.
_KINDS = dict.fromkeys(MODELS, ("kernel_process", "KernelProcess")) | {
    "indexed": ("kernel_process", "IndexedProcess"),
    "seasonal": ("seasonal", "SeasonalProcess"),
}


class SemiMarkovModel(Questions):
    """A law of (next state, duration) given a context, in discrete time.

    It is made by `fit`, `from_states`, `from_kernel` or `load`. In its methods, a `history` lists
    completed sojourns as (state, duration in steps), oldest first. `backward` is the steps since
    `state` was entered. Leads count steps from now; lead 0 is the present.

    Attributes:
        model, space, working, step_h, labels: What was fitted. What does not apply is None.
        memory, forgetting: The m and the fading of the index of "indexed".
        log_likelihood: Of the `n_observations` steps that follow an observed entry into a state.
            These are the same for every model of one record, so that the models compare.
        aic, bic: 2 k - 2 log_likelihood and k log(n_observations) - 2 log_likelihood, where k is
            `n_parameters`. Lower is better.
        fallback_share: Of sojourns whose context was unknown or too rare for a law of its own.
    """

    def __init__(
        self,
        process: Process,
        space: StateSpace | None = None,
        log_likelihood: float | None = None,
        fallback_share: float | None = None,
        n_parameters: float | None = None,
        n_observations: int | None = None,
        labels: list[Any] | None = None,
    ) -> None:
        self._process = process
        self.space = space
        self.working = process.working
        self.step_h = process.step_h
        self.log_likelihood = log_likelihood
        self.fallback_share = fallback_share
        self.n_parameters = n_parameters
        self.n_observations = n_observations
        self.labels = labels
        self.model = process.law.model
        self.memory = process.memory
        self.forgetting = process.forgetting
        self._given_memory: int | None = None
        self.aic = self.bic = None
        if log_likelihood is not None and n_parameters is not None and n_observations:
            self.aic = 2 * n_parameters - 2 * log_likelihood
            self.bic = math.log(n_observations) * n_parameters - 2 * log_likelihood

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
        sojourn: Sojourn = "empirical",
        forgetting: float | Literal["auto"] = 1.0,
    ) -> "SemiMarkovModel":
        """Fit a model to a record. Nothing is counted across a gap; a run cut by one is censored.

        Args:
            speed: Speeds in m/s on a DatetimeIndex. NaN and absent rows are gaps, and so are
                speeds below 0 or above 50 m/s, lost rows written as 0 and frozen readings.
            space: The states, and which of them work.
            model: What the law of the next state and the duration depends on. For "markov" and
                "first_order" that is the state, with geometric and with free durations. For
                "second_order" it is also the previous state and its duration, and for "indexed"
                the duration-weighted mean of the last m + 1 states (D'Amico, Petroni and Prattico;
                see docs/papers.md). "seasonal" uses all of these, the hour and the time of year.
            memory: The m of "indexed", or "auto" to pick it by held-out likelihood.
            min_count: A context with fewer completed sojourns uses the next simpler model's law.
            duration_cap: "second_order" pools the previous durations from this many steps up.
            sojourn: The law of the durations: "empirical", or "geometric", "poisson", "weibull" or
                "negative_binomial" by censored maximum likelihood.
            forgetting: In the index of "indexed", a step's weight is multiplied by this for every
                step since. 1 gives the plain index, and "auto" picks it by held-out likelihood.

        Raises:
            InputError: If the record never both stops and restarts.
        """
        options = Options(memory, min_count, duration_cap, sojourn, forgetting).checked(model)
        return fit_chain(Chain.of(speeds_to_fit(speed, space), space), model, options)

    @classmethod
    def from_states(
        cls,
        labels: Any,
        working: Iterable[Hashable],
        model: str = "first_order",
        memory: int | Literal["auto"] = "auto",
        *,
        step: str | None = None,
        **options: Any,
    ) -> "SemiMarkovModel":
        """Fit to the labels of any system, seen at equal steps.

        The states are numbered in the sorted order of the labels, or in that of a categorical, and
        `labels` keeps them. A label that is text can stand for its number in the other methods.
        A state that is never left absorbs. The indexed and seasonal models take neighbouring states
        to be alike.

        Args:
            labels: A Series on a DatetimeIndex, a plain list, or a list of either with one
                trajectory for each machine. A missing label is a gap.
            working: The labels under which the system works.
            step: The time between the labels of a plain list, such as "1h". A Series with a row at
                each change is read at this step.

        The other arguments are those of `fit`.
        """
        if unknown := set(options) - set(Options._fields):
            raise InputError(f"There is no option {min(unknown)!r}. `fit` lists the options.")
        checked = Options(memory, **options).checked(model)
        states = labelled(trajectories_in(labels, "labels"), working)
        chain = on_one_step(states.trajectories, states.working, step)
        seen = chain.occupancy > 0
        check_moves(chain.counts, seen, states)
        if model == "seasonal" and not has_calendar(states.trajectories):
            raise InputError("The seasonal model needs one Series on a DatetimeIndex.")
        if model == "seasonal":
            seen = _coming_back(chain)
        fitted = _fitted(chain, seen, model, checked, None)
        fitted.labels = states.names
        return fitted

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

    def validate(
        self,
        speed: Any,
        horizon: int = 10,
        trajectories: int = 500,
        seed: int = 0,
        *,
        memory: int | Literal["auto"] | None = None,
    ) -> pd.DataFrame:
        """Set the curves of a record against those of simulated trajectories, as the papers do.

        Args:
            speed: Speeds as `fit` takes them, or labels as `from_states` does, whichever the model
                was fitted to. For a model from a kernel, the numbers of the states.
            horizon: The last lead, in steps.
            trajectories: Their number. Each is as long as the record, and has its gaps.
            seed: The same seed gives the same table.
            memory: The m of the `indexed` conditioning; by default the one given to `fit`. Models
                are compared fairly only at one m. "auto" picks it as the indexed model does.

        Returns:
            The `validation` table, without `site`: for each condition, `indicator` and `lead`, the
            `observed`, `simulated` and `exact` chance, and the `rmse`. If a state absorbs, no
            trajectory is like the record, so `simulated` and `rmse` are null.
        """
        # Imported here, since it loads the compiler.
        from windrel.models.validation.given import in_states, validation_table

        if memory is None:
            memory = self._given_memory if self.memory is None else self.memory
        record = in_states(speed, self._process, self.space, self.labels)
        return validation_table(self._process, record, horizon, trajectories, seed, memory)

    def save(self, path: str | Path) -> None:
        """Write the model as versioned JSON."""
        process = _fields(self._process)
        content = {
            "model": self.model,
            "space": self.space.to_dict() if self.space else None,
            **{name: getattr(self, name) for name in _FACTS},
            "law": _fields(process.pop("law")),
            "process": process,
        }
        if self._given_memory is not None:
            content["given_memory"] = self._given_memory
        saving.save(path, _FORMAT, content)

    @classmethod
    def load(cls, path: str | Path | zipfile.Path) -> "SemiMarkovModel":
        """Read a model that `save` or a study wrote."""

        def build(saved: dict[str, Any]) -> SemiMarkovModel:
            kind = _kind(saved["model"])
            process = kind(kind.law_type(**saved["law"]), **saved["process"])
            process.check()
            space = saved["space"] and StateSpace(**saved["space"])
            model = cls(process, space, *map(saved.get, _FACTS))
            model._given_memory = saved.get("given_memory")
            return model

        return saving.load(path, _FORMAT, build)


def fit_chain(chain: Chain, model: str, options: Options) -> SemiMarkovModel:
    """`SemiMarkovModel.fit`, for a record that is in states already."""
    return _fitted(chain, estimable_states(chain), model, options, chain.space)


def _fitted(
    chain: StateSequence, estimated: Array, model: str, options: Options, space: StateSpace | None
) -> SemiMarkovModel:
    kind = _kind(model)
    chain = StateSequence(only_estimated(chain.states, estimated), chain.times, chain.working)
    fit = kind.fit(chain, model, options)
    process = kind(fit.law, chain.working, estimated, chain.step_h, int(chain.occupancy.argmax()))
    observations = len(scored_steps(Sojourns.of(chain.states))[0])
    fitted = SemiMarkovModel(
        process, space, fit.log_likelihood, fit.fallback_share, fit.n_parameters, observations
    )
    if options.memory != "auto":
        fitted._given_memory = int(options.memory)
    elif model == "indexed" and fitted.memory == 0:
        warn(
            "`memory: auto` picked m = 0, so the index is just the previous state, and the indexed "
            "model remembers nothing earlier. Set `memory` to 1 or more for a longer memory."
        )
    return fitted


def _coming_back(chain: StateSequence) -> Array:
    """The seasonal model knows only states that lead to each other."""
    connected = communicating_set(chain.counts)
    if not connected[chain.working].any() or not connected[~chain.working].any():
        raise NoModelError("The seasonal model needs a system that is repaired. Use `first_order`.")
    if (chain.occupancy[~connected] > 0).any():
        warn("The seasonal model leaves out the states that are not both entered and left.")
    return connected


def _kind(model: str) -> type[Process]:
    module, name = _KINDS[model]
    return cast(type[Process], getattr(import_module(f"windrel.models.semi_markov.{module}"), name))


def process_of(model: SemiMarkovModel) -> Process:
    """The machinery of a model, for windrel's own analyses."""
    return model._process


def _fields(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}
