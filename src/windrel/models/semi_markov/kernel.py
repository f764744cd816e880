"""Semi-Markov kernels: a law of (next state, duration) for each context, kept as hazards.

The four models of the papers differ in their context alone. A context is the state and a key;
key 0 means that the past is unknown or unused.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from windrel.core import limits
from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError
from windrel.core.names import DURATION_CAP
from windrel.core.sojourns import index_after
from windrel.models.semi_markov.origins import Origins


@dataclass(frozen=True)
class Kernel:
    """Laws as rows of hazards.

    `hazard[first_row[law] + u, j]` is the chance that a sojourn which has lasted u + 1 steps is
    followed at once by state j. A law's last row holds for every longer sojourn too.
    `law_of[state, key]` is -1 for a state with no estimate.
    """

    model: str
    memory: int
    hazard: Array
    first_row: Array
    law_of: Array
    cap: int = DURATION_CAP
    forgetting: float = 1.0
    parameters: Array | None = None  # of parametric sojourn laws, over (law, next state, 2)

    @property
    def size(self) -> int:
        return len(self.law_of)

    @property
    def depth(self) -> int:
        """How many past sojourns the context reads (at least one, to keep arrays regular)."""
        return self.memory + 1

    @cached_property
    def law_state(self) -> Array:
        state = np.zeros(len(self.first_row) - 1, np.int64)
        known = self.law_of >= 0
        state[self.law_of[known]] = np.nonzero(known)[0]
        return state

    @cached_property
    def row_law(self) -> Array:
        return np.repeat(np.arange(len(self.first_row) - 1), np.diff(self.first_row))

    @cached_property
    def stay(self) -> Array:
        """For each row, the chance of one more step in the same state."""
        left = 1 - self.hazard.sum(axis=1)
        return np.where(left > 1e-15, left, 0)

    def is_sound(self, estimated: Array) -> bool:
        """Whether every look-up stays within the tables."""
        laws = self.law_of[estimated]
        return bool(
            0 <= self.memory <= limits.MEMORY
            and 0 < self.forgetting <= 1
            and self.law_of.shape[1] == key_count(self.model, self.size, self.cap)
            and self.hazard.shape == (self.first_row[-1], self.size)
            and self.first_row[0] == 0 < np.diff(self.first_row).min()
            and 0 <= laws.min() <= laws.max() < len(self.first_row) - 1
            and self.hazard.min() >= 0
            and not self.hazard[:, ~estimated].any()
        )

    def row(self, law: Array, backward: Array) -> Array:
        row: Array = np.minimum(self.first_row[law] + backward, self.first_row[law + 1] - 1)
        return row

    def laws(self, origins: Origins) -> Array:
        states = origins.past_state
        durations = origins.past_duration
        index = np.where(durations[:, 0] > 0, index_after(states, durations, self.forgetting), -1)
        key = context_key(self.model, self.cap, states[:, -1], durations[:, -1], index)
        law: Array = self.law_of[origins.state, key]
        return law

    def outcomes(self, law: int, durations: int) -> tuple[Array, float]:
        """q[duration - 1, j] of one law up to `durations`, and the chance of a longer sojourn."""
        rows = self.row(np.array(law), np.arange(durations))
        survival = np.cumprod(np.append(1, self.stay[rows]))
        return self.hazard[rows] * survival[:-1, None], float(survival[-1])

    def reach(self, law: int, remainder: float, most: int) -> int:
        """How many durations leave at most `remainder` of a law's mass out, up to `most` extra."""
        rows = int(self.first_row[law + 1] - self.first_row[law])
        left = self.outcomes(law, rows)[1]
        stay = self.stay[self.first_row[law + 1] - 1]
        if left <= remainder or stay == 1:  # which absorbs
            return rows
        return rows + min(int(np.log(remainder / left) / np.log(stay)) + 1, most)


def key_count(model: str, size: int, cap: int) -> int:
    return 1 + {"second_order": size * cap, "indexed": size}.get(model, 0)


def context_key(model: str, cap: int, previous: Array, duration: Array, index: Array) -> Array:
    """The key from the previous sojourn (duration 0 if unknown) and the index (-1 if unknown)."""
    if model == "second_order":
        return np.where(duration > 0, previous * cap + np.minimum(duration, cap), 0)
    return index + 1 if model == "indexed" else np.zeros_like(index)


def written_kernel(q: Array) -> Kernel:
    """A first-order kernel from q[i, j, duration - 1]."""
    if q.ndim != 3 or q.shape[0] != q.shape[1] or len(q) < 2 or not q.size:
        raise InputError("The kernel must have the shape (states, states, durations).")
    if not np.isfinite(q).all() or (q < 0).any():
        raise InputError("The kernel must hold finite probabilities, none negative.")
    size = len(q)
    totals = q.sum(axis=(1, 2))
    if q[np.arange(size), np.arange(size)].any():
        raise InputError("q[i, i, :] must be 0: a sojourn ends with a move to another state.")
    worst = int(np.abs(totals - 1).argmax())
    if abs(totals[worst] - 1) > 1e-6:
        raise InputError(
            f"q[{worst}] sums to {totals[worst]:.8g}, but each state's law must sum to 1. "
            "If you cut a long law short, add more durations."
        )
    laws = []
    for law in q.transpose(0, 2, 1):
        survival = np.cumsum(law.sum(axis=1)[::-1])[::-1]
        laws.append(ratio(law, survival[:, None])[survival > 0])
    return stacked("first_order", 0, laws, np.arange(size)[:, None])


def stacked(model: str, memory: int, laws: list[Array], law_of: Array, *more: Any) -> Kernel:
    first_row = np.cumsum([0, *map(len, laws)])
    return Kernel(model, memory, np.concatenate(laws), first_row, law_of.astype(np.int64), *more)
