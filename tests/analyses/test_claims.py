"""Each claim holds in some made-up wind, and fails in another."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.signal import lfilter

from support.data import hourly, record
from windrel import StateSpace, WindrelWarning
from windrel.analyses.claims.compute import claims_table
from windrel.analyses.claims.memory import suiting_states
from windrel.analyses.claims.statements import CLAIMS
from windrel.core.papers import LASTEM_COUNTS, LASTEM_STATES
from windrel.models.semi_markov.options import Options

OPTIONS = Options(min_count=1, duration_cap=144, least_memory=1)


def table_of(paper, records, kinds=()):
    kinds = dict(kinds)
    each = [(name, speed, kinds.get(name, "measured")) for name, speed in records.items()]
    return claims_table(paper, each, "log", OPTIONS, 0)


def judged(paper, **records):
    table = table_of(paper, records)
    return table[table.site.isin([next(iter(records)), "all sites"])].set_index("claim")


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
@pytest.mark.slow(one_process=True)
def test_claims_on_memory_hold_in_markov_chains_only_by_the_odd_chance(paper):
    table = table_of(paper, {str(seed): walk(lambda *_: 0.5, 30_000, seed) for seed in range(10)})
    assert list(table.claim.unique()) == list(CLAIMS[paper]) and table.holds.notna().all()
    # A 95% interval errs one time in twenty. The papers' own comparison of models is left out:
    # on the fitted record, the richer model always lies closer.
    table = table[~table.claim.isin(["second_order_beats_chain", "indexed_beats_all"])]
    assert table.groupby("claim").holds.sum().max() <= 2 and table.holds.mean() <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["second_order", "indexed"])
def test_every_claim_on_memory_fails_in_some_wind(paper):
    def against(state, past):
        return np.clip(0.5 - 0.2 * (past[-1][1] == 1) + 0.1 * (past[-1][1] > 1), 0, 1)

    def away_from_the_index(state, past):
        states, lengths = zip(*past[-2:], strict=True)
        return 0.5 - 0.3 * np.sign(np.average(states, weights=lengths) - state)

    # Two rounds by turns, whose order no model can see.
    rounds = np.resize([1, 2, 3, 4] * 20 + [1, 2, 3, 0] * 20, 60_000)
    winds = [
        walk(lambda *_: 0.5, 1_500_000),
        walk(against),
        walk(away_from_the_index),
        hourly(rounds + 0.5, step="10min"),
    ]
    assert with_verdict("fails", paper, winds) == set(CLAIMS[paper])


def with_verdict(verdict, paper, winds):
    verdicts = [judged(paper, wind=wind).verdict for wind in winds]
    return {name for each in verdicts for name in each.index[each == verdict]}


def test_a_windy_site_is_judged_on_states_that_suit_it():
    speed = record("mast")
    with pytest.warns(WindrelWarning, match="shares of its table 1"):
        space = suiting_states("the mast", speed)
    shares = np.bincount(space.encode(speed.dropna())) / speed.count()
    np.testing.assert_allclose(shares, np.array(LASTEM_COUNTS) / 229_548, atol=0.002)
    assert (
        suiting_states("", record("mast-ranked")).to_dict() == StateSpace(**LASTEM_STATES).to_dict()
    )


def test_a_previous_stay_that_steers_the_wind_is_found():
    def chance(state, past):
        previous, length = past[-1]
        return 0.4 + 0.3 * (previous > state) + (0.2 if length == 1 else -0.2)

    assert judged("second_order", wind=walk(chance)).holds.all()


def test_an_index_that_steers_the_wind_is_found_but_no_backward_time():
    def chance(state, past):
        states, lengths = zip(*past[-5:], strict=True)
        return np.clip(0.5 + 0.3 * (np.average(states, weights=lengths) - state), 0.1, 0.9)

    holds = judged("indexed", wind=walk(chance)).holds
    assert holds.drop("backward_time").all() and not holds.backward_time


def test_a_backward_time_that_matters_is_found():
    lengths = np.random.default_rng(0).choice([2, 12], 8_000)
    wind = hourly(np.repeat(np.resize([1.5, 2.5], len(lengths)), lengths), step="10min")
    row = judged("indexed", wind=wind).loc["backward_time"]
    # One step in, half of the stays go on for four more. From three steps on, 5 of 9 moments do.
    assert row.holds and row.value == pytest.approx(5 / 9 - 1 / 2, abs=0.02)


@pytest.mark.slow
def test_like_laws_differ_only_if_the_winds_move_differently():
    slow = gaussian_wind(0.98)
    assert judged("mobility", a=slow, b=gaussian_wind(0.9, 1)).holds.like_laws_differ
    assert judged("mobility", a=slow, b=gaussian_wind(0.98, 1)).verdict.like_laws_differ == "fails"
    unlike = judged("mobility", a=slow, b=1.5 * gaussian_wind(0.9, 1))
    assert unlike.verdict.isna().like_laws_differ
    two_kinds = table_of("mobility", {"a": slow, "b": gaussian_wind(0.9, 1)}, {"b": "modelled"})
    assert two_kinds.query("claim == 'like_laws_differ'").verdict.isna().item()


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["mobility", "variability"])
def test_every_claim_on_rates_holds_in_some_wind_and_fails_in_another(paper):
    def jumping(out, back, within):
        """Any work may end in a calm at once, and any calm in any work."""
        generator = ladder(within, within)
        generator[2:, 0] += out
        generator[:2, 2:9] += back / 7
        return generator - np.diag(generator.sum(axis=1))

    def by_way_of_a_calm():
        """Light wind soon dies away altogether, and strong wind follows at once."""
        generator = ladder(0.05, 0.05)
        generator[1:3] = 0
        generator[1:3, 0] = 1.5
        generator[0, 5:8] = 0.6
        generator[3:, 1:3] += 0.04
        return generator - np.diag(generator.sum(axis=1))

    def rising_from_light_wind():
        """Light wind mostly freshens, and only stronger wind dies away."""
        generator = ladder(0.05, 0.05)
        generator[2, 3] = 1
        generator[3:, 0] += 0.3
        generator[:2, 2] += 0.5
        return generator - np.diag(generator.sum(axis=1))

    chains = [rising_from_light_wind(), ladder(0.03, 0.02), ladder(0.5, 0.6), ladder(0.05, 0.1)]
    chains += [jumping(0.5, 0.8, 0.02), jumping(0.08, 0.08, 0.02), by_way_of_a_calm()]
    winds = [*map(chain_wind, chains), gaussian_wind(0.95)]
    claims = set(CLAIMS[paper]) - {"like_laws_differ"}
    assert with_verdict("holds", paper, winds) == claims
    assert with_verdict("fails", paper, winds) == claims


def test_a_value_agrees_with_the_generator_that_made_the_wind():
    row = judged("mobility", wind=chain_wind(ladder(0.2, 0.3))).loc["most_first_moves_fail"]
    assert row.holds and row.lower < 0.3 / 0.5 < row.upper


def test_a_short_record_gives_no_verdict():
    assert judged("variability", wind=gaussian_wind(0.95, steps=300)).holds.isna().all()
    assert judged("indexed", wind=gaussian_wind(0.95, steps=300)).holds.isna().all()
