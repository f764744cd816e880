"""Each claim says no on made-up wind that lacks its effect, and yes where the effect is put in."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.signal import lfilter

from support.data import NARROW, WIDE, hourly
from windrel.analyses.claims.compute import claims_table
from windrel.analyses.claims.statements import CLAIMS
from windrel.models.semi_markov.options import Options

OPTIONS = Options(min_count=1, duration_cap=144, least_memory=1)


def judged(paper, space=WIDE, **records):
    table = claims_table(paper, records.items(), space, "log", OPTIONS, 0)
    return table[table.site == next(iter(records))].set_index("claim")


def gaussian_wind(memory, seed=0, steps=50_000):
    """The same Rayleigh law, whatever the `memory`."""
    noise = np.random.default_rng(seed).standard_normal((2, steps))
    return hourly(np.hypot(*lfilter([6 * np.sqrt(1 - memory**2)], [1, -memory], noise)))


def walk(chance_of_rising, steps=120_000, seed=0):
    """A state moves by one in half of the steps. Its last stays, as (state, length), steer it."""
    draws = np.random.default_rng(seed).random((steps, 2))
    state, length, past, states = 2, 0, [(1, 1)] * 6, []
    for moves, rises in draws:
        states.append(state)
        length += 1
        if moves < 0.5:
            step = 1 if rises < chance_of_rising(state, past) else -1
            step = {0: 1, 5: -1}.get(state, step)
            past = [*past[1:], (state, length)]
            state, length = state + step, 0
    return hourly(np.array(states) + 0.5, step="10min")


def chain_wind(generator, steps=80_000):
    steps_to = expm(generator).cumsum(axis=1)
    states = [2]
    for draw in np.random.default_rng(0).random(steps):
        states.append(min(np.searchsorted(steps_to[states[-1]], draw), 10))
    return hourly(2 * np.array(states) + 1)


def ladder(up, down):
    generator = np.diag(np.full(10, up), 1) + np.diag(np.full(10, down), -1)
    return generator - np.diag(generator.sum(axis=1))


@pytest.mark.parametrize("paper", ["second_order", "indexed"])
def test_claims_on_memory_hold_in_markov_chains_only_by_the_odd_chance(paper):
    chains = {str(seed): walk(lambda state, past: 0.5, 30_000, seed) for seed in range(10)}
    table = claims_table(paper, chains.items(), NARROW, "log", OPTIONS, 0)
    assert list(table.claim.unique()) == list(CLAIMS[paper]) and table.holds.notna().all()
    # A 95% range errs one time in twenty.
    assert table.groupby("claim").holds.sum().max() <= 2 and table.holds.mean() <= 0.1


def test_a_previous_stay_that_steers_the_wind_is_found():
    def chance(state, past):
        previous, length = past[-1]
        return 0.4 + 0.3 * (previous > state) + (0.2 if length == 1 else -0.2)

    assert judged("second_order", NARROW, wind=walk(chance)).holds.all()


def test_an_index_that_steers_the_wind_is_found_but_no_backward_time():
    def chance(state, past):
        states, lengths = zip(*past[-5:], strict=True)
        return np.clip(0.5 + 0.3 * (np.average(states, weights=lengths) - state), 0.1, 0.9)

    holds = judged("indexed", NARROW, wind=walk(chance)).holds
    assert holds["index"] and holds.indexed_beats_all and not holds.backward_time


def test_a_backward_time_that_matters_is_found():
    lengths = np.random.default_rng(0).choice([2, 12], 8_000)
    wind = hourly(np.repeat(np.resize([1.5, 2.5], len(lengths)), lengths), step="10min")
    row = judged("indexed", NARROW, wind=wind).loc["backward_time"]
    # One step in, half of the stays go on for four more. From three steps on, 5 of 9 moments do.
    assert row.holds and row.value == pytest.approx(5 / 9 - 1 / 2, abs=0.02)


@pytest.mark.slow
def test_like_laws_differ_only_if_the_winds_move_differently():
    slow = gaussian_wind(0.98)
    assert judged("mobility", a=slow, b=gaussian_wind(0.9, 1)).holds.like_laws_differ
    assert judged("mobility", a=slow, b=gaussian_wind(0.98, 1)).verdict.like_laws_differ == "fails"
    unlike = judged("mobility", a=slow, b=1.5 * gaussian_wind(0.9, 1))
    assert unlike.verdict.isna().like_laws_differ


@pytest.mark.slow
def test_every_claim_on_rates_fails_in_some_wind():
    returning = ladder(0.02, 0.02)
    returning[2:, 0] += 0.5  # any work soon ends in a calm,
    returning[0, 2:] += 0.05  # and any calm may end in work at once
    returning[1, [0, 2]] = 0.3, 0
    returning[0, 1] = 0.1
    returning -= np.diag(returning.sum(axis=1))
    winds = [chain_wind(each) for each in (ladder(0.06, 0.04), ladder(0.5, 0.6), returning)]
    for paper in ("mobility", "variability"):
        verdicts = [judged(paper, wind=wind).verdict for wind in winds]
        failed = {name for each in verdicts for name in each.index[each == "fails"]}
        assert failed == set(CLAIMS[paper]) - {"like_laws_differ"}


def test_a_value_agrees_with_the_generator_that_made_the_wind():
    row = judged("mobility", wind=chain_wind(ladder(0.2, 0.3))).loc["failures_lead_near_cut_in"]
    assert row.holds and row.lower < 0.3 / 0.5 < row.upper


def test_a_short_record_gives_no_verdict():
    assert judged("variability", wind=gaussian_wind(0.95, steps=300)).holds.isna().all()
    assert judged("indexed", NARROW, wind=gaussian_wind(0.95, steps=300)).holds.isna().all()
