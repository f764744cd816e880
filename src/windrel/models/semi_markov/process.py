"""The protocol of the discrete-time models. A kind of model overrides what it can do better."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from windrel.core.arrays import Array, tally
from windrel.core.chain import StateSequence
from windrel.core.errors import InputError
from windrel.models.drawing import random_key
from windrel.models.indicators import flows
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.origins import Origins, single_origin
from windrel.models.semi_markov.solver import Evolution, Layer

BURN_IN = 2_000  # steps run and dropped, so that a trajectory starts with a typical past
_BATCH_STEPS = 16_000_000


class Fit(NamedTuple):
    """A law, and what is known of how well it fits."""

    law: Any
    log_likelihood: float | None = None
    fallback_share: float | None = None
    n_parameters: float | None = None


@dataclass(frozen=True)
class Process(ABC):
    """A fitted law, which states work and which have an estimate, and the length of a step.

    The law is a dataclass of arrays with `model`, `size`, `depth` and `is_sound`. A kind of model
    must fit and sample its law. All else is simulated, unless the kind can solve it.
    """

    law: Any
    working: Array
    estimated: Array
    step_h: float
    usual_state: int
    law_type: ClassVar[type]
    knows_seasons: ClassVar[bool] = False

    @staticmethod
    @abstractmethod
    def fit(chain: StateSequence, model: str, options: Options) -> Fit:
        """Fit to a record in which every state has an observed way out."""

    @abstractmethod
    def new_sampler(self) -> Any:
        """An object with the `paths` method of KernelSampler."""

    @property
    def memory(self) -> int | None:
        """The m of an index, if the law has one to choose."""
        return None

    @property
    def forgetting(self) -> float | None:
        """By how much the index's weights fade in a step, if the law has an index to choose."""
        return None

    def links(self) -> Array:
        """L[i, j]: whether state i may be followed by state j."""
        return np.ones((self.law.size, self.law.size), bool)

    def calendar(self, start: Any, steps: int, lead_in: int = 0) -> Array | None:
        """The cells of `steps` steps from `start` and `lead_in` before it, if the law needs any."""
        return None

    def solve(self, origins: Origins, horizon: int, max_work: int = 0) -> Evolution | None:
        """The exact evolution from each origin, or None if it has to be simulated."""
        return None

    def layers(self, origin: Origins, horizon: int, max_work: int) -> list[Layer] | None:
        """The exact chain from one origin, lead by lead, or None if it has to be simulated."""
        return None

    def steps_to_switch(self, origin: Origins) -> float | None:
        """The exact mean steps to the next failure or repair, or None if it has to be simulated."""
        return None

    def conditioned(
        self, conditioning: str, memory: int, origins: Origins, horizon: int
    ) -> Evolution | None:
        """The exact evolution, as far as a validation's conditioning fixes the law's context."""
        return None

    def sojourn_law(self, origin: Origins) -> tuple[Array, Array | None]:
        """q[next state, duration - 1] of the sojourn that begins here, and any parameters of it."""
        raise InputError(
            f"The {self.law.model} law changes by the hour; see transition_probabilities."
        )

    def caveats(self, origin: Origins, known: int, fitted: bool) -> Iterable[str]:
        """What to tell a user who asks about this origin, with `known` past sojourns."""
        return ()

    @cached_property
    def _sampler(self) -> Any:
        return self.new_sampler()

    def check(self) -> None:
        """Compiled code trusts its tables, so a law from a file must be seen to be sound."""
        flags = self.working.shape == self.estimated.shape == (self.law.size,)
        if not (flags and self.estimated[self.usual_state] and self.law.is_sound(self.estimated)):
            raise ValueError("The law is not sound.")

    def paths(
        self,
        origins: Origins,
        repeats: int,
        steps: int,
        seed: int,
        calendar: Array | None,
        first_stream: int = 0,
        skip: int = 0,
    ) -> Array:
        """States over (origin x repeat, step). A path depends on its seed and stream alone."""
        key = random_key(seed)
        paths: Array = self._sampler.paths(
            origins, repeats, steps, key, first_stream, skip, calendar
        )
        return paths

    def trajectories(
        self, count: int, steps: int, seed: int, calendar: Array | None, first_stream: int = 0
    ) -> Array:
        """Paths with no given start. The calendar must begin BURN_IN steps before them."""
        origin = single_origin([], self.usual_state, 0, self.law.size, self.law.depth)
        return self.paths(origin, count, steps, seed, calendar, first_stream, BURN_IN)

    def each_trajectory(
        self, count: int, steps: int, seed: int, calendar: Array | None
    ) -> Iterator[Array]:
        """`trajectories`, made a few at a time so that memory does not grow with their number."""
        batch = min(max(_BATCH_STEPS // steps, 1), 32)
        for first in range(0, count, batch):
            yield from self.trajectories(min(batch, count - first), steps, seed, calendar, first)

    def batches(
        self, origin: Origins, paths: int, steps: int, seed: int, start: Any
    ) -> Iterator[Array]:
        """Paths from one origin, a few at a time."""
        calendar = self.calendar(start, steps)
        batch = max(2_000_000 // steps, 1)
        for first in range(0, paths, batch):
            yield self.paths(origin, min(batch, paths - first), steps, seed, calendar, first)

    def sampled_evolution(
        self, origin: Origins, horizon: int, paths: int, seed: int, start: Any
    ) -> Evolution:
        """What `RowChain.evolve` gives, as shares of simulated paths from one origin."""
        size = self.law.size
        leads = horizon + 1
        moves = np.zeros((leads, size, size))
        unchanged = np.zeros(leads)
        for drawn in self.batches(origin, paths, leads + 1, seed, start):
            lead = np.tile(np.arange(leads), len(drawn))
            moves += tally(moves.shape, lead, drawn[:, :-1].ravel(), drawn[:, 1:].ravel())
            unchanged += self.unchanged(drawn[:, :-1]).sum(axis=0)
        flow = flows(moves, np.arange(size), self.working).sum(axis=1)
        return Evolution(*(part[None] / paths for part in (moves.sum(axis=2), unchanged, flow)))

    def unchanged(self, paths: Array) -> Array:
        """Whether each path has seen no failure or repair up to each step."""
        up = self.working[paths]
        still: Array = np.logical_and.accumulate(up == up[:, :1], axis=1)
        return still

    def sampled_steps_to_switch(self, origin: Origins, paths: int, seed: int, start: Any) -> Array:
        """Steps to the first failure or repair on each path; NaN if one outlasts a million."""
        found = []
        steps = 256
        calendar = self.calendar(start, steps)
        done = 0
        while done < paths:
            count = min(max(2_000_000 // steps, 1), paths - done)
            still = self.unchanged(self.paths(origin, count, steps, seed, calendar, done))
            if not still[:, -1].any():
                found.append(still.sum(axis=1))
                done += count
            elif steps > 1_000_000:
                return np.full(paths, np.nan)
            else:  # a longer path on the same stream begins as the shorter one did
                steps *= 4
                calendar = self.calendar(start, steps)
        return np.concatenate(found)
