"""The lists of a sweep, and the states of each of its combinations."""

import math
from itertools import product
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from windrel.core import limits
from windrel.core.fields import AnyCase, Distinct, Number, Numbers, OneOrMany, Positive, Strict
from windrel.core.names import Method
from windrel.core.states import StateSpace
from windrel.sources.files.options import TimeStep

CROSSED = ("width", "generator", "cut_in", "cut_out", "resample")
KEYS = ["width", "generator", "cut_in", "cut_out", "step_minutes"]  # their columns in the table
_Memory = Annotated[int, Field(ge=0, le=limits.MEMORY)]


class Sensitivity(Strict):
    """Values to try in place of the study's own. All lists but `memory` are crossed."""

    width: Annotated[list[Positive], Numbers, Distinct] = Field(
        [], description="Widths of the states in m/s. Each covers the range of the study's own."
    )
    generator: Annotated[list[Annotated[Method, AnyCase]], OneOrMany, Distinct] = Field(
        [], description="Ways to estimate Q."
    )
    cut_in: Annotated[list[Annotated[Number, Field(ge=0)]], Numbers, Distinct] = Field(
        [], description="Cut-in speeds in m/s. Each is an edge in every combination."
    )
    cut_out: Annotated[list[Positive | None], Numbers, Distinct] = Field(
        [], description="Cut-out speeds, likewise; null for none."
    )
    resample: Annotated[list[TimeStep], OneOrMany, Distinct] = Field(
        [], description="Steps to average each site's record to, such as 1h and 3h."
    )
    memory: Annotated[list[_Memory], OneOrMany, Distinct] = Field(
        [], description="Values of the indexed model's m, which fill the table `memories`."
    )


class SweptStates(NamedTuple):
    """One width with one cut-in and one cut-out. `space` has the arguments of its StateSpace."""

    width: float | None
    space: dict[str, Any]


def swept_states(study: Any) -> list[SweptStates]:
    """Every swept cut-in and cut-out is an edge of them all, so that TMR does not move with it."""
    sweep: Sensitivity = study.sensitivity
    cut_ins = sweep.cut_in or [study.turbine.cut_in]
    cut_outs = sweep.cut_out or [study.turbine.cut_out]
    cuts = {cut for cut in (*cut_ins, *cut_outs) if cut is not None}
    own_edges = study.states.own_edges
    own_width = None if study.states.edges else own_edges[1]
    widths: list[float | None] = [*sweep.width] or [own_width]
    found = []
    for width, cut_in, cut_out in product(widths, cut_ins, cut_outs):
        edges = _edges(width, own_edges[-1]) if sweep.width and width else own_edges
        changed = {"edges": sorted({*edges, *cuts}), "cut_in": cut_in, "cut_out": cut_out}
        found.append(SweptStates(width, study.space.to_dict() | changed))
    return found


def _edges(width: float, top: float) -> list[float]:
    count = math.ceil(top / width - 1e-9) + 1
    if count > limits.STATES:
        raise ValueError(
            f"`sensitivity.width`: {width:g} m/s makes {count:,} states up to {top:g} m/s, past "
            f"the limit of {limits.STATES}. Use a wider one"
        )
    return [round(number * width, 9) for number in range(count)]


def combinations(sweep: Sensitivity) -> int:
    return math.prod(len(getattr(sweep, key)) or 1 for key in CROSSED)


def check_sweep(study: Any) -> None:
    count = combinations(study.sensitivity)
    if count > limits.COMBINATIONS:
        raise ValueError(
            f"`sensitivity` has {count:,} combinations, past the limit of {limits.COMBINATIONS}. "
            "Shorten a list"
        )
    for states in swept_states(study):
        try:
            StateSpace(**states.space)
        except ValueError as error:
            raise ValueError(f"`sensitivity` has a combination that cannot be: {error}") from None
