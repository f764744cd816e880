"""A fitted law with all that is needed to run it: the machinery behind SemiMarkovModel."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from windrel.arrays import Array, tally
from windrel.errors import InputError, whole_number
from windrel.models.indicators import flows
from windrel.models.kernel import Kernel
from windrel.models.origins import Origins, single_origin
from windrel.models.solver import Evolution, RowChain

if TYPE_CHECKING:
    from windrel.models.seasonal import SeasonalLaw

BURN_IN = 2_000  # steps run and dropped, so that a trajectory starts with a typical past
_BATCH_STEPS = 16_000_000


def random_key(seed: int) -> np.uint64:
    sequence = np.random.SeedSequence(whole_number("seed", seed, 0, 2**64 - 1))
    return np.uint64(sequence.generate_state(1, np.uint64)[0])


@dataclass(frozen=True)
class Process:
    """A law, which states work and which have an estimate, and the length of a step."""

    law: "Kernel | SeasonalLaw"
    working: Array
    estimated: Array
    step_h: float
    usual_state: int

    def check(self) -> None:
        """Compiled code trusts its tables, so a law from a file must be seen to be sound."""
        flags = self.working.shape == self.estimated.shape == (self.law.size,)
        if not (flags and self.estimated[self.usual_state] and self.law.is_sound(self.estimated)):
            raise ValueError("The law is not sound.")

    @cached_property
    def chain(self) -> RowChain | None:
        """The exact solver, for the models whose contexts are few."""
        if isinstance(self.law, Kernel) and self.law.model != "indexed":
            return RowChain(self.law, self.working)
        return None

    @cached_property
    def _sampler(self) -> Any:
        if isinstance(self.law, Kernel):
            from windrel.models.sampler import KernelSampler

            return KernelSampler(self.law)
        from windrel.models.seasonal_sampler import SeasonalSampler

        return SeasonalSampler(self.law)

    def calendar(self, start: Any, steps: int, lead_in: int = 0) -> Array | None:
        """The cells of `steps` steps from `start` and `lead_in` before it, if the law needs any."""
        if isinstance(self.law, Kernel):
            return None
        from windrel.models.seasonal_terms import calendar_cells

        try:
            first = pd.Timestamp(start)
        except (TypeError, ValueError):
            first = pd.NaT
        if first is pd.NaT:
            raise InputError(
                f"The seasonal model needs a `start` such as '2030-01-01 06:00', not {start!r}."
            )
        step = np.timedelta64(round(self.step_h * 3.6e9), "us")
        times = first.as_unit("us").to_datetime64() + step * np.arange(-lead_in, steps)
        return calendar_cells(pd.DatetimeIndex(times))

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
        arguments = (origins, repeats, steps, random_key(seed), first_stream, skip)
        paths: Array = self._sampler.paths(*arguments, *([] if calendar is None else [calendar]))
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

    def sampled_evolution(
        self, origin: Origins, horizon: int, paths: int, seed: int, start: Any
    ) -> Evolution:
        """What `RowChain.evolve` gives, as shares of simulated paths from one origin."""
        size, leads = self.law.size, horizon + 1
        calendar = self.calendar(start, leads + 1)
        moves, unchanged = np.zeros((leads, size, size)), np.zeros(leads)
        batch = max(2_000_000 // leads, 1)
        for first in range(0, paths, batch):
            drawn = self.paths(origin, min(batch, paths - first), leads + 1, seed, calendar, first)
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
        found, steps = [], 256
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
