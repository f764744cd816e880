import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.measuring import scored
from support.data import WIDE, fitted, in_states, unit_space, wind
from windrel import InputError, SemiMarkovModel
from windrel.core.sojourns import Sojourns
from windrel.models.semi_markov import seasonal
from windrel.models.semi_markov.seasonal_terms import calendar_cells
from windrel.models.semi_markov_model import process_of


def chance_of_rise(times):
    return expit(
        -1.5
        + np.sin(2 * np.pi * times.hour / 24)
        + 0.8 * np.cos(2 * np.pi * times.day_of_year / 365)
    )


def test_a_known_daily_and_yearly_hazard_is_recovered():
    times = pd.date_range("2020-01-01", periods=90_000, freq="h")
    states, draws = [0], np.random.default_rng(0).random(len(times))
    for rise, draw in zip(chance_of_rise(times)[:-1], draws, strict=False):
        states.append(int(draw < rise if states[-1] == 0 else draw > 0.3))
    model = SemiMarkovModel.fit(in_states(states), unit_space(2), "seasonal")
    for start in map(
        pd.Timestamp,
        ["2040-01-05 06:00", "2040-01-05 18:00", "2040-07-01 06:00", "2040-04-01 12:00"],
    ):
        curves = model.indicators([(0, 4), (1, 3)] * 16, state=0, horizon=1, start=start)
        assert curves.attrs["method"] == "simulated"
        assert curves.availability[1] == pytest.approx(chance_of_rise(start), abs=0.03)


@pytest.mark.parametrize(
    ("history", "backward"), [([(3, 2), (6, 1), (4, 9), (2, 30)] * 9, 0), ([(5, 1)], 7), ([], 200)]
)
def test_the_simulator_follows_the_regression(history, backward):
    """The fit's own features and plain logistic functions, against the compiled tables."""
    model, state, start = fitted("mast", "seasonal"), 3, pd.Timestamp("2031-03-09 15:20")
    law = process_of(model).law
    states = np.repeat(
        [9, *(s for s, _ in history), state], [1, *(d for _, d in history), backward + 1]
    )
    cells = calendar_cells(pd.date_range(end=start, periods=len(states), freq="10min"))
    features = seasonal._Features(Sojourns.of(states), cells)(
        np.array([len(history) + 1]), np.array([backward])
    )[0]
    rise, fall, far_rise, far_fall = expit(
        law.offset[:, state] + law.coefficients[:, state] @ features
    )
    fall *= 1 - rise
    expected = law.far[state] * np.where(np.arange(11) > state, rise * far_rise, fall * far_fall)
    expected[state - 1 : state + 2] = fall * (1 - far_fall), 1 - rise - fall, rise * (1 - far_rise)
    drawn = model.simulate(2, 400_000, start=start, state=state, history=history, backward=backward)
    np.testing.assert_allclose(
        np.bincount(drawn[:, 1], minlength=11) / 400_000, expected, atol=0.004
    )


def test_the_simulator_keeps_its_own_history_as_the_fit_would():
    """Refitted to its own output, the model reacts to a history as before."""
    model = fitted("mast", "seasonal")
    path = model.simulate(200_000, start="2030-01-01")[0]
    speed = in_states(path)
    speed.index = pd.date_range("2030-01-01", periods=len(path), freq="10min")
    again = SemiMarkovModel.fit(speed * 2, WIDE, "seasonal")
    for history in ([(4, 1), (5, 1)] * 16, [(1, 9), (2, 9)] * 16):
        one, two = (m.indicators(history, 3, horizon=6, start="2032-05-01") for m in (model, again))
        np.testing.assert_allclose(two.availability, one.availability, atol=0.03)


@pytest.mark.parametrize("steps", [1_500, 6_000])
def test_it_does_no_harm_where_there_is_nothing_to_learn(steps):
    chain = SemiMarkovModel.fit(wind(20_000), WIDE, "markov")
    scores = [
        scored(in_states(path) * 2, WIDE, ["seasonal"])["skill_pooled"].skill.iloc[1]
        for path in chain.simulate(steps, 3)
    ]
    assert np.mean(scores) > -0.025


def test_it_needs_a_start_time():
    with pytest.raises(InputError, match="needs a `start`"):
        fitted("mast", "seasonal").simulate(10)
