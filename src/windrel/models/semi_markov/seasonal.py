"""The seasonal model: a per-step hazard from the last sojourns, the hour and the time of year.

A step is decided by up to four questions, each a logistic regression: does the wind rise? If
not, does it fall? Does a rise, or a fall, pass the neighbouring state? A longer jump takes its
size from the record's own. With all coefficients at 0 this is the Markov chain.
"""

from typing import Any

import numpy as np
import pandas as pd

from windrel.core.arrays import Array, by_rows, ratio
from windrel.core.chain import StateSequence
from windrel.core.errors import InputError
from windrel.core.sojourns import Sojourns
from windrel.core.states import count_transitions
from windrel.core.threads import one_thread
from windrel.models.semi_markov import seasonal_terms as terms
from windrel.models.semi_markov.estimation import scored_steps
from windrel.models.semi_markov.logistic import fit_logistic
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov.process import Fit, Process
from windrel.models.semi_markov.seasonal_law import CERTAIN, SeasonalLaw
from windrel.models.semi_markov.seasonal_sampler import SeasonalSampler
from windrel.models.semi_markov.seasonal_terms import calendar_cells

_MOST_STEPS = 500_000  # a longer record is thinned to this many steps, to bound time and memory
_FEWEST_EVENTS = 30


def _questions(move: Array) -> list[tuple[Array, Array]]:
    """For each question: the moves that face it, and those that answer yes."""
    return [
        (np.ones(move.shape, bool), move > 0),
        (move <= 0, move < 0),
        (move > 0, move > 1),
        (move < 0, move < -1),
    ]


def fit_seasonal(states: Array, cells: Array, size: int) -> Fit:
    """Its parameters count as the Markov chain's and those of the regressions.

    `cells` is each step's calendar cell.
    """
    counts = count_transitions(states, size)
    jump = np.arange(size) - np.arange(size)[:, None]
    offset = np.array([_logit(counts * asked, yes) for asked, yes in _questions(jump)])
    far = np.nan_to_num(by_rows(counts * (jump > 1))) + np.nan_to_num(by_rows(counts * (jump < -1)))

    sojourns = Sojourns.of(states)
    run, backward, following = scored_steps(sojourns)
    features = _Features(sojourns, cells)
    move = following - sojourns.state[run]
    used = np.unique(sojourns.state)
    chosen = np.zeros(len(run), bool)
    chosen[np.random.default_rng(0).permutation(len(run))[:_MOST_STEPS]] = True
    rows = [np.flatnonzero(chosen & (sojourns.state[run] == state)) for state in used]
    design = [features(run[at], backward[at]) for at in rows]

    coefficients = np.zeros((len(offset), size, len(features.group)))
    free = float((counts > 0).sum() - len(used))
    with one_thread():
        for question, (asked, yes) in enumerate(_questions(move)):
            is_open = np.abs(offset[question]) < CERTAIN
            asked = asked & is_open[sojourns.state[run]]
            if min((asked & yes).sum(), (asked & ~yes).sum()) >= _FEWEST_EVENTS:
                coefficients[question, used], freedom = fit_logistic(
                    [x[asked[at]] for x, at in zip(design, rows, strict=True)],
                    [yes[at][asked[at]].astype(float) for at in rows],
                    offset[question, used],
                    features.group,
                )
                free += freedom
        law = SeasonalLaw(offset, coefficients, far)
        return Fit(law, _log_likelihood(law, features, run, backward, following), None, free)


def _logit(counts: Array, yes: Array) -> Array:
    agreed = (counts * yes).sum(axis=1)
    refused = (counts * ~yes).sum(axis=1)
    odds = np.log(ratio(np.maximum(agreed, 1), np.maximum(refused, 1)))
    return np.where(agreed == 0, -CERTAIN, np.where(refused == 0, CERTAIN, odds))


class _Features:
    """The regression features of any steps of one record."""

    def __init__(self, sojourns: Sojourns, cells: Array) -> None:
        self.sojourns = sojourns
        self.cells = cells
        previous, duration = sojourns.previous()
        self.trend = np.where(duration > 0, np.sign(sojourns.state - previous), 0) + 1
        self.duration = np.minimum(duration, terms.PREVIOUS_DURATIONS)
        self.recent = terms.recent_terms(sojourns.state, sojourns.duration, sojourns.depth)
        groups = [terms.sojourn_terms()[1], terms.calendar_terms()[1], terms.recent_groups()]
        first = np.cumsum([0, *(group.max() + 1 for group in groups)])
        self.group = np.concatenate([g + shift for g, shift in zip(groups, first, strict=False)])

    def __call__(self, run: Array, backward: Array) -> Array:
        age = np.minimum(backward, terms.AGES - 1)
        trend = self.trend[run]
        cell = self.cells[self.sojourns.start[run] + backward]
        return np.hstack(
            [
                terms.sojourn_terms()[0][trend, self.duration[run], age],
                terms.calendar_terms()[0][trend, cell],
                self.recent[run],
                self.recent[run] * terms.FADE[age, None].astype(np.float32),
            ]
        )


def _log_likelihood(
    law: SeasonalLaw, features: _Features, run: Array, backward: Array, following: Array
) -> float:
    state = features.sojourns.state[run]
    far = np.abs(following - state) > 1
    total = np.log(law.far[state[far], following[far]]).sum()
    for each in np.unique(state):
        rows = np.flatnonzero(state == each)
        for at in np.array_split(rows, len(rows) // 100_000 + 1):
            logits = law.coefficients[:, each] @ features(run[at], backward[at]).T
            logits += law.offset[:, each, None]
            for logit, (asked, yes) in zip(logits, _questions(following[at] - each), strict=True):
                total -= np.logaddexp(0, np.where(yes, -logit, logit)[asked]).sum()
    return float(total)


class SeasonalProcess(Process):
    """The seasonal model, whose law changes by the hour. It is always simulated."""

    law_type = SeasonalLaw
    knows_seasons = True

    @staticmethod
    def fit(chain: StateSequence, model: str, options: Options) -> Fit:
        return fit_seasonal(chain.states, calendar_cells(chain.times), len(chain.working))

    def new_sampler(self) -> Any:
        return SeasonalSampler(self.law)

    def calendar(self, start: Any, steps: int, lead_in: int = 0) -> Array:
        try:
            first = pd.Timestamp(start)
        except (TypeError, ValueError):
            first = pd.NaT
        if first is pd.NaT:
            raise InputError(
                f"The seasonal model needs a `start` such as '2030-01-01 06:00', not {start!r}."
            )
        step = np.timedelta64(round(self.step_h * 3.6e9), "us")
        times = first.as_unit("us").to_datetime64() + step * np.arange(-lead_in, steps)
        return calendar_cells(pd.DatetimeIndex(times))
