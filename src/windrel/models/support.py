"""Which states a record can estimate."""

import numpy as np

from windrel.core.arrays import Array
from windrel.core.chain import Chain
from windrel.core.errors import NoModelError, listing, warn
from windrel.core.states import GAP, StateSpace


def reachable(links: Array) -> Array:
    """R[i, j]: whether j can be reached from i in zero or more moves along positive entries."""
    reach: Array = np.linalg.matrix_power((links > 0) | np.eye(len(links), dtype=bool), len(links))
    return reach


def may_never_switch(links: Array, working: Array) -> Array:
    """The states from which the next failure or repair is not sure to come."""
    is_across = working[:, None] != working
    reach = reachable((links > 0) & ~is_across)
    is_trapped = ~(reach @ ((links > 0) & is_across).any(axis=1))
    return np.asarray(reach @ is_trapped)


def communicating_set(counts: Array) -> Array:
    """Flags of the largest set of states that all lead to each other; ties go to the most seen."""
    reach = reachable(counts)
    classes = reach & reach.T
    seen = ((classes @ counts) * classes).sum(axis=1)
    best: Array = classes[np.lexsort((seen, classes.sum(axis=1)))[-1]]
    return best


def estimable_states(chain: Chain) -> Array:
    """The states to fit on. Warns about the rest, and refuses a record that never switches."""
    seen = chain.occupancy > 0
    space = chain.space
    if not seen.any():
        raise NoModelError("The record has no valid speed, so no model was fitted.")
    connected = communicating_set(chain.counts)
    if not (connected & space.working).any() or not (connected & ~space.working).any():
        raise NoModelError(
            f"{_why_no_switch(seen, space)}, so no model was fitted. Check the speeds and their "
            "unit, change `cut_in` or `cut_out`, or use a longer record."
        )
    if (~seen).any():
        warn(f"These states never occur and have no estimate: {listing(np.flatnonzero(~seen))}.")
    if (seen & ~connected).any():
        warn(
            "These states occur, but the record shows no way both into and out of them, so they "
            f"have no estimate: {listing(np.flatnonzero(seen & ~connected))}."
        )
    return connected


def _why_no_switch(seen: Array, space: StateSpace) -> str:
    cut_in = f"the cut-in of {space.cut_in:g} m/s"
    cut_out = f"the cut-out of {space.cut_out:g} m/s" if space.cut_out else ""
    if not (seen & (space.lower >= space.cut_in)).any():
        return f"The wind never reaches {cut_in}"
    if not (seen & ~space.working).any():
        return f"The wind never falls below {cut_in}" + (cut_out and f" nor reaches {cut_out}")
    if cut_out and not (seen & (space.lower < space.cut_out)).any():
        return f"The wind never falls below {cut_out}"
    return (
        f"The wind never crosses {cut_in}" + (cut_out and f" or {cut_out}") + " in both directions"
    )


def only_estimated(states: Array, estimated: Array) -> Array:
    """Turn the states that have no estimate into gaps."""
    return np.where(np.append(estimated, False)[states], states, np.int8(GAP))
