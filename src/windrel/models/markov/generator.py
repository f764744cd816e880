"""Four ways from the transitions of a sampled record to a continuous-time generator."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm, logm

from windrel.core.arrays import Array, by_rows
from windrel.core.errors import InputError, NoGeneratorError, listing, warn
from windrel.core.names import METHODS
from windrel.core.threads import one_thread
from windrel.models.support import communicating_set, reachable

_ADVICE = "Use a finer time step or wider states, or the generator `holding`."
_SMALLEST_RATE = 1e-30  # per step; keeps every rate alive, since EM cannot revive a zero
_TOLERANCE = 1e-10
_MOST_CYCLES = 3_000
_FEW_STEPS = 30  # a state seen for no more, and for a tiny share of the record, is barely seen
_TINY_SHARE = 0.002
_TOO_FEW_TO_REFUSE = 30  # transitions; so few can look unfit for a generator by chance


def estimate_generator(counts: ArrayLike, step_h: float = 1.0, method: str = "mle") -> Array:
    """Estimate the generator Q of a continuous-time chain that was seen at equal steps.

    With N the counts, P the counts by rows and dt the step, the methods are:

    - `mle` maximises sum N log exp(Q dt), by the EM algorithm of Bladt and Sorensen (2005).
    - `log` is log(P) / dt with negative off-diagonal entries set to 0 and the diagonal reset
      (Israel, Rosenthal and Wei, 2001).
    - `projection` is the nearest valid row to each row of log(P) / dt (Kreinin and Sidelnikova,
      2001).
    - `holding` is (P - I) / dt.

    Args:
        counts: N[i, j], the number of steps from state i to state j.
        step_h: The hours between two observations.
        method: One of the four names above.

    Returns:
        Q in rates per hour. States outside the largest communicating set get NaN rows and columns.

    Raises:
        InputError: If the method has no solution for transitions at this step.
    """
    return generator_within(counts, step_h, method, _TOLERANCE)


def fit_generator(
    counts: Array, step_h: float, method: str, states: Array | None = None
) -> tuple[str, Array]:
    """The method that was used and its generator: the one rule for a method with no solution.

    `mle` stands in for `log` and `projection`. If that fails too, `holding` stands in on a record
    of under 30 transitions, and a longer record is refused. A stand-in comes with a warning.
    `states` flags those to estimate, in place of the largest set that lead to each other.
    """
    refusals: list[NoGeneratorError] = []
    methods = [method, "mle"]
    if counts.sum() < _TOO_FEW_TO_REFUSE:
        methods.append("holding")
    for each in dict.fromkeys(methods):
        try:
            generator = generator_within(counts, step_h, each, _TOLERANCE, states)
        except NoGeneratorError as error:
            refusals.append(error)
            continue
        if refusals:
            warn(f"`{each}` was used in place of `{method}`. {refusals[0]}")
        return each, generator
    raise refusals[-1]


@one_thread()
def generator_within(
    counts: ArrayLike, step_h: float, method: str, tolerance: float, states: Array | None = None
) -> Array:
    """`estimate_generator`, with EM stopped once no rate per step moves by `tolerance`."""
    if method not in METHODS:
        raise InputError(f"The generator method must be one of {listing(METHODS)}, not {method!r}.")
    table = np.asarray(counts, float)
    square = table.ndim == 2 and table.shape[0] == table.shape[1] > 1
    if not square or not np.isfinite(table).all() or (table < 0).any():
        raise InputError("`counts` must be a square matrix of finite numbers, none negative.")
    if not 0 < step_h < np.inf:
        raise InputError(f"step_h must be above 0 hours, not {step_h}.")
    connected = np.flatnonzero(communicating_set(table) if states is None else states)
    if len(connected) < 2:
        raise NoGeneratorError("No generator fits: no two states lead to each other.")
    inner = table[np.ix_(connected, connected)]
    inner += np.diag(inner.sum(axis=1) == 0)  # a state that only ends its trajectories stays
    if method == "mle":
        rates = _maximum_likelihood(inner, connected, tolerance)
    elif method == "holding":
        rates = by_rows(inner)
    elif method == "log":
        rates = np.maximum(_logarithm(inner, connected), 0)
    else:
        rates = _projected(_logarithm(inner, connected))
    generator = np.full(table.shape, np.nan)
    generator[np.ix_(connected, connected)] = _with_diagonal(rates * reachable(inner)) / step_h
    return generator


def fit_quality(counts: Array, generator: Array, step_h: float) -> tuple[float, float]:
    """sum N log exp(Q dt) and max |exp(Q dt) - P|, over the estimated states."""
    connected = np.flatnonzero(~np.isnan(np.diag(generator)))
    inner = counts[np.ix_(connected, connected)]
    step = expm(generator[np.ix_(connected, connected)] * step_h)
    return _log_likelihood(inner, step), float(np.abs(step - by_rows(inner)).max())


def _log_likelihood(counts: Array, step: Array) -> float:
    return float((counts * np.log(np.maximum(step, 1e-300))).sum())


def _with_diagonal(rates: Array) -> Array:
    generator = rates.copy()
    np.fill_diagonal(generator, 0)
    np.fill_diagonal(generator, -generator.sum(axis=1))
    return generator


def _logarithm(counts: Array, labels: Array) -> Array:
    """The real logarithm of the transition matrix.

    A state that was seen for a few steps, and never twice running, gives the matrix an eigenvalue
    at or just below 0. That says nothing of the other states, so the real part is then taken.
    """
    transition = by_rows(counts)
    problem = _why_no_real_logarithm(transition)
    if problem is None:
        return _real_logm(transition)  # real already, up to rounding
    steps = counts.sum(axis=1)
    barely_seen = (steps <= _FEW_STEPS) & (steps < _TINY_SHARE * steps.sum())
    rest = counts[np.ix_(~barely_seen, ~barely_seen)]
    if not barely_seen.any() or _why_no_real_logarithm(by_rows(rest)):
        raise NoGeneratorError(
            f"No generator fits this time step: the transition matrix {problem}. {_ADVICE}"
        )
    warn(
        f"The transition matrix has no real logarithm, because these states were seen for only "
        f"{steps[barely_seen].sum():.0f} of the steps: {listing(labels[barely_seen])}. Its real "
        "part was taken. The other states' rates barely change, but theirs are rough."
    )
    never_singular = transition + 1e-6 * np.diag(barely_seen)
    return _real_logm(never_singular)


def _real_logm(matrix: Array) -> Array:
    """scipy estimates a norm with NumPy's global random numbers, which would move the last bit."""
    state = np.random.get_state()
    np.random.seed(0)
    try:
        return np.asarray(logm(matrix).real)
    finally:
        np.random.set_state(state)


def _why_no_real_logarithm(transition: Array) -> str | None:
    eigenvalues = np.linalg.eigvals(np.nan_to_num(transition))
    if np.abs(eigenvalues).min() < 1e-10:
        return "is singular, so it has no logarithm"
    if ((eigenvalues.real < 0) & (np.abs(eigenvalues.imag) < 1e-7)).any():
        return "has a negative eigenvalue, so its logarithm is complex"
    return None


def _projected(logarithm: Array) -> Array:
    """Shift each row by the amount that makes it sum to 0 once its rates are cut off at 0."""
    size = len(logarithm)
    others = logarithm[~np.eye(size, dtype=bool)].reshape(size, size - 1)
    ordered = np.column_stack([np.diag(logarithm), -np.sort(-others, axis=1)])
    shift = (np.cumsum(ordered, axis=1) / np.arange(1, size + 1)).max(axis=1, keepdims=True)
    return np.asarray(np.maximum(logarithm - shift, 0))


class _Expectation:
    """The EM map for a chain seen at unit steps (Bladt and Sorensen's algorithm).

    One exponential of a block matrix (Van Loan's method) gives the expected time in each state
    and the expected number of jumps along each rate.
    """

    def __init__(self, counts: Array) -> None:
        self.counts = counts
        self.size = len(counts)
        self.is_possible = reachable(counts) & ~np.eye(len(counts), dtype=bool)
        self.diagonal = np.arange(self.size)
        self.block = np.zeros((2 * self.size, 2 * self.size))
        # A state seen n times cannot tell a chance of staying under 1 / n from none. If it is
        # never seen to last, its likelihood rises without end, so its exit rate needs a ceiling.
        visits = counts.sum(axis=1)
        whole = (counts == counts.round()).all()
        self.ceiling = np.maximum(3.0, np.log1p(visits)) if whole else np.full(self.size, 15.0)

    def allowed(self, rates: Array) -> Array:
        rates = np.maximum(rates, _SMALLEST_RATE) * self.is_possible
        scaled: Array = (
            rates * (self.ceiling / np.maximum(rates.sum(axis=1), self.ceiling))[:, None]
        )
        return scaled

    def __call__(self, rates: Array) -> tuple[Array, float]:
        """The next rates, and the log-likelihood of the given ones."""
        size = self.size
        generator = rates.copy()
        generator[self.diagonal, self.diagonal] = -rates.sum(axis=1)
        step = np.maximum(expm(generator), 1e-100)
        weights = self.counts / step
        self.block[:size, :size] = self.block[size:, size:] = generator.T
        self.block[:size, size:] = weights / weights.sum()
        expected = expm(self.block)[:size, size:]
        following = self.allowed(rates * expected / expected.diagonal()[:, None])
        return following, _log_likelihood(self.counts, step)


def _maximum_likelihood(counts: Array, labels: Array, tolerance: float) -> Array:
    """EM from strictly positive rates, sped up by squared extrapolation (SQUAREM)."""
    improve = _Expectation(counts)
    rates = improve.allowed(by_rows(counts) + 1e-6)
    longest = 4.0
    for _ in range(_MOST_CYCLES):
        once, likelihood = improve(rates)
        change = once - rates
        # A tiny rate that still grows by a steady factor has not converged.
        if np.abs(change).max() < tolerance and (change <= rates * 1e6 * tolerance).all():
            break
        twice, _ = improve(once)
        bend = twice - once - change
        stride = np.sqrt(np.vdot(change, change) / max(np.vdot(bend, bend), 1e-300))
        stride = min(max(stride, 1.0), longest)
        leap = np.maximum(rates + 2 * stride * change + stride**2 * bend, 0.1 * twice)
        landed, leap_likelihood = improve(improve.allowed(leap))
        if leap_likelihood >= likelihood - 1e-13 * abs(likelihood):
            rates = landed
            longest = longest * 2 if stride == longest else longest
        else:
            rates = twice
            longest = max(longest / 4, 2.0)
    else:
        warn("The `mle` generator had not quite converged; its smallest rates are approximate.")

    rates = np.where(once > 1e-14, once, 0)
    doubled = _log_likelihood(counts, expm(2 * _with_diagonal(rates)))
    if doubled >= likelihood - 1e-7 * abs(likelihood):
        raise NoGeneratorError(
            "No generator fits this time step: the state changes so freely from one step to the "
            f"next that ever faster rates fit ever better. {_ADVICE}"
        )
    unresolved = rates.sum(axis=1) > 3 - 1e-6
    if unresolved.any():
        warn(
            "The time step is too coarse to show how long these states last, so their exit rates "
            f"are only rough lower bounds: {listing(labels[unresolved])}."
        )
    return rates
