"""The settings of a fit. Importing them costs nothing."""

from typing import Literal, NamedTuple

from windrel.core.names import DURATION_CAP, MIN_COUNT


class Options(NamedTuple):
    """How to fit. Each kind of model reads what applies to it."""

    memory: int | Literal["auto"] = "auto"
    min_count: int = MIN_COUNT
    duration_cap: int = DURATION_CAP
