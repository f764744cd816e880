"""Wind-speed classes, and which of them let a turbine work."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from windrel.core import limits
from windrel.core.arrays import Array, latched, tally
from windrel.core.errors import InputError, whole_number

GAP = -1
DEFAULT_WIDTH = 2.0  # m/s
DEFAULT_COUNT = 11


class StateSpace:
    """Speed intervals [lower, upper) in m/s, numbered from 0; the last is open above.

    Cut-in and cut-out are added to the edges where they are not among them. A state works if it
    lies within [cut_in, cut_out).

    Args:
        width: The width of a state in m/s; 2 by default.
        count: The number of states of that width; 11 by default.
        cut_in: The turbine works from this speed, in m/s.
        cut_out: It stops from this speed on. None means that no wind is too strong.
        edges: The lower edges in m/s, from 0, in place of `width` and `count`.
        restart_above: After a stop for low wind, the turbine waits for this speed. Until then the
            record is held in the state just below cut-in.
        restart_below: After a storm it waits until the wind is below this speed, and the record
            is held in the state at cut-out.
        closed: "upper" makes the intervals (lower, upper], so that a speed on an edge belongs to
            the state below it.

    Attributes:
        lower, upper: The edges of each state.
        working: One flag for each state.
    """

    def __init__(
        self,
        width: float | None = None,
        count: int | None = None,
        cut_in: float = 3.0,
        cut_out: float | None = 25.0,
        *,
        edges: Sequence[float] | Array | None = None,
        restart_above: float | None = None,
        restart_below: float | None = None,
        closed: str = "lower",
    ) -> None:
        if edges is None:
            width = DEFAULT_WIDTH if width is None else width
            if not 0 < width < np.inf:
                raise InputError(f"width must be above 0 m/s, not {width}.")
            count = whole_number(
                "count", DEFAULT_COUNT if count is None else count, 2, limits.STATES
            )
            edges = np.arange(count) * width
        elif width is not None or count is not None:
            raise InputError("Give either `edges`, or `width` and `count`, but not both.")
        lower = np.asarray(edges, float)
        rising = lower.ndim == 1 and np.isfinite(lower).all() and (np.diff(lower) > 0).all()
        if not rising or lower.size == 0 or lower[0] != 0:
            raise InputError("edges must start at 0 and rise, as in [0, 2, 4.5, 8].")
        if not 0 <= cut_in < np.inf:
            raise InputError(f"cut_in must be 0 m/s or more, not {cut_in}.")
        if cut_out is not None and not cut_in < cut_out < np.inf:
            raise InputError(f"cut_out ({cut_out:g}) must be above cut_in ({cut_in:g}), or null.")
        if cut_in == 0 and cut_out is None:
            raise InputError("With cut_in 0 and no cut_out the turbine never stops; set either.")

        if closed not in ("lower", "upper"):
            raise InputError(f"closed must be 'lower' or 'upper', not {closed!r}.")
        self.restart_above = restart_above
        self.restart_below = restart_below
        self.closed = closed
        _check_restarts(cut_in, restart_above, restart_below, cut_out)
        # Rounding makes 3 x 0.1 and 0.3 one edge.
        self.cut_in = round(float(cut_in), 9)
        self.cut_out = None if cut_out is None else round(float(cut_out), 9)
        self.lower: Array = np.union1d(lower.round(9), [self.cut_in, self.cut_out or self.cut_in])
        if len(self.lower) > limits.STATES:
            raise InputError(
                f"With cut-in and cut-out there are {len(self.lower)} states, past the limit of "
                f"{limits.STATES}. Use fewer, wider states."
            )
        self.upper: Array = np.append(self.lower[1:], np.inf)
        self.working: Array = (self.lower >= self.cut_in) & (self.lower < (self.cut_out or np.inf))

    def __len__(self) -> int:
        return len(self.lower)

    def __repr__(self) -> str:
        return f"StateSpace({', '.join(f'{key}={value}' for key, value in self.to_dict().items())})"

    def encode(self, speed: ArrayLike) -> Array:
        """The state of each speed, as int8; -1 for a gap or a negative speed.

        With restart speeds the values must be consecutive in time. A gap ends any waiting.
        """
        values = np.asarray(speed, float)
        states = np.full(values.shape, GAP, np.int8)
        for edge in self.lower:  # several times faster than a binary search among so few edges
            states += values > edge if edge and self.closed == "upper" else values >= edge
        states[np.isinf(values)] = GAP
        if self.restarts and values.ndim == 1:
            gap = states == GAP
            first, last = np.flatnonzero(self.working)[[0, -1]]
            if self.restart_above:
                waits = latched(~gap & (states < first), gap | (values >= self.restart_above))
                states[waits & (states >= first)] = first - 1
            if self.restart_below:
                waits = latched(states > last, gap | (values < self.restart_below))
                states[waits & (states <= last)] = last + 1
        return states

    @property
    def restarts(self) -> dict[str, float]:
        """The restart speeds that are set."""
        speeds = {"restart_above": self.restart_above, "restart_below": self.restart_below}
        return {key: value for key, value in speeds.items() if value is not None}

    def to_dict(self) -> dict[str, Any]:
        """The arguments that rebuild this space."""
        cuts = {"cut_in": self.cut_in, "cut_out": self.cut_out}
        return (
            {"edges": self.lower.tolist()}
            | cuts
            | self.restarts
            | ({"closed": "upper"} if self.closed == "upper" else {})
        )


def _check_restarts(
    cut_in: float, above: float | None, below: float | None, cut_out: float | None
) -> None:
    if above is not None and not 0 < cut_in <= above < (below or cut_out or np.inf):
        raise InputError(
            f"restart_above ({above:g}) is the speed at which a becalmed turbine starts again. Put "
            f"it at or above cut_in ({cut_in:g}, which must not be 0), and below the storm speeds."
        )
    if below is not None and not cut_in < below <= (cut_out or 0):
        raise InputError(
            f"restart_below ({below:g}) is the speed under which a turbine starts again after a "
            f"storm. Put it at or below cut_out ({cut_out or 'which is not set'}), and above "
            "cut_in."
        )


def count_transitions(
    states: Array, size: int, group: Array | None = None, groups: int = 1
) -> Array:
    """N[i, j] over consecutive valid steps; N[g, i, j] by the `group` of each first step."""
    # Shifted by one, a gap has a row and a column of its own, which are then cut off.
    before = states[:-1] + 1
    after = states[1:] + 1
    if group is None:
        return tally((size + 1, size + 1), before, after)[1:, 1:]
    return tally((groups, size + 1, size + 1), group[:-1], before, after)[:, 1:, 1:]


def occupancy(states: Array, size: int) -> Array:
    """The number of steps spent in each state."""
    return np.bincount(states + 1, minlength=size + 1)[1:]


def working_mask(working: ArrayLike, size: int) -> Array:
    """Turn state numbers, or one flag per state, into flags."""
    given = np.asarray(list(working) if isinstance(working, set | frozenset) else working)
    if size > 2 and given.shape == (size,) and given.dtype != bool and np.isin(given, [0, 1]).all():
        raise InputError(
            f"`working` could be state numbers or flags. Write {np.flatnonzero(given).tolist()} "
            f"for the numbers of the working states, or {given.astype(bool).tolist()} for flags."
        )
    if given.dtype == bool and given.shape == (size,):
        mask = given.copy()
    elif given.dtype.kind in "iu" and given.ndim == 1 and ((given >= 0) & (given < size)).all():
        mask = np.isin(np.arange(size), given)
    else:
        raise InputError(
            f"`working` must list state numbers from 0 to {size - 1}, not {working!r}."
        )
    if mask.all() or not mask.any():
        raise InputError("`working` must leave at least one working and one failure state.")
    return mask
