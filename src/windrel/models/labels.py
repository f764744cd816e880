"""The labels of any system, in one trajectory or in several, as numbered states."""

from collections.abc import Hashable, Iterable, Iterator
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windrel.core import limits
from windrel.core.arrays import Array
from windrel.core.errors import InputError, NoModelError, listing, warn
from windrel.core.states import GAP

_SEQUENCES = (list, tuple, np.ndarray, pd.Series, pd.Index, pd.Categorical)


class Labelled(NamedTuple):
    """Each state's label, which states work, and each trajectory's states, with -1 for gaps."""

    names: list[Any]
    working: Array
    trajectories: list[pd.Series]


def trajectories_in(given: Any, argument: str) -> list[pd.Series]:
    """One Series for each trajectory."""
    if isinstance(given, Iterator):
        given = list(given)
    if not isinstance(given, _SEQUENCES) or np.ndim(given[:0]) > 2:
        raise InputError(
            f"`{argument}` must be a Series or a list of labels, or a list of those, not "
            f"{type(given).__name__}. Of a DataFrame, give its column of labels."
        )
    parts = [given]
    if isinstance(given, list | tuple | np.ndarray) and len(given):
        kinds = {issubclass(kind, _SEQUENCES) for kind in set(map(type, given))}
        if kinds == {True, False}:
            raise InputError(f"`{argument}` mixes labels with trajectories. Put each in a list.")
        if True in kinds:
            parts = list(given)
    if not all(len(part) for part in parts):
        raise InputError(f"`{argument}` is empty, or has an empty trajectory. Give some labels.")
    return [part if isinstance(part, pd.Series) else pd.Series(part) for part in parts]


def labelled(trajectories: list[pd.Series], working: Iterable[Hashable]) -> Labelled:
    """The states are numbered in the sorted order of the labels, or in that of a categorical."""
    try:
        codes, found = pd.factorize(pd.concat(trajectories, ignore_index=True), sort=True)
    except TypeError:
        raise InputError("Each label must be a word or a number, and not a list.") from None
    names = [_plain(name) for name in found.tolist()]
    if not 2 <= len(names) <= limits.STATES:
        advice = "Merge those that mean the same." if names[1:] else "Give a longer history."
        raise InputError(
            f"There are {len(names):,} different labels, and a model takes 2 to {limits.STATES}. "
            + advice
        )
    return Labelled(names, _working_flags(names, working), _split(codes, trajectories))


def numbered(trajectories: list[pd.Series], names: list[Any]) -> list[pd.Series]:
    """As the states of a model that has these labels."""
    codes, found = pd.factorize(pd.concat(trajectories, ignore_index=True))
    plain = [_plain(name) for name in found.tolist()]
    if unknown := [name for name in plain if name not in names]:
        raise InputError(
            f"The model has no label {listing(map(repr, unknown), 5)}. It was fitted to "
            f"{listing(map(repr, names), 64)}."
        )
    return _split(np.array([*map(names.index, plain), GAP])[codes], trajectories)


def number_of(state: Any, names: list[Any] | None) -> Any:
    """A number is the position of a state, and text is its label: "1" stands for the label 1."""
    if not names:
        return state
    if isinstance(state, str):
        written = [str(name) for name in names]
        if state not in written:
            raise InputError(f"{state!r} is none of the labels: {listing(names, 64)}.")
        return names.index(state) if state in names else written.index(state)
    if isinstance(state, Integral) and state in names and names.index(state) != state:
        meant = f"the label {names[int(state)]!r}" if 0 <= int(state) < len(names) else "no state"
        warn(
            f'A number is the position of a state, from 0, so {state} is {meant}. Write "{state}" '
            f"for the label {state}."
        )
    return state


def check_moves(moves: Array, seen: Array, states: Labelled) -> None:
    """From the numbers of moves between states. Warns of each state that is `seen` and absorbs."""
    crosses = states.working[:, None] != states.working
    if not moves[crosses].any():
        raise NoModelError(
            "The labels never go from working to not working, nor back, within one trajectory, so "
            "no model was fitted. Check `working`, or give a longer history."
        )
    absorbs = seen & (moves.sum(axis=1) == moves.diagonal())
    if absorbs.any():
        names = listing(repr(states.names[state]) for state in np.flatnonzero(absorbs))
        warn(f"These states are never left, so they absorb: {names}.")


def null_where_never(hours: Array, names: list[Any], states: Array) -> Array:
    """A history cannot show that a switch never comes, but only that none was seen."""
    is_endless = np.isinf(hours)
    if is_endless.any():
        warn(
            f"From {listing(repr(names[state]) for state in states[is_endless])} the next failure "
            "or repair may never come, since a state absorbs. Its mean time is null."
        )
    return np.where(is_endless, np.nan, hours)


def _plain(name: Any) -> Any:
    """As JSON can hold it."""
    return name if isinstance(name, str | int | float) else str(name)


def _split(codes: Array, trajectories: list[pd.Series]) -> list[pd.Series]:
    pieces = np.split(codes.astype(np.int8), np.cumsum([len(each) for each in trajectories])[:-1])
    return [pd.Series(piece, each.index) for piece, each in zip(pieces, trajectories, strict=True)]


def _working_flags(names: list[Any], working: Any) -> Array:
    is_one = isinstance(working, str) or not isinstance(working, Iterable)
    wanted = [working] if is_one else list(working)
    wanted = [_plain(name.item() if isinstance(name, np.generic) else name) for name in wanted]
    flags = np.array([name in wanted for name in names])
    unknown = [name for name in wanted if name not in names]
    if unknown or flags.all() or not flags.any():
        cause = f"The label {unknown[0]!r} never occurs. " if unknown else ""
        raise InputError(
            f"{cause}`working` must list some, but not all, of the labels: "
            f"{listing(map(repr, names), 64)}."
        )
    return flags
