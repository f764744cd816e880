"""The papers' four models, which differ only in the context of their kernel."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from windrel.core.arrays import Array
from windrel.core.chain import StateSequence
from windrel.core.errors import InputError, counted
from windrel.models.semi_markov.estimation import choose_index, fit_kernel
from windrel.models.semi_markov.kernel import Kernel
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.origins import Origins
from windrel.models.semi_markov.process import Fit, Process
from windrel.models.semi_markov.solver import (
    Evolution,
    Layer,
    RowChain,
    evolution_through,
    next_step,
    unfold,
)


@dataclass(frozen=True)
class KernelProcess(Process):
    """The papers' models whose context reaches back one sojourn at most. They solve exactly."""

    law: Kernel
    law_type = Kernel

    @staticmethod
    def fit(chain: StateSequence, model: str, options: Options) -> Fit:
        return Fit(*fit_kernel(chain.states, len(chain.working), model, 0, 1, options))

    def new_sampler(self) -> Any:
        from windrel.models.semi_markov.sampler import KernelSampler

        return KernelSampler(self.law)

    def links(self) -> Array:
        links = np.zeros((self.law.size, self.law.size), bool)
        rows, following = np.nonzero(self.law.hazard)
        links[self.law.law_state[self.law.row_law[rows]], following] = True
        return links

    @cached_property
    def rows(self) -> RowChain:
        return RowChain(self.law, self.working)

    def solve(self, origins: Origins, horizon: int, max_work: int = 0) -> Evolution | None:
        return self.rows.evolve(origins, horizon)

    def layers(self, origin: Origins, horizon: int, max_work: int) -> list[Layer] | None:
        return self.rows.layers(origin, horizon)

    def steps_to_switch(self, origin: Origins) -> float | None:
        return float(self.rows.steps_to_switch(origin)[0])

    def conditioned(
        self, conditioning: str, memory: int, origins: Origins, horizon: int
    ) -> Evolution | None:
        fixed = self.law.law_of.shape[1] == 1 or conditioning == self.law.model
        return self.solve(origins, horizon) if fixed else None

    def sojourn_law(self, origin: Origins) -> tuple[Array, Array | None]:
        law = int(self.law.laws(origin)[0])
        parameters = self.law.parameters
        q = self.law.outcomes(law, self.law.reach(law, remainder=1e-15, most=1_000_000))[0].T
        return q, None if parameters is None else parameters[law]

    def caveats(self, origin: Origins, known: int, fitted: bool) -> Iterable[str]:
        law = self.law
        backward = int(origin.backward[0])
        if law.law_of.shape[1] > 1 and known < law.depth:
            yield (
                f"The {law.model} model reads {counted(law.depth, 'past sojourn')} and `history` "
                f"has {known}, so the first-order law stands in until there are enough."
            )
        if backward and law.outcomes(int(law.laws(origin)[0]), backward)[1] == 0:
            if not fitted:
                raise InputError(
                    f"No sojourn in state {origin.state[0]} lasts more than {backward} steps."
                )
            if law.model != "markov":
                yield (
                    f"No like sojourn in the record lasted more than {backward} steps, so the "
                    "Markov chain's rates stand in until this one ends."
                )


class IndexedProcess(KernelProcess):
    """The indexed model. Its histories multiply, so it is solved only up to an amount of work."""

    @staticmethod
    def fit(chain: StateSequence, model: str, options: Options) -> Fit:
        states = chain.states
        size = len(chain.working)
        return Fit(*fit_kernel(states, size, model, *choose_index(states, size, options), options))

    @property
    def memory(self) -> int:
        return self.law.memory

    @property
    def forgetting(self) -> float:
        return self.law.forgetting

    def layers(self, origin: Origins, horizon: int, max_work: int) -> list[Layer] | None:
        return unfold(self.law, self.working, origin, horizon, max_work)

    def solve(self, origins: Origins, horizon: int, max_work: int = 0) -> Evolution | None:
        layers = len(origins.state) == 1 and self.layers(origins, horizon, max_work)
        return evolution_through(layers, self.working) if layers else None

    def steps_to_switch(self, origin: Origins) -> None:
        return None

    def conditioned(
        self, conditioning: str, memory: int, origins: Origins, horizon: int
    ) -> Evolution | None:
        # Any past with this index gives the same present law, but not the same later ones.
        fixed = (conditioning, memory, self.forgetting) == ("indexed", self.memory, 1)
        return next_step(self.law, self.working, origins) if fixed else None
