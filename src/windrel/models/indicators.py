"""The reliability indicators that every model shares."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from windrel.core.arrays import Array, ratio
from windrel.core.errors import InputError
from windrel.core.indicators import CURVES, LONG_RUN, completed


def flows(moves: Array, source: Array, working: Array) -> Array:
    """Split moves[..., row, j] out of state source[row] into failures, repairs and the rest.

    The result has a last axis of three: rocof, rocor and roi.
    """
    here = working[source][:, None]
    there = working[None, :]
    inside = (here == there) & (source[:, None] != np.arange(len(working)))
    kinds = (here & ~there, ~here & there, inside)
    return np.stack([(moves * kind).sum(axis=-1) for kind in kinds], axis=-1)


def all_curves(solved: Mapping[str, Array]) -> dict[str, Array]:
    """Every curve, from the three probabilities and the three flows that a model solves."""
    return completed(solved, CURVES)


def named_flows(flow: Array) -> dict[str, Array]:
    """From the last axis of what `flows` gives."""
    rocof, rocor, roi = np.moveaxis(flow, -1, 0)
    return {"rocof": rocof, "rocor": rocor, "roi": roi}


def long_run_values(availability: Array, flow: Array) -> dict[str, Array]:
    """The long-run indicators from the share of time working and the three flows per hour."""
    return completed({"availability": availability} | named_flows(flow), LONG_RUN)


def observed_long_run(
    counts: Array, time: Array, working: Array, step_h: float
) -> dict[str, Array]:
    """A record's own figures, from its transition counts and its steps in each state."""
    hours = counts.sum(axis=(-2, -1))[..., None] * step_h
    events = flows(counts, np.arange(len(working)), working).sum(axis=-2)
    return long_run_values(ratio(time @ working, time.sum(axis=-1)), ratio(events, hours))


def reward_rates(rates: ArrayLike, size: int, estimated: Array) -> Array:
    """A user's rates as an array. A state with no estimate may have NaN, and gets 0."""
    with suppress(TypeError, ValueError):
        values = np.array(rates, float)
        if values.shape == (size,) and np.isfinite(values[estimated]).all():
            return np.where(np.isfinite(values), values, 0)
    raise InputError(f"`rates` must be {size} finite numbers: what each state earns in an hour.")
