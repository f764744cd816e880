"""The reliability indicators that every model shares."""

import numpy as np

from windrel.core.arrays import Array, ratio
from windrel.core.names import CURVES, LONG_RUN


def flows(moves: Array, source: Array, working: Array) -> Array:
    """Split moves[..., row, j] out of state source[row] into failures, repairs and the rest.

    The result has a last axis of three: rocof, rocor and roi.
    """
    here, there = working[source][:, None], working[None, :]
    inside = (here == there) & (source[:, None] != np.arange(len(working)))
    kinds = (here & ~there, ~here & there, inside)
    return np.stack([(moves * kind).sum(axis=-1) for kind in kinds], axis=-1)


def named_curves(linear: Array) -> dict[str, Array]:
    """Name the first axis (three probabilities, three flows) and add tmr and rr."""
    curves = dict(zip(CURVES, linear, strict=False))
    curves["tmr"] = curves["rocof"] + curves["rocor"] + curves["roi"]
    curves["rr"] = ratio(curves["rocof"], curves["rocor"])
    return curves


def long_run_values(availability: Array, flow: Array) -> dict[str, Array]:
    """The long-run indicators from the share of time working and the three flows per hour."""
    rocof, rocor, roi = np.moveaxis(flow, -1, 0)
    values = (rocof, rocor, roi, rocof + rocor + roi)
    lengths = (ratio(availability, rocof), ratio(1 - availability, rocor))
    return dict(zip(LONG_RUN, (availability, *values, *lengths), strict=True))


def observed_long_run(
    counts: Array, time: Array, working: Array, step_h: float
) -> dict[str, Array]:
    """A record's own figures, from its transition counts and its steps in each state."""
    hours = counts.sum(axis=(-2, -1))[..., None] * step_h
    events = flows(counts, np.arange(len(working)), working).sum(axis=-2)
    return long_run_values(ratio(time @ working, time.sum(axis=-1)), ratio(events, hours))
