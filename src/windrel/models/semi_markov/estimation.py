"""The one estimator of the semi-Markov kernels, and the choice of the index's memory."""

import numpy as np

from windrel.core.arrays import Array, by_rows, tally
from windrel.core.sojourns import Sojourns
from windrel.core.states import count_transitions
from windrel.models.semi_markov.kernel import Kernel, key_count, keys_in, stacked
from windrel.models.semi_markov.options import Options

MEMORIES = (0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 30)
_FOLDS = 4
_LONGEST_SCORED = 12
_PSEUDO_COUNTS = 30


def fit_kernel(
    states: Array, size: int, model: str, memory: int, options: Options
) -> tuple[Kernel, float, float]:
    """The kernel, its log-likelihood, and the share of sojourns that fall back to a simpler model.

    Each context's law is the product-limit estimate (Kaplan and Meier, 1958) of the hazard of each
    next state, so that sojourns cut short by a gap count for as long as they were seen. Every state
    that occurs in `states` must have an observed way out.
    """
    sojourns = Sojourns.of(states)
    keys = keys_in(sojourns, model, memory, cap := options.duration_cap)
    chain = by_rows(count_transitions(states, size))
    np.fill_diagonal(chain, 0)
    whole = sojourns.depth >= 0
    laws: list[Array] = []
    law_of = np.full((size, key_count(model, size, cap)), -1)
    served = np.zeros(len(keys), bool)
    # The second-order solver reads a sojourn's length from its row, so rows must reach the cap.
    least_rows = cap if model == "second_order" else 1

    def enough(runs: Array) -> bool:
        return bool((sojourns.following[runs] >= 0).sum() >= options.min_count)

    def add(runs: Array, state: int) -> int:
        durations, following = sojourns.duration[runs], sojourns.following[runs]
        laws.append(_product_limit(durations, following, chain[state], least_rows))
        return len(laws) - 1

    for state in np.unique(sojourns.state):
        runs = np.flatnonzero(whole & (sojourns.state == state))
        own_law = model != "markov" and enough(runs)
        law_of[state] = add(runs if own_law else runs[:0], state)
        served[runs] = model == "markov" or (model == "first_order" and own_law)
        for key in np.setdiff1d(keys[runs], [0]):
            alike = runs[keys[runs] == key]
            if enough(alike):
                law_of[state, key] = add(alike, state)
                served[alike] = True
    fallback = float(1 - served[whole].mean()) if whole.any() else float(model != "markov")
    kernel = stacked(model, memory, laws, law_of, cap)
    return kernel, log_likelihood(kernel, states), fallback


def _product_limit(durations: Array, following: Array, tail: Array, least_rows: int) -> Array:
    """Hazards d / n by duration, then the Markov chain's `tail` for whatever outlasts the record.

    A run censored after d steps is known to have survived d - 1 chances to end.
    """
    ended = following >= 0
    chances = durations - 1 + ended
    longest = int(chances.max(initial=0))
    at_risk = np.cumsum(np.bincount(chances, minlength=longest + 1)[::-1])[::-1][1:]
    hazard = np.tile(tail, (max(longest + 1, least_rows), 1))
    if longest:
        exits = tally((longest, len(tail)), durations[ended] - 1, following[ended])
        hazard[:longest] = exits / at_risk[:, None]
    return hazard


def scored_steps(sojourns: Sojourns) -> tuple[Array, Array, Array]:
    """Run, backward time and next state of each step of a sojourn whose next step is seen."""
    run, backward = sojourns.steps()
    last = backward == sojourns.duration[run] - 1
    following = np.where(last, sojourns.following[run], sojourns.state[run])
    seen = (sojourns.depth[run] >= 0) & (following >= 0)
    return run[seen], backward[seen], following[seen]


def log_likelihood(kernel: Kernel, states: Array) -> float:
    """The log-probability of a record's sojourns, censored ones included."""
    sojourns = Sojourns.of(states)
    run, backward, following = scored_steps(sojourns)
    law = kernel.law_of[sojourns.state, keys_in(sojourns, kernel.model, kernel.memory, kernel.cap)]
    row = kernel.row(law[run], backward)
    stayed = following == sojourns.state[run]
    return float(np.log(np.where(stayed, kernel.stay[row], kernel.hazard[row, following])).sum())


def choose_memory(states: Array, size: int) -> int:
    """The m with the best held-out likelihood, over four consecutive folds of the record.

    Raw hazards would give an unseen outcome no chance at all, so for this comparison each is
    shrunk toward its first-order value.
    """
    sojourns = Sojourns.of(states)
    run, backward, following = scored_steps(sojourns)
    fold = np.arange(len(run)) * _FOLDS // max(len(run), 1)
    where = (sojourns.state[run], np.minimum(backward, _LONGEST_SCORED), following)
    scores = []
    for memory in MEMORIES:
        shape = (_FOLDS, size + 1, size, _LONGEST_SCORED + 1, size)
        held_out = tally(shape, fold, sojourns.index(memory)[run] + 1, *where)
        training = held_out.sum(axis=0) - held_out
        parent = by_rows(training.sum(axis=1, keepdims=True) + 0.01)
        shrunk = by_rows(training + _PSEUDO_COUNTS * parent)
        shrunk[:, :1] = parent
        scores.append((held_out * np.log(shrunk)).sum())
    return MEMORIES[int(np.argmax(scores))]
