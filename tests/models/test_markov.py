import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.linalg import expm

from support.data import WIDE, hourly, in_states, record, unit_space, wind
from windrel import InputError, MarkovModel, WindrelWarning


def random_model(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 9)
    rates = rng.exponential(0.3, (size, size)) * (rng.random((size, size)) < 0.6)
    rates += 0.05 * np.roll(np.eye(size), 1, axis=1)
    working = rng.permutation(size)[: rng.integers(1, size)]
    return MarkovModel(rates - np.diag(rates.sum(axis=1)), working)


@pytest.mark.parametrize("times", [np.linspace(0, 9, 91), [7, 0, 0.3], np.arange(2, 5), [1.5]])
def test_two_state_closed_forms(times):
    fail, repair, t = 0.2, 0.7, np.asarray(times)
    model = MarkovModel([[-fail, fail], [repair, -repair]], working=[0])
    up, down = (model.indicators(times).sel(initial_state=state) for state in (0, 1))
    available = (repair + fail * np.exp(-(fail + repair) * t)) / (fail + repair)
    np.testing.assert_allclose(up.availability, available)
    np.testing.assert_allclose(up.reliability, np.exp(-fail * t))
    np.testing.assert_allclose(up.rocof, fail * available)
    np.testing.assert_allclose(up.rocor, repair * (1 - available), atol=1e-15)
    np.testing.assert_allclose(down.maintainability, 1 - np.exp(-repair * t), atol=1e-15)
    assert (up.maintainability == 1).all() and (down.reliability == 0).all() and (up.roi == 0).all()
    assert np.isnan(up.rr.to_numpy()).tolist() == (t == 0).tolist()
    rate = fail * repair / (fail + repair)
    assert list(model.long_run().values()) == pytest.approx(
        [7 / 9, rate, rate, 0, 2 * rate, 5, 1 / 0.7]
    )
    np.testing.assert_allclose(model.mean_times().to_array(), [[5, 0], [0, 1 / 0.7]])


@pytest.mark.parametrize("seed", range(20))
def test_identities_on_random_generators(seed):
    model, times = random_model(seed), np.linspace(0, 4, 2001)
    curves = model.indicators(times)
    leaving = expm(model.generator * 4) @ -np.diag(model.generator)
    np.testing.assert_allclose((curves.rocof + curves.rocor + curves.roi)[:, -1], leaving)
    np.testing.assert_allclose(curves.tmr[:, -1], leaving)
    slope = np.gradient(curves.availability, times, axis=1, edge_order=2)
    np.testing.assert_allclose(slope, curves.rocor - curves.rocof, atol=1e-4)
    assert (curves.reliability <= curves.availability + 1e-12).all()
    limit, late = model.long_run(), model.indicators([5_000])
    assert limit["rocof"] == pytest.approx(limit["rocor"])
    for name in ("availability", "rocof", "roi", "tmr"):
        np.testing.assert_allclose(late[name], limit[name], atol=1e-9)


def test_mean_times_are_the_areas_under_the_curves():
    model, times = random_model(3), np.linspace(0, 400, 20_001)
    curves, means = model.indicators(times), model.mean_times()
    np.testing.assert_allclose(means.mttf_h, simpson(curves.reliability, x=times), rtol=1e-6)
    np.testing.assert_allclose(
        means.mttr_h, simpson(1 - curves.maintainability, x=times), rtol=1e-6
    )


def test_events_on_simulated_paths_meet_the_integrated_rates():
    model, rng, paths, end = random_model(5), np.random.default_rng(0), 40_000, 6.0
    leave = -np.diag(model.generator)
    jumps = np.cumsum((model.generator + np.diag(leave)) / leave[:, None], axis=1)
    alpha = rng.dirichlet(np.ones(len(leave)))
    state, clock = rng.choice(len(leave), paths, p=alpha), np.zeros(paths)
    events = np.zeros((3, paths))
    while (running := (clock := clock + rng.exponential(1 / leave[state])) < end).any():
        following = (rng.random(paths)[:, None] > jumps[state]).sum(axis=1)
        before, after = model.working[state], model.working[following]
        events += running * np.array([before & ~after, ~before & after, before == after])
        state = following
    times = np.linspace(0, end, 601)
    curves = model.indicators(times, initial=alpha)
    for name, counted in zip(("rocof", "rocor", "roi"), events, strict=True):
        assert abs(counted.mean() - simpson(curves[name], x=times)) < 4 * counted.std() / paths**0.5


def test_an_initial_law_mixes_the_rates_before_their_ratio():
    model = MarkovModel([[-1, 1], [3, -3]], [0])
    assert model.indicators([0], initial=[0.5, 0.5]).rr.item() == pytest.approx(1 / 3)


def test_a_system_that_is_never_repaired():
    model = MarkovModel([[-2, 2, 0], [0, -1, 1], [0, 0, 0]], working=[0, 1])
    assert model.mean_times().mttf_h.to_numpy().tolist() == [1.5, 1, 0]
    assert model.mean_times().mttr_h[2] == np.inf
    assert model.long_run()["availability"] == 0


@pytest.mark.parametrize(
    ("method", "rocof"), [("log", 0.0199), ("mle", 0.0178), ("holding", 0.0159)]
)
def test_long_run_rocof_of_the_north_east_node(method, rocof):
    assert MarkovModel.fit(record("merra2-ne"), WIDE, method).long_run()["rocof"] == pytest.approx(
        rocof, abs=6e-5
    )


def test_rates_are_per_hour_at_any_step():
    slow, fast = (MarkovModel.fit(wind(3_000, step=step), WIDE) for step in ("h", "10min"))
    np.testing.assert_allclose(fast.generator, 6 * slow.generator)


@pytest.mark.parametrize(("states", "size"), [([0, 1, 0, 0, 1, 0, 2], 3), ([0, 1, 0, 1], 4)])
def test_states_with_no_estimate_are_null_and_the_rest_is_a_model(states, size):
    with pytest.warns(WindrelWarning, match="no estimate: 2"):
        model = MarkovModel.fit(in_states(states), unit_space(size))
    curves = model.indicators([0, 1])
    assert curves.sizes["initial_state"] == size
    assert curves.sel(initial_state=slice(2, None)).to_array().isnull().all()
    assert curves.availability[:2].notnull().all()
    np.testing.assert_allclose(model.generator[:2, :2].sum(axis=1), 0)


def test_a_long_record_with_no_generator_is_refused():
    with pytest.raises(InputError, match="No generator fits"):
        MarkovModel.fit(in_states([0, 1] * 100), unit_space(2))


def test_a_calm_site_is_ordinary_input():
    speed = wind(20_000, scale=0.4)
    model = MarkovModel.fit(speed, WIDE)
    assert np.isnan(model.generator[8:]).all()
    assert model.long_run()["availability"] == pytest.approx((speed >= 4).mean(), abs=1e-3)


@pytest.mark.parametrize(
    ("speeds", "cause"),
    [
        ([1, 3, 1, 3], "never reaches the cut-in of 4"),
        ([5, 9, 5, 9], "never falls below the cut-in of 4 m/s nor reaches the cut-out of 18"),
        ([19, 21, 19], "never falls below the cut-out"),
        ([1, 1, 5, 5], "in both directions"),
    ],
)
def test_a_record_that_never_switches_names_the_threshold(speeds, cause):
    with pytest.raises(InputError, match=cause):
        MarkovModel.fit(hourly(speeds), WIDE)


@pytest.mark.parametrize(
    ("generator", "working", "cause"),
    [
        ([[-1, 2], [1, -1]], [0], "sum to 0"),
        ([[1, -1], [1, -1]], [0], "negative"),
        ([[-1, 1], [1, -1]], [0, 1], "at least one"),
        ([[-1, 1], [1, -1]], [2], "from 0 to 1"),
    ],
)
def test_a_bad_system_is_refused(generator, working, cause):
    with pytest.raises(InputError, match=cause):
        MarkovModel(generator, working)


def test_saving_keeps_the_nulls(tmp_path):
    model = MarkovModel.fit(wind(2_000, scale=0.4), WIDE)
    model.save(tmp_path / "model.json")
    np.testing.assert_array_equal(
        MarkovModel.load(tmp_path / "model.json").generator, model.generator
    )
