"""The one estimator of the semi-Markov kernels, and the choice of the index's memory."""

from itertools import product

import numpy as np

from windrel.core.arrays import Array, by_rows, tally
from windrel.core.sojourns import Sojourns
from windrel.core.states import count_transitions
from windrel.models.semi_markov.kernel import Kernel, context_key, key_count, stacked
from windrel.models.semi_markov.options import Options

MEMORIES = (0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 30)
FORGETTINGS = (1.0, 0.98, 0.95, 0.9, 0.8, 0.6)
_FOLDS = 4
_LONGEST_SCORED = 12
_PSEUDO_COUNTS = 30


def fit_kernel(
    states: Array, size: int, model: str, memory: int, forgetting: float, options: Options
) -> tuple[Kernel, float, float, int]:
    """The kernel, its log-likelihood, its share of fallbacks, and its number of free parameters.

    Each context's law is the product-limit estimate (Kaplan and Meier, 1958) of the hazard of each
    next state, or a parametric law. Either way, sojourns cut short by a gap count for as long as
    they were seen. A state with no observed way out absorbs.
    """
    sojourns = Sojourns.of(states)
    cap = options.duration_cap
    keys = context_key(model, cap, *sojourns.previous(), sojourns.index(memory, forgetting))
    chain = np.nan_to_num(by_rows(count_transitions(states, size)))
    np.fill_diagonal(chain, 0)
    whole = sojourns.depth >= 0
    laws: list[tuple[Array, int, Array]] = []
    law_of = np.full((size, key_count(model, size, cap)), -1)
    served = np.zeros(len(keys), bool)
    # The second-order solver reads a sojourn's length from its row, so rows must reach the cap.
    least_rows = cap if model == "second_order" else 1

    def enough(runs: Array) -> bool:
        return bool((sojourns.following[runs] >= 0).sum() >= options.min_count)

    def add(runs: Array, state: int) -> int:
        durations = sojourns.duration[runs]
        following = sojourns.following[runs]
        if options.sojourn == "empirical" or not len(runs):
            laws.append(
                (
                    *_product_limit(durations, following, chain[state], least_rows),
                    np.full((size, 2), np.nan),
                )
            )
        else:
            from windrel.models.semi_markov.parametric import fit_parametric

            laws.append(fit_parametric(durations, following, size, options.sojourn, least_rows))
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
    hazards, free, parameters = zip(*laws, strict=True)
    kernel = stacked(
        model,
        memory,
        list(hazards),
        law_of,
        cap,
        forgetting,
        np.array(parameters) if np.isfinite(parameters).any() else None,
    )
    used = law_of[sojourns.state, keys]
    return (
        kernel,
        _log_likelihood(kernel, sojourns, used),
        fallback,
        int(np.take(free, np.unique(used[whole])).sum()),
    )


def _product_limit(
    durations: Array, following: Array, tail: Array, least_rows: int
) -> tuple[Array, int]:
    """Hazards d / n by duration, then the Markov chain's `tail` for whatever outlasts the record.

    A run censored after d steps is known to have survived d - 1 chances to end. The free
    parameters are, at each duration, one fewer than the outcomes that were seen.
    """
    ended = following >= 0
    chances = durations - 1 + ended
    longest = int(chances.max(initial=0))
    at_risk = np.cumsum(np.bincount(chances, minlength=longest + 1)[::-1])[::-1][1:]
    hazard = np.tile(tail, (max(longest + 1, least_rows), 1))
    if not longest:
        return hazard, int((tail > 0).sum() + (tail.sum() < 1 - 1e-12) - 1)
    exits = tally((longest, len(tail)), durations[ended] - 1, following[ended])
    hazard[:longest] = exits / at_risk[:, None]
    return hazard, int((exits > 0).sum() - (exits.sum(axis=1) == at_risk).sum())


def scored_steps(sojourns: Sojourns) -> tuple[Array, Array, Array]:
    """Run, backward time and next state of each step of a sojourn whose next step is seen."""
    run, backward = sojourns.steps()
    last = backward == sojourns.duration[run] - 1
    following = np.where(last, sojourns.following[run], sojourns.state[run])
    seen = (sojourns.depth[run] >= 0) & (following >= 0)
    return run[seen], backward[seen], following[seen]


def _log_likelihood(kernel: Kernel, sojourns: Sojourns, law: Array) -> float:
    """The log-probability of a record's sojourns, censored ones included."""
    run, backward, following = scored_steps(sojourns)
    row = kernel.row(law[run], backward)
    stayed = following == sojourns.state[run]
    return float(np.log(np.where(stayed, kernel.stay[row], kernel.hazard[row, following])).sum())


def choose_index(states: Array, size: int, options: Options) -> tuple[int, float]:
    """The m and the forgetting with the best held-out likelihood."""
    if options.memory != "auto" and options.forgetting != "auto":
        return int(options.memory), float(options.forgetting)
    scores = held_out_likelihoods(states, size, options)
    return max(scores, key=scores.__getitem__)


def held_out_likelihoods(
    states: Array, size: int, options: Options
) -> dict[tuple[int, float], float]:
    """The log-likelihood over four consecutive folds, for each m and forgetting on offer.

    Raw hazards would give an unseen outcome no chance at all, so for this comparison each is
    shrunk toward its first-order value.
    """
    memories = [memory for memory in MEMORIES if memory >= options.least_memory]
    if options.memory != "auto":
        memories = [int(options.memory)]
    forgettings = FORGETTINGS if options.forgetting == "auto" else [float(options.forgetting)]
    sojourns = Sojourns.of(states)
    run, backward, following = scored_steps(sojourns)
    fold = np.arange(len(run)) * _FOLDS // max(len(run), 1)
    where = (sojourns.state[run], np.minimum(backward, _LONGEST_SCORED), following)
    scores = {}
    for forgetting, memory in product(forgettings, memories):
        shape = (_FOLDS, size + 1, size, _LONGEST_SCORED + 1, size)
        held_out = tally(shape, fold, sojourns.index(memory, forgetting)[run] + 1, *where)
        training = held_out.sum(axis=0) - held_out
        parent = by_rows(training.sum(axis=1, keepdims=True) + 0.01)
        shrunk = by_rows(training + _PSEUDO_COUNTS * parent)
        shrunk[:, :1] = parent
        scores[memory, forgetting] = float((held_out * np.log(shrunk)).sum())
    return scores
