"""The settings of a fit. Importing them costs nothing."""

from typing import Literal, NamedTuple, get_args

from windrel.core import limits
from windrel.core.errors import InputError, listing, whole_number
from windrel.core.names import DURATION_CAP, MIN_COUNT, MODELS, Sojourn


class Options(NamedTuple):
    """How to fit. Each kind of model reads what applies to it."""

    memory: int | Literal["auto"] = "auto"
    min_count: int = MIN_COUNT
    duration_cap: int = DURATION_CAP
    sojourn: Sojourn = "empirical"
    forgetting: float | Literal["auto"] = 1.0
    least_memory: int = 0  # that "auto" may choose

    def checked(self, model: str) -> "Options":
        """For a caller of the library. A study's settings are checked as they are loaded."""
        for name, value, known in (
            ("model", model, MODELS),
            ("sojourn", self.sojourn, get_args(Sojourn)),
        ):
            if value not in known:
                raise InputError(f"{name} must be one of {listing(known)}, not {value!r}.")
        if self.memory != "auto":
            whole_number('memory, unless it is "auto",', self.memory, 0, limits.MEMORY)
        whole_number("min_count", self.min_count, 1, limits.GRID_STEPS)
        whole_number("duration_cap", self.duration_cap, 1, limits.PREVIOUS_DURATIONS)
        if self.forgetting != "auto" and not (
            isinstance(self.forgetting, int | float) and 0 < self.forgetting <= 1
        ):
            raise InputError(
                f'forgetting must be above 0 and at most 1, or "auto", not {self.forgetting!r}.'
            )
        if self.forgetting != 1 and model != "indexed":
            raise InputError("Only the indexed model has a `forgetting`.")
        if self.sojourn != "empirical" and model in ("markov", "seasonal"):
            raise InputError(f"The {model} model has its own durations, and takes no `sojourn`.")
        return self
