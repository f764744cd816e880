"""The one estimator that is applied alike to a record and to each simulated trajectory."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, stretches
from windrel.core.names import CONDITION_KEYS, CONDITIONINGS
from windrel.core.states import GAP
from windrel.models.simulation.compiled import compiled, compiled_index, i64, inlined, u64
from windrel.models.simulation.vectors import ADD_LANES, add_bytes

PREVIOUS_DURATIONS = 3
BACKWARD_TIMES = 4
_REACHING, _AVAILABLE, _AT_RISK, _SWITCHED = range(4)


class Score(NamedTuple):
    """Counts by condition. The first two have spare columns at their end.

    They are of the origins that have a whole horizon before them, which nearly all have.
    """

    available: Array  # [c, h - 1]: origins that work at lead h
    switch: Array  # [c, h]: origins whose first failure or repair is at lead h; later ones beyond
    occupancy: Array  # steps in each state
    met: Array  # whether a row was counted in; most never are
    near_gap: Array  # [c, what, h]: of the other origins, those reaching lead h, and so on


def conditions(size: int) -> pd.DataFrame:
    """Every condition, in the order of the scorer's rows. Keys that are not used are null."""
    state, previous, duration = np.indices((size, size, PREVIOUS_DURATIONS)).reshape(3, -1)
    second = {"state": state, "previous_state": previous, "previous_duration": duration + 1}
    state, index, backward = np.indices((size, size, BACKWARD_TIMES)).reshape(3, -1)
    parts = (
        {"state": np.arange(size)},
        second,
        {"state": state, "index": index, "backward": backward},
    )
    table = pd.concat(
        [pd.DataFrame(p).assign(conditioning=c) for c, p in zip(CONDITIONINGS, parts, strict=True)],
        ignore_index=True,
    )
    return table.astype(dict.fromkeys(CONDITION_KEYS, "Int64"))[["conditioning", *CONDITION_KEYS]]


class Scorer:
    """Scores sequences that have the valid steps of one record, cut where its gaps are."""

    def __init__(self, states: Array, working: Array, horizon: int, memory: int) -> None:
        self.working = working
        self.horizon = horizon
        self.memory = memory
        self.bounds = np.append(0, np.cumsum(stretches(states != GAP)[1]))
        self.conditions = conditions(len(working))
        self.up = working[self.conditions.state.to_numpy(int)]
        self._width = math.ceil((horizon + BACKWARD_TIMES - 1) / ADD_LANES) * ADD_LANES
        steps = int(self.bounds[-1])
        self._scratch = (
            np.zeros(steps + self._width, np.uint8),
            *np.zeros((2, steps + 2), "i4"),
            np.zeros((2 * steps, 3), "i4"),
        )

    def __call__(self, valid_states: Array) -> Score:
        rows = len(self.conditions)
        score = Score(
            np.zeros((rows, self._width), np.int32),
            np.zeros((rows, self.horizon + BACKWARD_TIMES + 1), np.int32),
            np.zeros(len(self.working), np.int64),
            np.zeros(rows, bool),
            np.zeros((rows, 4, self.horizon + 1), np.int32),
        )
        flags = self.working.astype(np.uint8)
        _score(valid_states, self.bounds, flags, self.horizon, self.memory, score, *self._scratch)
        return score

    def curves(self, score: Score, rows: Array) -> tuple[Array, Array]:
        """Origins by condition, and shares over (condition, kind, lead); NaN without origins.

        An origin counts at each lead up to its next gap, since gaps tend to follow calms. Kind 0
        is availability. Kind 1 is reliability from a working state and maintainability from a
        failure state, by the product of Kaplan and Meier.
        """
        origins = np.empty(len(rows), np.int64)
        curves = np.empty((len(rows), 2, self.horizon + 1))
        _shares(origins, curves, score, rows, self.up)
        return origins, curves


@compiled
def _shares(origins: Array, curves: Array, score: Score, rows: Array, up: Array) -> None:
    near_gap = score.near_gap
    for at, row in enumerate(rows):
        whole = score.switch[row].sum()
        origins[at] = whole + near_gap[row, _REACHING, 1]
        curves[at, :, 0] = up[row] if origins[at] else np.nan
        unswitched = whole
        survival = 1.0
        for lead in range(1, curves.shape[2]):
            reaching = whole + near_gap[row, _REACHING, lead]
            available = score.available[row, lead - 1] + near_gap[row, _AVAILABLE, lead]
            curves[at, 0, lead] = available / reaching
            at_risk = unswitched + near_gap[row, _AT_RISK, lead]
            if survival > 0:  # and with none at risk it becomes unknown
                survival *= 1 - (score.switch[row, lead] + near_gap[row, _SWITCHED, lead]) / at_risk
            unswitched -= score.switch[row, lead]
            curves[at, 1, lead] = survival if up[row] else 1 - survival


@inlined
def _list(found: Array, at: int, row: int, start: int, wait: int) -> int:
    found[u64(at), 0] = row
    found[u64(at), 1] = start
    found[u64(at), 2] = wait
    return at + 1


@inlined
def _count(score: Score, up: Array, row: int, start: int, wait: int) -> None:
    available, switch, _, met, _ = score
    met[u64(row)] = True
    switch[u64(row), u64(min(wait, switch.shape[1] - 1))] += 1
    width = available.shape[1]
    for lead in range(0, width, ADD_LANES):
        add_bytes(available, row * width + lead, up, start + 1 + lead)


@inlined
def _count_near_gap(score: Score, up: Array, row: int, origin: int, wait: int, end: int) -> None:
    counts = score.near_gap
    for lead in range(1, min(end - origin, counts.shape[2])):
        counts[row, _REACHING, lead] += 1
        counts[row, _AVAILABLE, lead] += up[origin + lead]
        counts[row, _AT_RISK, lead] += lead <= wait
        counts[row, _SWITCHED, lead] += lead == wait


@inlined
def _find_runs(
    states: Array, begin: int, end: int, working: Array, up: Array, starts: Array, switches: Array
) -> int:
    """Note where each run, and each spell of work or failure, starts. Returns the runs' number.

    Both loops write first and advance after, since a branch would often be guessed wrong.
    """
    count = 0
    last = np.int8(GAP)
    for step in range(begin, end):
        state = states[u64(step)]
        starts[u64(count)] = step
        count += state != last
        last = state
        up[u64(step)] = working[u64(state)]
    starts[count] = end
    spells = 0
    side = up[begin]
    for run in range(count):
        start = starts[u64(run)]
        switches[u64(spells)] = start
        spells += up[u64(start)] != side
        side = up[u64(start)]
    switches[spells] = end
    return count


@inlined
def _spread_backward_times(counts: Array, met: Array, first: int) -> None:
    """Turn counts by the last backward time reached, with leads from the entry, into counts for
    each backward time, with leads from there."""
    for group in range(first, len(counts), BACKWARD_TIMES):
        if not met[group : group + BACKWARD_TIMES].any():
            continue
        for backward in range(BACKWARD_TIMES - 2, -1, -1):
            for lead in range(counts.shape[1]):
                counts[group + backward, lead] += counts[group + backward + 1, lead]
        for backward in range(1, BACKWARD_TIMES):
            for lead in range(counts.shape[1]):
                inside = lead + backward < counts.shape[1]
                row = group + backward
                counts[row, lead] = counts[row, lead + backward] if inside else 0


@inlined
def _complete(score: Score, size: int, first_indexed: int) -> None:
    for counts in (score.available, score.switch):
        _spread_backward_times(counts, score.met, first_indexed)
        for row in range(size, first_indexed):  # an entry was counted once, in its finest row
            state = (row - size) // (size * PREVIOUS_DURATIONS)
            if score.met[row]:
                for lead in range(counts.shape[1]):
                    counts[u64(state), u64(lead)] += counts[u64(row), u64(lead)]


@inlined
def _count_entry_near_gap(
    score: Score, up: Array, state: int, second: int, start: int, wait: int, end: int
) -> None:
    """`second` is the entry's row under that conditioning, or -1 if it has none."""
    _count_near_gap(score, up, state, start, wait, end)
    if second >= 0:
        _count_near_gap(score, up, second, start, wait, end)


@compiled
def _score(
    states: Array,
    bounds: Array,
    working: Array,
    horizon: int,
    memory: int,
    score: Score,
    up: Array,
    starts: Array,
    switches: Array,
    found: Array,
) -> None:
    """All origins are listed in `found` and then counted: in one loop, each count would wait for
    the division that gives its row."""
    size = len(working)
    listed = 0
    first_indexed = size + size * size * PREVIOUS_DURATIONS
    for stretch in range(len(bounds) - 1):
        begin = bounds[stretch]
        end = bounds[stretch + 1]
        weighted = elapsed = spell = previous = before = 0
        for run in range(_find_runs(states, begin, end, working, up, starts, switches)):
            start = i64(starts[u64(run)])
            state = i64(states[u64(start)])
            duration = starts[u64(run + 1)] - start
            score.occupancy[u64(state)] += duration
            if run == 0:  # its entry was not seen
                continue
            spell += switches[u64(spell)] <= start
            wait = switches[u64(spell)] - start
            stay = min(duration, BACKWARD_TIMES)
            is_near_gap = start + stay + horizon > end
            second = size + (state * size + previous) * PREVIOUS_DURATIONS + before - 1
            # The entry goes to its `second` row if the run before took 1 to 3 steps, and else to
            # its state's. A mask of all ones chooses, since an `if` here is often guessed wrong.
            unused = (before - 1 >> 63) | (PREVIOUS_DURATIONS - before >> 63)
            if is_near_gap:
                _count_entry_near_gap(score, up, state, second | unused, start, wait, end)
            else:
                listed = _list(found, listed, (second & ~unused) | (state & unused), start, wait)
            if run > memory + 1:
                index = compiled_index(weighted, elapsed)
                row = first_indexed + (state * size + index) * BACKWARD_TIMES
                if is_near_gap:
                    for back in range(stay):
                        _count_near_gap(score, up, row + back, start + back, wait - back, end)
                else:
                    listed = _list(found, listed, row + stay - 1, start, wait)
                leaving = starts[u64(run - memory - 1)]
                length = starts[u64(run - memory)] - leaving
                weighted -= states[u64(leaving)] * length
                elapsed -= length
            weighted += state * duration
            elapsed += duration
            previous = state
            before = duration
    for at in range(listed):
        _count(score, up, found[at, 0], found[at, 1], found[at, 2])
    _complete(score, size, first_indexed)
