import json

import numba
import numpy as np
import pytest
from scipy.stats import chisquare

from support import other_tools, plain
from support.data import WIDE, fitted, in_states, unit_space, wind
from windrel import InputError, MarkovModel, SemiMarkovModel, WindrelWarning
from windrel.core.names import MODELS
from windrel.models.simulation.streams import (
    advance,
    drawn,
    new_streams,
    next_uniform,
    start_stream,
)

KERNEL_MODELS = MODELS[:4]
HISTORY = [(1, 2), (2, 1), (0, 3)]


def random_kernel(seed=0, size=3, longest=4):
    q = (
        np.random.default_rng(seed).random((size, size, longest))
        * ~np.eye(size, dtype=bool)[..., None]
    )
    return q / q.sum(axis=(1, 2), keepdims=True)


def small(model):
    """Fitted on so little that each context has a law of its own."""
    path = SemiMarkovModel.from_kernel(random_kernel(), [1, 2]).simulate(900, seed=1)[0]
    speed = in_states(path)
    speed.index = speed.index[0] + (speed.index - speed.index[0]) / 2
    return SemiMarkovModel.fit(speed, unit_space(3), model, memory=1, min_count=5)


def test_the_four_state_kernel_of_smmr():
    model = SemiMarkovModel.from_kernel(other_tools.smmr_kernel(), working=[0, 1])
    curves = [model.indicators(state=n, horizon=30).sel(lead=other_tools.LEADS) for n in range(4)]
    chances = [model.transition_probabilities(state=n).probability[5] for n in range(4)]
    means = model.mean_times()
    for ours, theirs in (
        ([each.availability for each in curves], other_tools.AVAILABILITY),
        ([each.reliability for each in curves[:2]], other_tools.RELIABILITY),
        ([each.maintainability for each in curves[2:]], other_tools.MAINTAINABILITY),
        (chances, other_tools.AFTER_FIVE_STEPS),
        ([model.kernel(state=n).embedded for n in range(4)], other_tools.EMBEDDED),
        (means.mttf_h[:2], other_tools.MTTF),
        (means.mttr_h[2:], other_tools.MTTR),
    ):
        np.testing.assert_allclose(ours, theirs, atol=1e-12, rtol=0)


def test_the_textile_factorys_published_mean_time_to_failure():
    """Barbu and Limnios's example, as printed in the vignette of smmR."""
    k, q = np.arange(1, 1_501), np.zeros((3, 3, 1_500))
    q[0, 1] = 0.8 * 0.2 ** (k - 1)
    for i, j, share, base, beta in [
        (1, 0, 0.95, 0.3, 0.5),
        (1, 2, 0.05, 0.5, 0.7),
        (2, 0, 1, 0.6, 0.9),
    ]:
        q[i, j] = share * (base ** ((k - 1) ** beta) - base ** (k**beta))
    means = SemiMarkovModel.from_kernel(q, working=[0, 1]).mean_times()
    np.testing.assert_allclose(means.mttf_h[:2], [67.19099, 65.94099], atol=5e-6, rtol=0)


@pytest.mark.parametrize("name", KERNEL_MODELS)
@pytest.mark.parametrize(
    ("history", "state", "backward"), [(HISTORY, 1, 0), (HISTORY, 2, 1), ([], 0, 2)]
)
def test_the_solvers_agree_with_all_paths(name, history, state, backward):
    model = small(name)
    paths = plain.all_paths(model, history, state, backward, steps=8)
    curves = model.indicators(history, state, backward, horizon=6)
    assert curves.attrs["method"] == "exact"
    for indicator, expected in plain.indicators(paths, model.working, step_h=0.5).items():
        np.testing.assert_allclose(curves[indicator], expected, atol=1e-12, err_msg=indicator)
    last = [sum(chance for path, chance in paths.items() if path[6] == j) for j in range(3)]
    np.testing.assert_allclose(
        model.transition_probabilities(history, state, backward, 6).probability[6], last
    )


@pytest.mark.parametrize("name", KERNEL_MODELS)
def test_the_simulator_draws_each_path_with_its_probability(name):
    model, count = small(name), 200_000
    paths = plain.all_paths(model, HISTORY, 1, 1, steps=7)
    drawn = model.simulate(7, count, seed=2, state=1, history=HISTORY, backward=1)
    code = 3 ** np.arange(7)
    observed = np.bincount(drawn @ code, minlength=3**7)[np.array(list(paths)) @ code]
    assert observed.sum() == count
    expected = np.array(list(paths.values())) * count
    group = np.where(expected > 10, np.arange(len(paths)), expected.argmax())
    pooled = [np.bincount(group, each)[np.unique(group)] for each in (observed, expected)]
    assert chisquare(*pooled).pvalue > 1e-3


@pytest.mark.parametrize("name", KERNEL_MODELS)
def test_long_trajectories_agree_with_the_plain_simulator(name):
    model = small(name)
    slow = plain.simulate(model, 100_000, np.random.default_rng(0), HISTORY, 1)
    fast = model.simulate(1_000_000, seed=0)[0]

    def triples(path):
        return np.bincount(path[:-2] * 9 + path[1:-1] * 3 + path[2:], minlength=27) / len(path)

    np.testing.assert_allclose(triples(fast), triples(slow), atol=0.006)


def test_sojourns_longer_than_a_block_or_a_table_are_drawn_whole():
    q = np.zeros((2, 2, 150))
    q[0, 1, 149] = q[1, 0, 63] = 1
    path = SemiMarkovModel.from_kernel(q, [0]).simulate(1_000, 5, state=0)
    assert (path == np.resize([0] * 150 + [1] * 64, 1_000)).all()
    sticky = SemiMarkovModel.fit(in_states(np.repeat([0, 1] * 6, 2_000)), unit_space(2), "markov")
    changes = np.count_nonzero(np.diff(sticky.simulate(4_000_000, 4)))
    assert changes == pytest.approx(16e6 * 11 / 24_000, rel=0.04)


def test_the_random_stream_is_xoshiro256_plus_plus_seeded_by_splitmix64():
    @numba.njit
    def draw(streams, key, number):
        start_stream(streams, 7, key, number)
        advance(streams, 4)
        alone, first = next_uniform(streams, 7), drawn(streams, 7)
        advance(streams, 4)
        return first, alone, drawn(streams, 7)

    words = plain.splitmix(1234567)
    seeds = [next(words) for _ in range(12)]
    assert seeds[:2] == [6457827717110365317, 3203168211198807973]  # published test values
    assert next(plain.xoshiro([1, 2, 3, 4])) == 41943041
    stream = plain.xoshiro(seeds[8:])
    expected = (next(stream), (next(stream) >> 11) / 2**53, next(stream))
    assert draw(new_streams(), np.uint64(1234567), 2) == expected


@pytest.mark.parametrize("name", MODELS)
def test_a_trajectory_depends_on_its_seed_and_number_alone(name):
    model = fitted("mast", name)
    many = model.simulate(3_000, 37, seed=4, start="2030-01-01")
    assert many.dtype == np.int8 and many.shape == (37, 3_000)
    np.testing.assert_array_equal(
        model.simulate(500, 3, seed=4, start="2030-01-01"), many[:3, :500]
    )
    assert len({path.tobytes() for path in many}) == 37
    assert (model.simulate(3_000, seed=5, start="2030-01-01") != many[:1]).any()


def test_the_indexed_model_turns_to_simulation_and_says_so():
    model = small("indexed")
    exact = model.indicators(HISTORY, 1, horizon=12)
    rough = model.indicators(HISTORY, 1, horizon=12, max_work=50)
    assert (exact.attrs["method"], rough.attrs["method"]) == ("exact", "simulated")
    for name in ("availability", "reliability", "rocof", "rocor", "roi", "tmr"):
        assert (abs(rough[name] - exact[name]) <= 4.5 * rough[f"{name}_se"] + 1e-12).all()
        assert rough[f"{name}_se"].max() < 0.004


@pytest.mark.parametrize("name", KERNEL_MODELS)
def test_the_mean_time_to_failure_is_the_sum_of_the_reliability(name):
    model = small(name)
    area = model.indicators(HISTORY, 2, 1, horizon=150).reliability.sum().item() * model.step_h
    means = model.mean_times(HISTORY, 2, 1)
    assert abs(means.mttf_h - area) <= 4 * means.mttf_h_se + 1e-6
    assert means.attrs["method"] == ("simulated" if name == "indexed" else "exact")


def test_a_long_series_gives_its_kernel_back_and_the_richer_models_reduce_to_it():
    q = random_kernel(seed=3)
    speed = in_states(SemiMarkovModel.from_kernel(q, [1, 2]).simulate(1_000_000)[0])
    for name, tolerance in (("first_order", 0.004), ("second_order", 0.015), ("indexed", 0.015)):
        model = SemiMarkovModel.fit(speed, unit_space(3), name, memory=2)
        np.testing.assert_allclose(model.kernel(HISTORY, 1).q[:, :4], q[1], atol=tolerance)
        assert model.fallback_share < 1e-3


@pytest.mark.parametrize("name", ["second_order", "indexed"])
def test_a_long_series_gives_a_kernel_with_context_back(name):
    truth = small(name)
    again = SemiMarkovModel.fit(
        in_states(truth.simulate(1_000_000)[0]), unit_space(3), name, memory=1
    )
    other = [(0, 1), (2, 3)]
    assert abs(truth.kernel(HISTORY, 1).q - truth.kernel(other, 1).q).max() > 0.05
    for history in (HISTORY, other):
        assert abs(again.kernel(history, 1).q - truth.kernel(history, 1).q).max() < 0.02


def test_first_order_reduces_to_markov_on_a_markov_chain():
    chain = small("markov")
    model = SemiMarkovModel.fit(in_states(chain.simulate(500_000)[0]), unit_space(3), "first_order")
    assert abs(model.kernel(state=1).q - chain.kernel(state=1).q).max() < 0.005


def test_auto_memory_finds_the_true_one():
    rng, history, state, path = np.random.default_rng(0), [], 0, []
    while len(path) < 60_000:
        duration = 1 + rng.poisson(0.3 + 0.8 * (plain.index_of(history, 4) or 0))
        path += [state] * duration
        history = [*history[-5:], (state, duration)]
        state = (state + rng.integers(1, 4)) % 4
    assert SemiMarkovModel.fit(in_states(path), unit_space(4), "indexed").memory == 4


def test_the_product_limit_estimate_by_hand():
    # State 0: a first run (ignored), sojourns of 1 and 2, and one censored after 4 steps.
    states = [0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, -1, 1, 1]
    model = SemiMarkovModel.fit(in_states(states), unit_space(2), min_count=1)
    q = model.kernel(state=0).q[1].to_numpy()
    leave = 3 / 11  # the Markov chain's, which takes over where the record ends
    np.testing.assert_allclose(q[:5], [1 / 3, 1 / 3, 0, leave / 3, leave * (1 - leave) / 3])
    assert q.sum() == pytest.approx(1, abs=1e-14)
    assert model.log_likelihood == pytest.approx(3 * np.log(1 / 3))


def test_a_rare_context_falls_back_and_is_counted():
    speed = wind(1_500)
    simple, rich = (
        SemiMarkovModel.fit(speed, WIDE, name) for name in ("first_order", "second_order")
    )
    assert simple.fallback_share < rich.fallback_share < 1
    assert abs(rich.kernel([(9, 3)], 2).q - simple.kernel(state=2).q).max() < 1e-15
    assert SemiMarkovModel.fit(speed, WIDE, "indexed", min_count=10_000).fallback_share == 1


@pytest.mark.parametrize("name", MODELS)
def test_a_state_with_no_estimate_is_null_and_is_never_simulated(name):
    model = SemiMarkovModel.fit(wind(4_000, scale=0.4), WIDE, name)
    assert model.indicators(state=10, horizon=2, start="2030").to_array().isnull().all()
    assert model.simulate(50_000, start="2030").max() < 8
    with pytest.raises(InputError, match="no estimate"):
        model.simulate(5, state=10, start="2030")


@pytest.mark.parametrize("name", MODELS)
def test_a_saved_model_is_plain_json_and_behaves_the_same(name, tmp_path):
    model, path = fitted("mast", name), tmp_path / "model.json"
    model.save(path)
    assert json.loads(path.read_text())["format_version"] == 1
    again = SemiMarkovModel.load(path)
    assert (again.model, again.memory, again.log_likelihood) == (
        name,
        model.memory,
        model.log_likelihood,
    )
    np.testing.assert_array_equal(
        again.simulate(9_000, start="2030"), model.simulate(9_000, start="2030")
    )


def test_files_that_are_no_model_are_refused(tmp_path):
    path = tmp_path / "model.json"
    small("markov").save(path)
    text = path.read_text()
    for content, cause in [
        (text[:200], "damaged"),
        (text.replace('"format_version": 1', '"format_version": 2'), "newer"),
        (text.replace('"usual_state": ', '"usual_state": 9'), "damaged"),
        (text.replace('"memory": 0', '"memory": 99'), "damaged"),
    ]:
        path.write_text(content)
        with pytest.raises(InputError, match=cause):
            SemiMarkovModel.load(path)
    MarkovModel([[-1, 1], [1, -1]], [0]).save(path)
    with pytest.raises(InputError, match="holds a windrel Markov model"):
        SemiMarkovModel.load(path)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m: SemiMarkovModel.from_kernel(random_kernel() / 2, [0]), "must sum to 1"),
        (lambda m: SemiMarkovModel.from_kernel(np.full((2, 2, 1), 0.5), [0]), "must be 0"),
        (lambda m: SemiMarkovModel.fit(wind(99), WIDE, "third_order"), "markov, first_order"),
        (lambda m: m.indicators([(1, 2)], state=1), "must differ"),
        (lambda m: m.indicators([(1, 0)], state=2), "duration"),
        (lambda m: m.indicators(state=3), "from 0 to 2"),
        (lambda m: m.indicators(state=0, backward=4), "lasts more than 4"),
        (lambda m: m.simulate(10**9, 10**3), "limit"),
        (lambda m: m.simulate(5, seed=-1), "seed"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call(SemiMarkovModel.from_kernel(random_kernel(), [0]))


def test_a_short_history_is_said_aloud():
    with pytest.warns(WindrelWarning, match="reads 2 past sojourn"):
        small("indexed").indicators([(0, 1)], state=1, horizon=2)
