"""The compiled simulator of the seasonal model, which goes step by step with the calendar."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from scipy.special import expit

from windrel.arrays import Array
from windrel.compiled import compiled, inlined, next_uniform, start_stream, u64
from windrel.models import seasonal_terms as terms
from windrel.models.origins import Origins
from windrel.models.seasonal import FALL, FAR_RISE, RISE, SeasonalLaw
from windrel.models.seasonal_terms import (
    AGES,
    CELLS,
    DEPTH,
    PREVIOUS_DURATIONS,
    RECENT,
    RING,
    recent_past,
)
from windrel.vectors import DOT_LANES, dot

# The logistic function is read from a table, at logits 1/64 apart: exp() would double the time.
_RESOLUTION, _REACH = 64, 16
# Whether a step ends a sojourn is too hard for the processor to guess. So many paths advance
# together, without a branch, and those that move are then handled as a list.
_LANES = 32
_LANE = np.dtype(
    [(name, "i8") for name in ("state", "backward", "newest", "known", "clock")]
    + [(name, "i8") for name in ("falls", "following")]
    + [(name, "i8") for name in ("by_sojourn", "by_calendar")]  # its rows in the two tables
    + [("weighted", "i8", RING), ("elapsed", "i8", RING), ("slope", "f4", DOT_LANES)]
)


class Tables(NamedTuple):
    """The logits of a law in three parts, flattened, with the four questions varying fastest."""

    sojourn: Array  # by (state, trend, previous duration, backward time)
    calendar: Array  # by (state, trend, cell)
    recent: Array  # by (state, feature): the four lasting slopes, then the four fading ones
    fade: Array
    longer: Array  # [2 x state + falls, d]: the chance that a far jump is longer than d states
    logistic: Array


class SeasonalSampler:
    """Draws paths from a seasonal law."""

    def __init__(self, law: SeasonalLaw) -> None:
        sojourn, calendar = terms.sojourn_terms()[0], terms.calendar_terms()[0]
        cuts = np.cumsum([sojourn.shape[-1], calendar.shape[-1], RECENT])
        by_sojourn, by_calendar, lasting, fading = np.split(law.coefficients, cuts, axis=-1)
        parts = (
            np.einsum("tpaf,qsf->stpaq", sojourn, by_sojourn) + law.offset.T[:, None, None, None],
            np.einsum("tcf,qsf->stcq", calendar, by_calendar),
            np.concatenate([lasting, fading]).transpose(1, 2, 0),
            terms.FADE,
        )
        logistic = expit(np.linspace(-_REACH, _REACH, 2 * _REACH * _RESOLUTION + 1))
        logistic[0], logistic[-1] = 0, 1
        longer = np.zeros((2 * law.size, law.size + 1))
        for state, far in enumerate(law.far):
            for falls, outward in enumerate((far[state + 1 :], far[:state][::-1])):
                longer[2 * state + falls, : len(outward)] = np.cumsum(outward[::-1])[::-1]
        single = [part.astype(np.float32).ravel() for part in parts]
        self.tables = Tables(single[0], single[1], single[2], single[3], longer, logistic)

    def paths(
        self,
        origins: Origins,
        repeats: int,
        steps: int,
        key: Any,
        first_stream: int,
        skip: int,
        cells: Array,
    ) -> Array:
        """As KernelSampler.paths; `cells` is the calendar that the origins' positions refer to."""
        if origins.position.max(initial=0) + skip + steps > len(cells):
            raise IndexError("The calendar ends before the paths do.")
        out = np.empty((len(origins.state) * repeats, steps), np.int8)
        scratch = (np.zeros(_LANES, _LANE), np.zeros((_LANES, 4), "u8"))
        _draw_paths(out, self.tables, origins, repeats, key, first_stream, skip, cells, *scratch)
        return out


@inlined
def _chance(tables: Tables, lane: Any, question: int, backward: int, cell: int) -> Any:
    age = min(backward, AGES - 1)
    logit = (
        tables.sojourn[u64((lane.by_sojourn + age) * 4 + question)]
        + tables.calendar[u64((lane.by_calendar + cell) * 4 + question)]
        + (lane.slope[u64(question)] + lane.slope[u64(question + 4)] * tables.fade[u64(age)])
    )
    slot = np.int64(logit * np.float32(_RESOLUTION) + np.float32(_REACH * _RESOLUTION + 0.5))
    return tables.logistic[u64(min(max(slot, 0), 2 * _REACH * _RESOLUTION))]


@inlined
def _take(bits: Any) -> tuple[Any, Any]:
    """The position of the lowest set bit, and the other bits."""
    return u64(trailing_zeros(bits)), bits & (bits - u64(1))


@inlined
def _remember(lane: Any, state: int, duration: int) -> None:
    last, newest = u64(lane.newest) % u64(RING), u64(lane.newest + 1) % u64(RING)
    lane.weighted[newest] = lane.weighted[last] + state * duration
    lane.elapsed[newest] = lane.elapsed[last] + duration
    lane.newest += 1
    lane.known += duration > 0


@inlined
def _enter(tables: Tables, lane: Any, state: int, previous: int, duration: int) -> None:
    """Work out all that stays fixed during a sojourn."""
    past = recent_past(state, previous, lane.weighted, lane.elapsed, lane.newest, lane.known)
    dot(lane.slope, tables.recent, state * RECENT * DOT_LANES, past)
    row = state * 3 + (2 * (state > previous) if duration else 1)
    lane.by_sojourn = (row * (PREVIOUS_DURATIONS + 1) + min(duration, PREVIOUS_DURATIONS)) * AGES
    lane.by_calendar = row * CELLS
    lane.state = state


@compiled
def _draw_paths(
    out: Array,
    tables: Tables,
    origins: Origins,
    repeats: int,
    key: Any,
    first_stream: int,
    skip: int,
    cells: Array,
    lanes: Array,
    streams: Array,
) -> None:
    for first in range(0, len(out), _LANES):
        used = min(_LANES, len(out) - first)
        for number in range(used):
            lane, at = lanes[number], (first + number) // repeats
            start_stream(streams, number, key, first_stream + first + number)
            lane.newest = lane.known = 0
            for slot in range(DEPTH):
                previous, duration = origins.past_state[at, slot], origins.past_duration[at, slot]
                _remember(lane, previous, duration)
            _enter(tables, lane, origins.state[at], previous, duration)
            lane.backward, lane.clock = origins.backward[at], origins.position[at] + skip

        for time in range(-skip, out.shape[1]):
            movers = u64(0)  # one bit a lane
            for number in range(used):
                lane = lanes[u64(number)]
                cell, backward = cells[u64(lane.clock + time)], lane.backward
                up = _chance(tables, lane, RISE, backward, cell)
                down = _chance(tables, lane, FALL, backward, cell)
                out[u64(first + number), u64(max(time, 0))] = lane.state
                uniform = next_uniform(streams, number)
                lane.backward, lane.falls = backward + 1, uniform >= up
                movers |= u64(uniform < up + (1 - up) * down) << u64(number)
            waiting = movers
            while waiting:
                number, waiting = _take(waiting)
                lane = lanes[number]
                cell = cells[u64(lane.clock + time)]
                further = _chance(tables, lane, FAR_RISE + lane.falls, lane.backward - 1, cell)
                uniform, row = next_uniform(streams, number), u64(lane.state * 2 + lane.falls)
                distance, beyond = 1 + (uniform < further), u64(2)
                while uniform < further * tables.longer[row, beyond]:
                    distance, beyond = distance + 1, beyond + u64(1)
                lane.following = lane.state + distance * (1 - 2 * lane.falls)
            while movers:
                number, movers = _take(movers)
                lane = lanes[number]
                _remember(lane, lane.state, lane.backward)
                _enter(tables, lane, lane.following, lane.state, lane.backward)
                lane.backward = 0
