"""The compiled simulator of the seasonal model, which goes step by step with the calendar."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from windrel.core.arrays import Array
from windrel.models.semi_markov import seasonal_terms as terms
from windrel.models.semi_markov.origins import Origins
from windrel.models.semi_markov.seasonal_law import FALL, FAR_RISE, RISE, SeasonalLaw
from windrel.models.semi_markov.seasonal_terms import (
    AGES,
    CELLS,
    DEPTH,
    PREVIOUS_DURATIONS,
    RECENT,
    RING,
    recent_past,
)
from windrel.models.simulation.compiled import compiled, i64, inlined, u64
from windrel.models.simulation.streams import (
    MOST_LANES,
    TOGETHER,
    advance,
    drawn,
    new_streams,
    next_uniform,
    start_stream,
)
from windrel.models.simulation.vectors import DOT_LANES, dot, slots, trailing_zeros

# The logistic function is read from a table, at logits 1/64 apart: exp() would double the time.
_RESOLUTION = 64
_REACH = 16
_LAST_SLOT = 2 * _REACH * _RESOLUTION
_BITS = 21  # one random word answers a step's three questions, with this many bits for each
# Whether a step ends a sojourn is too hard for the processor to guess. So many paths advance
# together, without a branch, and those that move are then handled as a list.
_LANES = MOST_LANES
_LANE = np.dtype(
    [("slots", "u4", 4), ("slope", "f4", DOT_LANES)]
    + [(name, "i8") for name in ("state", "following", "backward", "newest", "known", "clock")]
    + [(name, "i8") for name in ("by_sojourn", "by_calendar")]  # its rows in the two tables
    + [("weighted", "i8", RING), ("elapsed", "i8", RING)]
)


class Tables(NamedTuple):
    """A law's logits in three parts, flattened with the four questions varying fastest, and
    scaled so that their sum is a slot of `logistic`."""

    sojourn: Array  # by (state, trend, previous duration, backward time)
    calendar: Array  # by (state, trend, cell)
    recent: Array  # by (state, feature): the four lasting slopes, then the four fading ones
    fade: Array
    longer: Array  # [2 x state + falls, d]: the chance that a far jump is longer than d states
    logistic: Array  # chances out of 2 ** _BITS


class SeasonalSampler:
    """Draws paths from a seasonal law."""

    def __init__(self, law: SeasonalLaw) -> None:
        sojourn = terms.sojourn_terms()[0]
        calendar = terms.calendar_terms()[0]
        cuts = np.cumsum([sojourn.shape[-1], calendar.shape[-1], RECENT])
        by_sojourn, by_calendar, lasting, fading = np.split(law.coefficients, cuts, axis=-1)
        offset = law.offset.T[:, None, None, None] + _REACH + 0.5 / _RESOLUTION
        parts = (
            (np.einsum("tpaf,qsf->stpaq", sojourn, by_sojourn) + offset) * _RESOLUTION,
            np.einsum("tcf,qsf->stcq", calendar, by_calendar) * _RESOLUTION,
            np.concatenate([lasting, fading]).transpose(1, 2, 0) * _RESOLUTION,
            terms.FADE,
        )
        # The ends of the table round to never and always.
        logistic = np.rint(expit(np.linspace(-_REACH, _REACH, _LAST_SLOT + 1)) * 2**_BITS).astype(
            np.uint32
        )
        longer = np.zeros((2 * law.size, law.size + 1))
        for state, far in enumerate(law.far):
            for falls, outward in enumerate((far[state + 1 :], far[:state][::-1])):
                longer[2 * state + falls, : len(outward)] = np.cumsum(outward[::-1])[::-1]
        longer = longer.clip(max=1)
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
        scratch = np.zeros(_LANES, _LANE), new_streams()
        _draw_paths(out, self.tables, origins, repeats, key, first_stream, skip, cells, *scratch)
        return out


@inlined
def _answer(tables: Tables, lane: Any, question: int, bits: Any) -> Any:
    """1 for yes and 0 for no, from the lowest of these bits."""
    return u64((bits & u64(2**_BITS - 1)) < tables.logistic[lane.slots[u64(question)]])


@inlined
def _take(bits: Any) -> tuple[Any, Any]:
    """The position of the lowest set bit, and the other bits."""
    return u64(trailing_zeros(bits)), bits & (bits - u64(1))


@inlined
def _remember(lane: Any, state: int, duration: int) -> None:
    last = u64(lane.newest) % u64(RING)
    newest = u64(lane.newest + 1) % u64(RING)
    lane.weighted[newest] = lane.weighted[last] + state * duration
    lane.elapsed[newest] = lane.elapsed[last] + duration
    lane.newest += 1
    lane.known += duration > 0


@inlined
def _enter(tables: Tables, lane: Any, state: int, previous: int, duration: int) -> None:
    """Work out all that stays fixed during a sojourn."""
    if lane.known >= DEPTH:  # the usual case, which a constant makes much shorter
        past = recent_past(state, previous, lane.weighted, lane.elapsed, lane.newest, DEPTH)
    else:
        past = recent_past(state, previous, lane.weighted, lane.elapsed, lane.newest, lane.known)
    dot(lane.slope, tables.recent, state * RECENT * DOT_LANES, past)
    row = state * 3 + (2 * (state > previous) if duration else 1)
    lane.by_sojourn = (row * (PREVIOUS_DURATIONS + 1) + min(duration, PREVIOUS_DURATIONS)) * AGES
    lane.by_calendar = row * CELLS
    lane.state = state


@inlined
def _choose_following(tables: Tables, lane: Any, streams: Array, number: int) -> None:
    bits = drawn(streams, number)
    falls = 1 - i64(_answer(tables, lane, RISE, bits))
    far = i64(_answer(tables, lane, FAR_RISE + falls, bits >> u64(2 * _BITS)))
    # Without a far jump the number is 1 or more, so the loop is skipped and no branch is needed.
    uniform = next_uniform(streams, number) + (1 - far)
    row = u64(lane.state * 2 + falls)
    distance = 1 + far
    while uniform < tables.longer[row, u64(distance)]:
        distance += 1
    lane.following = lane.state + distance * (1 - 2 * falls)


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
    """Fill `out`, over (path, step), with `repeats` paths from each origin.

    Path n draws from the stream `first_stream` + n of the `key`. Its first `skip` steps are
    dropped. `cells` has each step's place in the calendar. `lanes` and `streams` are scratch space.
    """
    for first in range(0, len(out), _LANES):
        used = min(_LANES, len(out) - first)
        for number in range(used):
            lane = lanes[number]
            at = (first + number) // repeats
            start_stream(streams, number, key, first_stream + first + number)
            lane.newest = lane.known = 0
            for slot in range(DEPTH):
                previous = origins.past_state[at, slot]
                duration = origins.past_duration[at, slot]
                _remember(lane, previous, duration)
            _enter(tables, lane, origins.state[at], previous, duration)
            lane.backward = origins.backward[at]
            lane.clock = origins.position[at] + skip

        for time in range(-skip, out.shape[1]):
            for number in range(0, used, TOGETHER):
                advance(streams, number)
            movers = u64(0)  # one bit a lane
            for number in range(used):
                lane = lanes[u64(number)]
                age = min(lane.backward, AGES - 1)
                cell = cells[u64(lane.clock + time)]
                rows = (lane.by_sojourn + age) * 4, (lane.by_calendar + cell) * 4
                fade = tables.fade[u64(age)]
                slots(
                    lane.slots,
                    tables.sojourn,
                    rows[0],
                    tables.calendar,
                    rows[1],
                    lane.slope,
                    fade,
                    _LAST_SLOT,
                )
            for number in range(used):  # apart, so that no look-up waits for its slot
                lane = lanes[u64(number)]
                bits = drawn(streams, number)
                lane.backward += 1
                rises = _answer(tables, lane, RISE, bits)
                falls = _answer(tables, lane, FALL, bits >> u64(_BITS))
                movers |= (rises | falls) << u64(number)
                out[u64(first + number), u64(max(time, 0))] = lane.state
            waiting = movers
            while waiting:
                number, waiting = _take(waiting)
                lane = lanes[number]
                _choose_following(tables, lane, streams, number)
                _remember(lane, lane.state, lane.backward)
            while movers:
                number, movers = _take(movers)
                lane = lanes[number]
                _enter(tables, lane, lane.following, lane.state, lane.backward)
                lane.backward = 0
