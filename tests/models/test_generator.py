import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize

from support import other_tools
from support.data import WIDE, record
from windrel import InputError, MarkovModel, StateSpace, WindrelWarning, estimate_generator
from windrel.core.names import METHODS
from windrel.core.states import count_transitions
from windrel.models.markov.generator import fit_quality


@pytest.fixture(scope="module")
def counts():
    return count_transitions(WIDE.encode(record("merra2-ne")), 11)


@pytest.mark.parametrize(
    ("method", "name", "tolerance"),
    [("log", "DA", 1e-12), ("projection", "QO", 1e-12), ("mle", "EM", 1e-8)],
)
def test_generators_match_those_of_ctmcd(counts, method, name, tolerance):
    assert counts.tolist() == other_tools.COUNTS
    known = other_tools.GENERATORS[name]
    ours = estimate_generator(counts, 1, method)
    np.testing.assert_allclose(-ours.diagonal(), known["leaving"], atol=tolerance, rtol=0)
    np.testing.assert_allclose(ours.diagonal(1), known["rising"], atol=tolerance, rtol=0)


@pytest.mark.parametrize(
    ("method", "likelihood"),
    [("log", -98117.55676), ("projection", -97889.70520), ("mle", -97796.54821)],
)
def test_log_likelihoods_match_those_of_ctmcd(counts, method, likelihood):
    generator = estimate_generator(counts, 1, method)
    assert fit_quality(counts, generator, 1)[0] == pytest.approx(likelihood, abs=1e-4)


@pytest.mark.parametrize("method", ["mle", "log", "projection"])
@pytest.mark.parametrize("scale", [1, 1e6])
def test_an_embeddable_matrix_gives_its_generator_back(method, scale):
    truth = np.array([[-3, 2, 1], [0.5, -1.5, 1], [4, 0.2, -4.2]])
    np.testing.assert_allclose(
        estimate_generator(expm(truth / 6) * scale, 1 / 6, method), truth, atol=1e-6
    )


def test_holding_is_the_transition_matrix_less_the_identity():
    np.testing.assert_allclose(
        estimate_generator([[8, 2], [1, 3]], 0.5, "holding"), [[-0.4, 0.4], [0.5, -0.5]]
    )


@pytest.mark.parametrize("seed", range(4))
def test_no_optimiser_beats_the_mle(seed):
    counts = np.random.default_rng(seed).poisson(6, (3, 3)) * (1 - np.eye(3, k=2)) + 60 * np.eye(3)
    off = ~np.eye(3, dtype=bool)

    def loss(rates):
        generator = np.zeros((3, 3))
        generator[off] = rates
        return -(counts * np.log(expm(generator - np.diag(generator.sum(axis=1))))).sum()

    best = minimize(loss, np.full(6, 0.1), bounds=[(1e-12, 5)] * 6)
    assert loss(estimate_generator(counts)[off]) <= best.fun + 1e-7


@pytest.mark.parametrize("method", METHODS)
def test_a_logarithm_with_negative_rates_still_gives_a_generator(method):
    generator = estimate_generator([[90, 10, 0], [10, 80, 10], [0, 10, 90]], 1, method)
    assert generator[~np.eye(3, dtype=bool)].min() >= 0
    np.testing.assert_allclose(generator.sum(axis=1), 0, atol=1e-14)
    assert 0.1 <= generator[0, 1] < 0.12


@pytest.mark.parametrize("method", ["mle", "log", "projection"])
@pytest.mark.parametrize("matrix", [[[0.2, 0.8], [0.8, 0.2]], [[0.5, 0.5], [0.5, 0.5]]])
@pytest.mark.parametrize("scale", [1, 100, 1e6])
def test_a_matrix_with_no_generator_is_reported(method, matrix, scale):
    with pytest.raises(InputError, match="No generator fits this time step"):
        estimate_generator(np.array(matrix) * scale, 1, method)


def test_a_state_never_seen_to_last_gets_a_bounded_rate_and_a_warning():
    with pytest.warns(WindrelWarning, match="too coarse.*: 2"):
        generator = estimate_generator([[900, 100, 0], [100, 900, 5], [0, 5, 0]])
    assert generator[2, 2] == pytest.approx(-3)
    assert generator[0, 1] == pytest.approx(-np.log(0.8) / 2, rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[1, 2]],), "square"),
        (([[1, -1], [1, 1]],), "negative"),
        ((np.eye(2), 0), "step_h"),
        ((np.eye(2), 1, "em"), "mle, log"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        estimate_generator(*arguments)


@pytest.mark.parametrize("hours", [1, 2, 4])
def test_log_survives_a_top_state_that_was_barely_seen(hours):
    speed = record("turbine-merra2").clip(upper=17.9)
    storms = speed.copy()
    amid_strong_wind = speed.index[speed.rolling(3, center=True).min() > 16]
    storms[amid_strong_wind[::20][:hours]] = 19
    space = StateSpace(2, 10, cut_in=4, cut_out=None)
    with pytest.warns(WindrelWarning, match=f"only {hours} of the steps: 9. Its real part"):
        model = MarkovModel.fit(storms, space, "log")
    pooled = MarkovModel.fit(speed, StateSpace(2, 9, cut_in=4, cut_out=None), "log")
    assert model.long_run()["tmr"] == pytest.approx(pooled.long_run()["tmr"], rel=0.011)
