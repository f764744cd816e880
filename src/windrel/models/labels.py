"""A series of labels as a chain of states."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.chain import Chain
from windrel.core.errors import InputError, NoModelError, listing
from windrel.core.series import regular
from windrel.core.states import StateSpace
from windrel.models.support import communicating_set


def labelled_chain(
    labels: pd.Series, working: Iterable[Hashable], step: str | None
) -> tuple[Chain, list[Any]]:
    """The chain, and the label of each state. With a `step`, each label holds until the next."""
    if not isinstance(labels, pd.Series) or not isinstance(labels.index, pd.DatetimeIndex):
        raise InputError("`labels` must be a pandas Series with a DatetimeIndex.")
    codes, found = pd.factorize(labels, sort=True)
    names = [name if isinstance(name, str | int | float) else str(name) for name in found.tolist()]
    if not 2 <= len(names) <= limits.STATES:
        raise InputError(
            f"`labels` has {len(names):,} different labels, and a model takes 2 to "
            f"{limits.STATES}. Merge those that mean the same."
        )
    working = [working] if isinstance(working, str) else list(working)
    up = np.asarray(found.isin(working))
    if up.sum() < len(set(working)) or up.all() or not up.any():
        raise InputError(
            "`working` must list some, but not all, of the labels: "
            f"{listing(map(repr, names), 64)}."
        )
    numbers = pd.Series(np.where(codes < 0, np.nan, codes), labels.index)
    if step:
        numbers = _held(numbers, step)
    try:
        numbers = regular(numbers)
    except InputError as error:
        raise InputError(
            f"{str(error).replace('`speed`', '`labels`')} For a log of changes, give `step`."
        ) from None
    space = StateSpace(1, len(names), cut_in=1, cut_out=None)
    space.working = up
    chain = Chain.of(numbers, space)
    if not (connected := communicating_set(chain.counts))[up].any() or not connected[~up].any():
        raise NoModelError(
            "The labels never go from working to not working and back, so no model was fitted. "
            "For a log of changes, give `step`."
        )
    return chain, names


def _held(numbers: pd.Series, step: str) -> pd.Series:
    numbers = numbers.sort_index(kind="stable")
    width = None
    with suppress(ValueError):
        width = pd.Timedelta(step)
    if not width or not 0 < (numbers.index[-1] - numbers.index[0]) / width < limits.GRID_STEPS:
        raise InputError(
            f"`step` must be a time such as '10min' that gives at most {limits.GRID_STEPS:,} steps."
        )
    times = pd.date_range(numbers.index[0], numbers.index[-1], freq=width)
    return numbers[~numbers.index.duplicated(keep="last")].reindex(times, method="ffill")
