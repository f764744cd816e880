"""Exact solutions of the semi-Markov evolution equations.

The pair (context, backward time) is a Markov chain, so the papers' renewal equations
(second-order (7), indexed (18)) become one sparse product per step. The indexed model's context
also holds its last m + 1 sojourns, so its chain is unfolded from the origin as far as needed.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import spsolve

from windrel.core.arrays import Array
from windrel.models.indicators import flows, named_flows
from windrel.models.semi_markov.kernel import Kernel, context_key
from windrel.models.semi_markov.origins import Origins


class Evolution(NamedTuple):
    """Chances over (origin, lead, ...), with leads from 0 to the horizon."""

    state: Array  # of being in each state
    unchanged: Array  # of no failure or repair so far
    flow: Array  # of a failure, a repair or another move in the step after the lead

    def linear_curves(self, working: Array, up: Array, step_h: float) -> dict[str, Array]:
        """The three probabilities and three rates per hour, for origins that work where `up`."""
        stays = self.unchanged.clip(0, 1)
        curves = {
            "availability": (self.state @ working).clip(0, 1),
            "reliability": stays * up[:, None],
            "maintainability": 1 - stays * ~up[:, None],
        }
        return curves | named_flows(self.flow / step_h)


class RowChain:
    """The chain over the rows of a kernel whose context reaches back one sojourn at most."""

    def __init__(self, kernel: Kernel, working: Array) -> None:
        self.kernel = kernel
        rows = np.arange(len(kernel.hazard))
        state = kernel.law_state[kernel.row_law]
        backward = rows - kernel.first_row[kernel.row_law]
        leaving, target = np.nonzero(kernel.hazard)
        key = context_key(kernel.model, kernel.cap, state[leaving], backward[leaving] + 1, target)
        source = np.append(rows, leaving)
        arrival = np.append(
            kernel.row(kernel.row_law, backward + 1), kernel.first_row[kernel.law_of[target, key]]
        )
        chance = np.append(kernel.stay, kernel.hazard[leaving, target])
        same_side = working[state[source]] == working[state[arrival]]
        self.step, self.inside = (
            sparse.csr_array((chance[used], (source[used], arrival[used])), (len(rows),) * 2)
            for used in (chance > 0, (chance > 0) & same_side)
        )
        self.flow = flows(kernel.hazard, state, working)
        self.state = state

    def _rows(self, origins: Origins) -> Array:
        return self.kernel.row(self.kernel.laws(origins), origins.backward)

    def evolve(self, origins: Origins, horizon: int) -> Evolution:
        wanted = self._rows(origins)
        size = self.kernel.size
        free = np.column_stack([np.eye(size)[self.state], self.flow])
        unchanged = np.ones(len(free))
        by_lead = []
        for _ in range(horizon + 1):
            by_lead.append(np.column_stack([free[wanted], unchanged[wanted]]))
            free = self.step @ free
            unchanged = self.inside @ unchanged
        values = np.stack(by_lead, axis=1)
        return Evolution(values[..., :size], values[..., -1], values[..., size:-1])

    def layers(self, origin: Origins, horizon: int) -> list["Layer"]:
        """The same chain at every lead, entered at the origin's row."""
        row = self._rows(origin)
        forward = self.step.T.tocsr()
        return [
            Layer(self.state[row], forward[:, row], self.flow[row]),
            *[Layer(self.state, forward, self.flow)] * horizon,
        ]

    def steps_to_switch(self, origins: Origins) -> Array:
        """Mean steps to the next failure or repair: (I - T) m = 1, infinite if it is not sure."""
        trapped = ~self._leads_to(self.flow[:, :2].sum(axis=1) > 0)
        sure = np.flatnonzero(~self._leads_to(trapped))
        steps = np.full(len(trapped), np.inf)
        if sure.size:
            system = sparse.eye_array(len(sure)) - self.inside[sure][:, sure]
            steps[sure] = spsolve(system.tocsc(), np.ones(len(sure)))
        mean: Array = steps[self._rows(origins)]
        return mean

    def _leads_to(self, goal: Array) -> Array:
        if not goal.any():
            return goal
        distance = csgraph.dijkstra(self.inside.T, indices=np.flatnonzero(goal), min_only=True)
        return np.asarray(np.isfinite(distance))


class Layer(NamedTuple):
    """The contexts that can be reached at one lead: the state of each, and its step to the next."""

    state: Array
    forward: Any  # sparse, over (context at the next lead, context at this one)
    flow: Array  # the chance of a failure, a repair or another move in that step


def unfold(
    kernel: Kernel, working: Array, origin: Origins, horizon: int, max_work: int
) -> list[Layer] | None:
    """Follow every history from one origin, merging those that meet.

    Gives up, with None, once more than `max_work` histories have been visited.
    """
    nodes = origin
    layers = []
    work = 0
    for lead in range(horizon + 1):
        row = kernel.row(kernel.laws(nodes), nodes.backward)
        state = nodes.state
        moves = kernel.hazard[row]
        flow = flows(moves, state, working)
        forward = None
        if lead < horizon:
            moves[np.arange(len(row)), state] = kernel.stay[row]
            parent, target = np.nonzero(moves)
            if (work := work + len(parent)) > max_work:
                return None
            nodes, group = _merged(_stepped(nodes, parent, target))
            forward = sparse.csr_array(
                (moves[parent, target], (group, parent)), (len(nodes.state), len(state))
            )
        layers.append(Layer(state, forward, flow))
    return layers


def carried(
    layers: Sequence[Layer], start: Array, step: Callable[[Array, Array], Array]
) -> Iterator[tuple[Layer, Array]]:
    """Carry columns of weights through the layers, from the first layer's only context.

    At each lead, `step(weights, states)` changes them before they move on. Yields them at each
    lead, before that change.
    """
    weights = start[None].astype(float)
    for layer in layers:
        yield layer, weights
        if layer.forward is not None:
            weights = layer.forward @ step(weights, layer.state)


def evolution_through(layers: Sequence[Layer], working: Array) -> Evolution:
    side = working == working[layers[0].state[0]]
    parts = []
    for layer, weights in carried(
        layers, np.ones(2), lambda w, s: w * np.column_stack([np.ones(len(s)), side[s]])
    ):
        chance, unswitched = weights.T
        parts.append(
            (
                np.bincount(layer.state, chance, len(working)),
                unswitched[side[layer.state]].sum(),
                chance @ layer.flow,
            )
        )
    return Evolution(*(np.array([each]) for each in zip(*parts, strict=True)))


def _stepped(nodes: Origins, parent: Array, target: Array) -> Origins:
    state, backward, past_state, past_duration, position = (part[parent] for part in nodes)
    moved = target != state
    past_state[moved] = np.column_stack([past_state[moved, 1:], state[moved]])
    past_duration[moved] = np.column_stack([past_duration[moved, 1:], backward[moved] + 1])
    return Origins(target, np.where(moved, 0, backward + 1), past_state, past_duration, position)


def _merged(nodes: Origins) -> tuple[Origins, Array]:
    """The distinct nodes, and which of them each given node is."""
    key = np.zeros(len(nodes.state), np.int64)
    for column in (nodes.state, nodes.backward, *nodes.past_state.T, *nodes.past_duration.T):
        radix = int(column.max()) + 1
        if int(key.max()) * radix > 2**61:
            key = np.unique(key, return_inverse=True)[1]
        key = key * radix + column
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    return Origins(*(part[first] for part in nodes)), group


def next_step(kernel: Kernel, working: Array, origins: Origins) -> Evolution:
    """The evolution over leads 0 and 1, which the present law alone decides. It has no flows."""
    row = kernel.row(kernel.laws(origins), origins.backward)
    now = np.eye(kernel.size)[origins.state]
    state = np.stack([now, kernel.hazard[row] + kernel.stay[row, None] * now], axis=1)
    unchanged = (state * (working == working[origins.state, None, None])).sum(axis=2)
    return Evolution(state, unchanged, np.full((len(now), 2, 3), np.nan))
