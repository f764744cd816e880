"""The compiled simulator of a kernel: one random number and one table look-up per sojourn."""

from typing import Any, NamedTuple

import numpy as np

from windrel.core.arrays import Array
from windrel.core.limits import MEMORY
from windrel.models.semi_markov.kernel import Kernel, context_key
from windrel.models.semi_markov.origins import Origins
from windrel.models.simulation.compiled import (
    compiled,
    compiled_index,
    compiled_weight,
    i64,
    inlined,
    u64,
)
from windrel.models.simulation.streams import (
    TOGETHER,
    advance,
    drawn,
    new_streams,
    next_uniform,
    start_stream,
)
from windrel.models.simulation.vectors import FILL_LANES, fill

# An outcome is one 64-bit word: duration, next state, and the address of the next alias table.
# _LONGER is added to the duration of a sojourn that goes on into a geometric tail, which is then
# walked step by step; its word holds the law's number in place of an address.
_STATE_SHIFT = 26
_ADDRESS_SHIFT = 32
_DURATION_MASK = 2**_STATE_SHIFT - 1
_LONGER = 2 ** (_STATE_SHIFT - 1)
_WIDTH_BITS = 6  # an address is the table's offset, above the logarithm of its size
# Each look-up waits for the one before it, so several paths advance in turn to fill the wait.
_LANES = TOGETHER
_RING = MEMORY + 2  # a power of two
_LANE = np.dtype(
    [("word", "u8")]
    + [(name, "i8") for name in ("begin", "time", "state", "weighted", "unknown")]
    # At the end of each recent sojourn: the time, and the running sum of state x duration.
    + [("times", "i8", _RING), ("sums", "i8", _RING)]
)


class Tables(NamedTuple):
    """A kernel laid out for sampling."""

    alias: Array  # per slot: threshold, outcome below it, outcome above it
    address: Array  # by (state, key)
    first_row: Array
    cumulative: Array  # hazards summed over next states
    cap: int  # of the previous duration; 0 if the context has none
    window: int  # sojourns in the index; 0 without one
    forgetting: float


class KernelSampler:
    """Draws paths from a kernel, with Walker's alias method over (next state, duration)."""

    def __init__(self, kernel: Kernel) -> None:
        laws = [self._outcomes(kernel, law) for law in range(len(kernel.law_state))]
        bits = np.array([(len(chance) - 1).bit_length() for chance, _, _ in laws])
        offset = np.append(0, np.cumsum(2**bits))
        address = (offset[:-1] << _WIDTH_BITS | bits)[kernel.law_of]
        alias = np.zeros((offset[-1], 3), np.uint64)
        for law, (chance, state, duration) in enumerate(laws):
            before = np.full_like(state, kernel.law_state[law])
            key = context_key(kernel.model, kernel.cap, before, duration, np.full_like(state, -1))
            target = np.where(duration >= _LONGER, law, address[state, key])
            words = duration | state << _STATE_SHIFT | target << _ADDRESS_SHIFT
            _fill_alias(alias[offset[law] : offset[law + 1]], chance, words.astype(np.uint64))
        cumulative = np.cumsum(kernel.hazard, axis=1)
        certain = kernel.stay == 0
        cumulative[certain] /= cumulative[certain, -1:]
        self.tables = Tables(
            alias.ravel(),
            address.astype(np.uint64),
            kernel.first_row,
            cumulative,
            kernel.cap * (kernel.model == "second_order"),
            kernel.depth if kernel.model == "indexed" else 0,
            float(kernel.forgetting),
        )
        self.kernel = kernel

    @staticmethod
    def _outcomes(kernel: Kernel, law: int) -> tuple[Array, Array, Array]:
        durations = kernel.reach(law, remainder=1e-3, most=1_000)
        q, longer = kernel.outcomes(law, durations)
        step, state = np.nonzero(q)
        chance = np.append(q[step, state], longer)
        used = chance > 0
        duration = np.append(step + 1, _LONGER + durations)
        return chance[used], np.append(state, 0)[used], duration[used]

    def paths(
        self,
        origins: Origins,
        repeats: int,
        steps: int,
        key: Any,
        first_stream: int,
        skip: int,
        _: None,
    ) -> Array:
        """`repeats` paths from each origin, each on its own stream, less the first `skip` steps."""
        out = np.empty((len(origins.state) * repeats, steps), np.int8)
        laws = self.kernel.laws(origins)
        scratch = (np.zeros(_LANES, _LANE), new_streams())
        _draw_paths(out, self.tables, origins, laws, repeats, key, first_stream, skip, *scratch)
        return out


def _fill_alias(table: Array, chance: Array, words: Array) -> None:
    """Vose's construction; slots beyond the outcomes have no weight of their own."""
    slots = len(table)
    weight = (chance * slots / chance.sum()).tolist() + [0.0] * (slots - len(chance))
    light = [slot for slot in range(slots) if weight[slot] < 1]
    heavy = [slot for slot in range(slots) if weight[slot] >= 1]
    own = np.minimum(np.arange(slots), len(words) - 1)
    other = own.tolist()
    while light and heavy:
        slot = light.pop()
        donor = heavy[-1]
        other[slot] = donor
        weight[donor] -= 1 - weight[slot]
        if weight[donor] < 1:
            light.append(heavy.pop())
    table[:, 0] = np.rint(np.array(weight) * 2.0**32)
    table[:, 1] = words[own]
    table[:, 2] = words[other]


@inlined
def _walk(
    tables: Tables, streams: Array, number: int, law: int, lasted: int, longest: int
) -> tuple[int, int]:
    """Carry on a sojourn that has survived `lasted` chances to end: next state and duration."""
    while lasted < longest:
        row = min(tables.first_row[law] + lasted, tables.first_row[law + 1] - 1)
        lasted += 1
        uniform = next_uniform(streams, number)
        if uniform < tables.cumulative[row, -1]:
            state = 0
            while uniform >= tables.cumulative[row, state]:
                state += 1
            return state, lasted
    return 0, lasted


@inlined
def _begin(lane: Any, origins: Origins, at: int, law: int, window: int, skip: int) -> None:
    """Load an origin. Its sojourn is already under way, like one in a geometric tail."""
    lane.state = origins.state[at]
    lane.time = -skip - origins.backward[at]
    lane.word = origins.backward[at] | _LONGER | law << _ADDRESS_SHIFT
    time = lane.time
    weighted = 0
    lane.weighted = lane.unknown = 0
    for back in range(1, window + 1):
        lane.times[_RING - back] = time
        lane.sums[_RING - back] = weighted
        duration = origins.past_duration[at, window - back]
        time = time - duration
        weighted = weighted - origins.past_state[at, window - back] * duration
        lane.unknown += duration == 0


@inlined
def _index_key(lane: Any, window: int, turn: int, weight: int, forgetting: float) -> Any:
    """Add the sojourn that ends at lane.time to the index, and return the next sojourn's key."""
    newest = u64(turn) % u64(_RING)
    oldest = u64(turn - window) % u64(_RING)
    time = lane.time
    weighted = lane.weighted + weight
    lane.times[newest] = time
    lane.sums[newest] = weighted
    lane.weighted = weighted
    if turn + 1 < lane.unknown:
        return 0
    if forgetting < 1:
        faded = total = 0.0
        for back in range(window):
            end = u64(turn - back) % u64(_RING)
            start = u64(turn - back - 1) % u64(_RING)
            duration = lane.times[end] - lane.times[start]
            share = compiled_weight(float(duration), float(time - lane.times[end]), forgetting)
            faded = faded + share * (lane.sums[end] - lane.sums[start]) / duration
            total = total + share
        return compiled_index(faded, total) + 1
    return compiled_index(weighted - lane.sums[oldest], time - lane.times[oldest]) + 1


@compiled
def _draw_paths(
    out: Array,
    tables: Tables,
    origins: Origins,
    laws: Array,
    repeats: int,
    key: Any,
    first_stream: int,
    skip: int,
    lanes: Array,
    streams: Array,
) -> None:
    alias = tables.alias
    window = tables.window
    steps = out.shape[1]
    room = u64(max(steps - FILL_LANES, 0))
    for first in range(0, len(out), _LANES):
        running = used = min(_LANES, len(out) - first)
        for number in range(used):
            at = (first + number) // repeats
            start_stream(streams, number, key, first_stream + first + number)
            _begin(lanes[number], origins, at, laws[at], window, skip)
            lanes[number].begin = (first + number) * steps
        turn = 0
        while running:
            advance(streams, 0)
            for number in range(used):
                lane = lanes[u64(number)]
                time = lane.time
                state = lane.state
                word = lane.word
                duration = i64(word & u64(_DURATION_MASK))
                following = i64((word & u64(2**_ADDRESS_SHIFT - 1)) >> u64(_STATE_SHIFT))
                address = word >> u64(_ADDRESS_SHIFT)
                if u64(time) < room and duration <= FILL_LANES:
                    fill(out, lane.begin + time, state)  # the next sojourn overwrites the excess
                elif time >= steps:
                    continue
                else:
                    if duration >= _LONGER:
                        following, duration = _walk(
                            tables, streams, number, i64(address), duration - _LONGER, steps - time
                        )
                        context = state * tables.cap + min(duration, tables.cap)
                        address = tables.address[following, context]
                    for step in range(max(time, 0), min(time + duration, steps)):
                        out[u64(first + number), u64(step)] = state
                    running -= time + duration >= steps

                lane.time = time + duration
                lane.state = following
                if window:
                    context = _index_key(lane, window, turn, state * duration, tables.forgetting)
                    address = tables.address[u64(following), u64(context)]
                bits = drawn(streams, number)
                width = (u64(1) << (address & u64(2**_WIDTH_BITS - 1))) - u64(1)
                slot = ((address >> u64(_WIDTH_BITS)) + ((bits >> u64(32)) & width)) * u64(3)
                lane.word = alias[slot + u64(1) + u64((bits & u64(2**32 - 1)) >= alias[slot])]
            turn += 1
