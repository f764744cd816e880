"""Interval reliability, rewards, failure rates, parametric laws, fading and labels."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from support import other_tools
from support.data import NARROW, WIDE, fitted, in_states, record, unit_space, wind
from support.running import analysed
from windrel.analyses.energy.compute import energy_ahead
from windrel.core.errors import InputError
from windrel.core.names import MODELS
from windrel.core.sojourns import Sojourns
from windrel.core.states import StateSpace
from windrel.models.markov.model import MarkovModel
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.sources.curves.curve import rated_curve

TIMES = np.array([0, 0.5, 3, 40])
HISTORY = [(0, 2), (2, 1)]


def test_a_two_state_system_in_closed_form():
    fail, repair = 0.3, 0.9
    model, both = MarkovModel([[-fail, fail], [repair, -repair]], [0]), fail + repair
    up, fade = repair / both, np.exp(-both * TIMES)
    np.testing.assert_allclose(
        model.interval_reliability(TIMES, 2)[0], (up + (1 - up) * fade) * np.exp(-2 * fail)
    )
    earned = model.reward([5, -2], TIMES)
    np.testing.assert_allclose(
        earned["mean"][0], 7 * (up * TIMES + (1 - up) * (1 - fade) / both) - 2 * TIMES, atol=1e-12
    )
    # From the stationary law, the time at work has a known variance.
    second = [up, 1 - up] @ (earned["std"] ** 2 + earned["mean"] ** 2).values
    variance = 49 * 2 * up * (1 - up) * (TIMES / both - (1 - fade) / both**2)
    np.testing.assert_allclose(second - ((7 * up - 2) * TIMES) ** 2, variance, atol=1e-9)
    with pytest.raises(InputError, match="2 finite numbers"):
        model.reward([1], 1)


def every_path(model, history, state, steps):
    """Each path of `steps` states with its chance, from the kernel alone."""
    q = model.kernel(history, state).q.values
    yield [state] * steps, 1 - q[:, : steps - 1].sum()
    for following, last in zip(*np.nonzero(q[:, : steps - 1]), strict=True):
        for path, chance in every_path(
            model, [*history, (state, int(last) + 1)], int(following), steps - last - 1
        ):
            yield [state] * (last + 1) + path, chance * q[following, last]


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("markov", {}),
        ("first_order", {"sojourn": "weibull"}),
        ("second_order", {}),
        ("indexed", {}),
        ("indexed", {"forgetting": 0.7}),
    ],
)
def test_the_discrete_measures_by_brute_force_and_by_simulation(name, more):
    model = SemiMarkovModel.fit(
        wind(6_000, step="30min"), StateSpace(4, 3, 4, None), name, 1, **more
    )
    paths, chance = map(np.array, zip(*every_path(model, HISTORY, 1, 6), strict=True))
    up, rates = model.working[paths], np.array([-1, 4, 10])
    interval = model.interval_reliability(2, 1, HISTORY, horizon=3)
    np.testing.assert_allclose(interval, [chance @ up[:, n : n + 3].all(axis=1) for n in range(4)])
    sums, earned = rates[paths].sum(axis=1) / 2, model.reward(rates, 1, HISTORY, horizon=6)
    assert (earned["mean"][6], earned["std"][6]) == pytest.approx(
        (chance @ sums, np.sqrt(chance @ sums**2 - (chance @ sums) ** 2))
    )
    assert earned["mean"][0] == 0 and interval.attrs["method"] == earned.attrs["method"] == "exact"
    if name == "indexed":
        exact, drawn = (
            model.reward(rates, 1, HISTORY, horizon=12, max_work=work) for work in (10**6, 0)
        )
        for key in ("mean", "std"):
            assert (
                abs(drawn[key] - exact[key]) <= 4 * drawn[f"{key}_se"] + 1e-9
            ).all() and 0 < drawn[f"{key}_se"][12] < 0.05
        drawn = model.interval_reliability(2, 1, HISTORY, horizon=3, max_work=0)
        assert (
            drawn.attrs["method"] == "simulated"
            and (abs(drawn - interval.values) < 4 * drawn.se).all()
        )


def test_the_seasonal_models_measures_meet_its_indicators():
    model, asked = (
        SemiMarkovModel.fit(wind(4_000), WIDE, "seasonal"),
        {"state": 3, "horizon": 5, "start": "2021", "paths": 2_000},
    )
    curves = model.indicators(**asked)
    np.testing.assert_allclose(model.interval_reliability(0, **asked), curves.availability)
    assert model.reward(WIDE.working, **asked)["mean"][5] == pytest.approx(
        curves.availability[:5].sum()
    )
    np.testing.assert_allclose(np.cumprod(1 - model.failure_rate(**asked).bmp), curves.reliability)


def test_the_failure_rates_of_smmr():
    model = SemiMarkovModel.from_kernel(other_tools.smmr_kernel(), [0, 1])
    for state in (0, 1):
        rates = model.failure_rate(state, horizon=30).sel(lead=other_tools.LEADS)
        np.testing.assert_allclose(rates.bmp, other_tools.BMP[state], atol=1e-12)
        np.testing.assert_allclose(rates.rg, other_tools.RG[state], atol=1e-12)


def test_failure_rates_by_hand():
    model = SemiMarkovModel.from_kernel([[[0, 0], [0.2, 0.8]], [[1, 0], [0, 0]]], [0])
    rates = model.failure_rate(0, horizon=3)
    np.testing.assert_allclose(
        [rates.bmp, rates.rg], [[0, 0.2, 1, np.nan], [0, -np.log(0.8), np.inf, np.nan]]
    )
    assert model.failure_rate(1).bmp.isnull().all()


LAWS = {
    "geometric": ([0.15], lambda d: stats.geom.pmf(d, 0.15)),
    "poisson": ([5], lambda d: stats.poisson.pmf(d - 1, 5)),
    "weibull": ([0.9, 1.4], lambda d: 0.9 ** ((d - 1) ** 1.4) - 0.9 ** (d**1.4)),
    "negative_binomial": ([3, 6], lambda d: stats.nbinom.pmf(d - 1, 3, 1 / 3)),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_known_law_is_recovered_through_many_gaps(name, tmp_path):
    parameters, pmf = LAWS[name]
    q = np.zeros((3, 3, 300))
    q[0, 1], q[0, 2, 1], q[1:, 0, 0] = 0.7 * pmf(np.arange(1, 301)), 0.3, 1
    speed = in_states(SemiMarkovModel.from_kernel(q, [0]).simulate(150_000)[0])
    speed.iloc[::17] = np.nan  # which cuts a third of the sojourns, and most of the long ones
    model = SemiMarkovModel.fit(speed, unit_space(3), sojourn=name)
    model.save(tmp_path / "model")
    law = SemiMarkovModel.load(tmp_path / "model").kernel(state=0)
    assert law.parameters[1].values[: len(parameters)] == pytest.approx(parameters, rel=0.1)
    assert law.embedded[1] == pytest.approx(0.7, abs=0.04)


def test_aic_and_bic_by_hand_and_on_common_observations():
    speed = in_states([1, *([0, 0, 0, 1, 1] * 40)])
    markov = SemiMarkovModel.fit(speed, unit_space(2), "markov")
    likelihood = 80 * np.log(2 / 3) + 40 * np.log(1 / 3) + 79 * np.log(1 / 2)
    assert (markov.aic, markov.bic) == pytest.approx(
        (4 - 2 * likelihood, 2 * np.log(199) - 2 * likelihood)
    )
    chain = in_states(fitted("merra2-ne", "markov").simulate(20_000)[0]) * 2
    models = {name: SemiMarkovModel.fit(chain, WIDE, name, 1) for name in MODELS}
    assert len({model.n_observations for model in models.values()}) == 1
    assert models["markov"].bic < min(models[name].bic for name in MODELS[1:4])
    assert fitted("merra2-ne", "seasonal").aic < fitted("merra2-ne", "markov").aic


def test_the_weighted_index_step_by_step():
    states = WIDE.encode(wind(400))
    sojourns = Sojourns.of(states)
    for run in range(5, len(sojourns.start)):
        past = states[sojourns.start[run - 4] : sojourns.start[run]]
        assert sojourns.index(3, 0.83)[run] == int(
            np.average(past, weights=0.83 ** np.arange(len(past))[::-1]) + 0.5
        )


def test_a_known_forgetting_is_picked_and_the_skill_table_shows_both(tmp_path):
    true = SemiMarkovModel.fit(record("mast"), NARROW, "indexed", 10, forgetting=0.8)
    speed = in_states(true.simulate(120_000)[0])
    assert SemiMarkovModel.fit(speed, NARROW, "indexed", 10, forgetting="auto").forgetting == 0.8
    settings = {"models": ["indexed"], "memory": 10, "forgetting": 0.8}
    tables = analysed(
        tmp_path,
        speed[:30_000],
        analyses=["skill"],
        semi_markov=settings,
        states={"width": 1, "count": 8},
        turbine={"cut_in": 2, "cut_out": None},
    )
    skill = tables["skill_pooled"].set_index("model").skill
    assert skill["indexed"] > skill["unweighted"]


def test_a_status_log_needs_no_wind(tmp_path):
    speed, space = wind(3_000), StateSpace(cut_in=4, cut_out=9, edges=[0])
    labels = pd.Series(np.array(["calm", "run", "storm"])[space.encode(speed)], speed.index)
    changes = labels[labels.ne(labels.shift()) | (labels.index == labels.index[-1])]
    markov = MarkovModel.from_states(changes, ["run"], step="1h")
    np.testing.assert_allclose(markov.generator, MarkovModel.fit(speed, space).generator)
    SemiMarkovModel.from_states(labels, working=["run"], model="second_order").save(tmp_path / "m")
    named = SemiMarkovModel.load(tmp_path / "m").indicators([("calm", 2)], "run")
    assert named.equals(SemiMarkovModel.fit(speed, space, "second_order").indicators([(0, 2)], 1))
    assert markov.labels == ["calm", "run", "storm"]
    with pytest.raises(InputError, match="'calm', 'run', 'storm'"):
        MarkovModel.from_states(labels, ["running"])


def test_the_energy_ahead_beside_the_records():
    speed = (in_states(fitted("merra2-ne", "markov").simulate(60_000)[0]) * 2).mask(
        lambda s: s.index.day == 9
    )
    curve = rated_curve(4, 13, 1_000, 18)
    table = energy_ahead(
        speed, WIDE, curve, MarkovModel.fit(speed, WIDE).generator.ravel()
    ).set_index(["initial_state", "horizon_h"])
    mw = pd.Series(np.interp(speed, curve.speed, curve.power_kw, 0, 0) / 1_000, speed.index)
    row, made = table.loc[3, 24], mw.rolling(24).sum().shift(-23)[speed == 7]
    assert (row.observed_mean_mwh, row.observed_std_mwh, row.n_origins) == pytest.approx(
        (made.mean(), made.std(), made.count())
    )
    assert (row.mean_mwh, row.std_mwh) == pytest.approx((made.mean(), made.std()), rel=0.06)
