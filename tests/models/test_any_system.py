"""The models on labels and on logs of changes, with absorbing states, and from a notebook."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import windrel
from support import other_tools
from support.data import WIDE, outside, wind
from support.running import analysed
from windrel import InputError, MarkovModel, SemiMarkovModel, WindrelWarning
from windrel.core.errors import collected_warnings

START = pd.Timestamp("2020-01-01")
WEARING = np.array([[0, 0, 0], [0.05, -0.25, 0.2], [0.2, 0.1, -0.3]])
NAMES = np.array(["dead", "new", "worn"])


def log_of(*rows):
    hours, labels = zip(*rows, strict=True)
    return pd.Series(labels, START + pd.to_timedelta(hours, "h"))


def test_events_give_the_jumps_over_the_time():
    first = log_of(
        (0, "up"), (3, "up"), (10, "down"), (10, "up"), (14, "down"), (16, None), (40, "down"),
        (41, "up"), (47, "up"),
    )  # fmt: skip
    second = log_of((0, "down"), (2, "up"), (12, "down"))
    model = MarkovModel.from_events([first, second], working=["up"])
    assert model.labels == ["down", "up"]
    # Up for 10 + 4 + 6 + 10 hours with 3 failures, and down for 0 + 2 + 1 + 2 with 3 repairs.
    np.testing.assert_allclose(model.generator, [[-3 / 5, 3 / 5], [3 / 30, -3 / 30]])


def test_a_state_that_never_lasts_is_passed_over():
    log = log_of((0, "up"), (4, "alarm"), (4, "down"), (6, "up"), (10, "up"))
    with pytest.warns(WindrelWarning, match="never last.*'alarm'"):
        model = MarkovModel.from_events(log, ["up"])
    np.testing.assert_allclose(model.generator[1:, 1:], [[-1 / 2, 1 / 2], [1 / 8, -1 / 8]])
    assert np.isnan(model.generator[0]).all()


def test_the_rates_of_a_real_turbines_log():
    rows = pd.read_csv(outside("userfiles", "logs", "enercon_status.csv"))
    log = pd.Series(
        np.where(rows["Main Status"] == 0, "up", "down"), pd.to_datetime(rows.Time, dayfirst=True)
    )
    model = MarkovModel.from_events(log, ["up"])
    # 380 jumps each way, in 1,050.947778 hours down and 7,814.730278 up, as pandas counts them.
    np.testing.assert_allclose(model.generator.diagonal(), [-0.3615783848, -0.04862611843], 1e-8)
    for each in (log, log[~log.index.duplicated()]):
        with pytest.raises(InputError, match="from_events"):
            MarkovModel.from_states(each, ["up"])


def test_the_rates_that_msm_publishes_from_its_counts():
    """A trajectory for each move, which together spend msm's years in each state, as hours."""
    moves = np.array(other_tools.CAV_MOVES)
    stays = other_tools.CAV_YEARS / moves.sum(axis=1)
    logs = [
        each
        for (before, after), count in np.ndenumerate(moves)
        for each in [log_of((0, before), (stays[before], after))] * count
    ]
    with pytest.warns(WindrelWarning, match="absorb: 3"):
        generator = MarkovModel.from_events(logs, [0, 1, 2]).generator
    assert {move: generator[move] for move in other_tools.CAV_RATES} == pytest.approx(
        other_tools.CAV_RATES
    )


def test_the_rates_that_msm_publishes_for_its_patients():
    rows = pd.read_csv(outside("userfiles", "logs", "msm_cav.csv"))
    rows.index = START + pd.to_timedelta(rows.years, "h")  # a year is laid out as an hour
    with pytest.warns(WindrelWarning, match="never left, so they absorb: 4"):
        model = MarkovModel.from_events(
            [each for _, each in rows.groupby("PTNUM").state], [1, 2, 3]
        )
    found = {move: model.generator[move] for move in other_tools.CAV_RATES}
    assert found == pytest.approx(other_tools.CAV_RATES)


@pytest.fixture(scope="module")
def lives():
    """Machines seen every hour until they die, drawn without windrel."""
    steps = expm(WEARING).cumsum(axis=1)
    rng = np.random.default_rng(0)
    lives = []
    for _ in range(2_000):
        states = [1]
        while states[-1]:
            states.append(np.searchsorted(steps[states[-1]], rng.random()))
        lives.append(NAMES[states].tolist())
    return lives


@pytest.mark.parametrize("method", ["mle", "log", "projection"])
def test_with_an_absorbing_state_reliability_works_and_repair_is_null(lives, method):
    with pytest.warns(WindrelWarning, match="absorb: 'dead'"):
        model = MarkovModel.from_states(lives, ["new", "worn"], method, step="1h")
    # 1,300 moves in 6,500 hours give a rate to 0.006, and hourly looks add a third to that.
    np.testing.assert_allclose(model.generator, WEARING, atol=3 * 0.008)
    assert not model.generator[0].any()
    inner = model.generator[1:, 1:]
    assert model.indicators(5).reliability[1, 0] == pytest.approx(expm(5 * inner)[0].sum())
    with pytest.warns(WindrelWarning, match="From 'dead'.*null"):
        times = model.mean_times()
    np.testing.assert_allclose(times.mttf_h[1:], np.linalg.solve(-inner, [1, 1]))
    assert times.mttr_h.isnull()[0]
    with pytest.warns(WindrelWarning, match="absorbed"):
        assert np.isnan(model.long_run()["mean_up_h"])


@pytest.mark.parametrize("kind", ["markov", "first_order", "second_order", "indexed"])
def test_a_semi_markov_model_with_an_absorbing_state(lives, kind, tmp_path):
    lengths = np.array([len(life) - 1 for life in lives])
    with collected_warnings() as notes:
        SemiMarkovModel.from_states(lives, ["new", "worn"], kind, step="1h").save(tmp_path / "m")
        model = SemiMarkovModel.load(tmp_path / "m")
        times = model.mean_times()
        reliability = model.indicators(state="new", horizon=6).reliability.values[6]
        table = model.validate(lives, horizon=3)
        paths = model.simulate(7, 4_000)
    # The wear has no memory, so every kind has the plain count of the lives, within its noise.
    # A first stay has no known start, so the law of "new" rests on the 570 returns to it alone.
    assert times.mttf_h.values[1] == pytest.approx(lengths.mean(), rel=3 / np.sqrt(570))
    assert reliability == pytest.approx((lengths > 6).mean(), abs=3 * 0.5 / np.sqrt(570))
    assert (paths[:, 0] == 1).all() and (paths[:, 6] > 0).mean() == pytest.approx(
        reliability, abs=0.025
    )
    assert (
        times.mttr_h.isnull()[0] and table.simulated.isna().all() and table.observed.notna().any()
    )
    assert "From 'dead'" in " ".join(notes)


def test_lists_and_several_trajectories_count_no_move_between_them():
    machines = [["up", "up", "down", "up"], ("down", "down", "up", None, "up", "up")]
    model = MarkovModel.from_states(machines, ["up"], "holding", step="30min")
    np.testing.assert_allclose(model.generator, 2 * np.array([[-2 / 3, 2 / 3], [1 / 3, -1 / 3]]))
    with pytest.warns(WindrelWarning, match="absorb"):
        shortest = MarkovModel.from_states(["up", "up", "down"], working=["up"], step="1h")
    assert shortest.generator[1, 0] == pytest.approx(np.log(2), rel=1e-6)


HOURLY_CHANGES = log_of(*zip([0, 1, 2, 5, 6, 7, 11], ["up", "down"] * 4, strict=False))


@pytest.mark.parametrize("kind", [MarkovModel, SemiMarkovModel])
@pytest.mark.parametrize(
    ("labels", "working", "step", "message"),
    [
        ([], ["up"], "1h", "empty"),
        ([["up", "down"], []], ["up"], "1h", "empty"),
        (["up", ["down"]], ["up"], "1h", "mixes"),
        ("up", ["up"], "1h", "not str"),
        (HOURLY_CHANGES.to_frame(), ["up"], None, "DataFrame"),
        (["up", "down"], ["Up"], "1h", "'Up' never occurs"),
        (["up", "down"], ["up", "down"], "1h", "not all"),
        (["up", "down"], ["up"], None, "step='1h'"),
        (["up", "down"], ["up"], 1, "such as"),
        (["up", "up"], ["up"], "1h", "1 different"),
        ([["up", "up"], ["down", "down"]], ["up"], "1h", "never go"),
        (HOURLY_CHANGES, ["up"], None, "from_events"),
    ],
)
def test_bad_labels_say_why(kind, labels, working, step, message):
    with pytest.raises(InputError, match=message):
        kind.from_states(labels, working, step=step)


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (HOURLY_CHANGES[::-1], "not sorted"),
        ([HOURLY_CHANGES, HOURLY_CHANGES[::-1]], "in trajectory 1"),
        (["up", "down"], "DatetimeIndex"),
        ([], "empty"),
    ],
)
def test_a_bad_log_says_why(log, message):
    with pytest.raises(InputError, match=message):
        MarkovModel.from_events(log, ["up"])


def test_simulation_against_the_closed_form():
    fails, repairs, count = 0.1, 0.4, 40_000
    pump = MarkovModel([[-fails, fails], [repairs, -repairs]], working=[0])
    paths = pump.simulate(steps=12, step_h=0.5, trajectories=count, state=0)
    hours = 0.5 * np.arange(12)
    exact = (repairs + fails * np.exp(-(fails + repairs) * hours)) / (fails + repairs)
    four_errors = 4 * np.sqrt(0.8 * 0.2 / count)
    assert paths.dtype == np.int8
    np.testing.assert_allclose((paths == 0).mean(axis=0), exact, atol=four_errors)
    np.testing.assert_allclose(
        (pump.simulate(3, 1, count) == 0).mean(axis=0), 0.8, atol=four_errors
    )
    assert (pump.simulate(50, 1, 3, seed=7) == pump.simulate(50, 1, 9, seed=7)[:3]).all()
    assert (pump.simulate(50, 1, 3, seed=7) != pump.simulate(50, 1, 3, seed=8)).any()


def test_validate_gives_the_workflows_table(tmp_path):
    speed = wind(6_000).round(2)
    study = {"analyses": ["validation"], "turbine": {"cut_in": 4, "cut_out": 18}}
    study["semi_markov"] = {"models": ["first_order"], "horizon": 4, "trajectories": 200}
    stored = analysed(tmp_path, speed, **study)["validation"].drop(columns="site")
    with collected_warnings():
        model = SemiMarkovModel.fit(speed, WIDE)
        table = model.validate(speed, horizon=4, trajectories=200)
        labels = pd.Series(WIDE.encode(speed), speed.index)
        of_labels = SemiMarkovModel.from_states(labels, list(range(2, min(labels.max() + 1, 9))))
        from_labels = of_labels.validate(labels.tolist(), horizon=4, trajectories=5)
    drawn = ["simulated", "rmse"]
    assert list(table) == list(stored)
    pd.testing.assert_frame_equal(
        table.drop(columns=drawn), stored.drop(columns=drawn), check_dtype=False
    )
    frequent = table.n_observed >= 100  # the mean of 200 trajectories then errs by 0.004 at most
    np.testing.assert_allclose(table.simulated[frequent], stored.simulated[frequent], atol=0.02)
    np.testing.assert_allclose(from_labels.observed, table.observed)
    with pytest.raises(InputError, match="step of 2 h"):
        model.validate(speed[::2])


def test_the_figure_shows_the_models_own_curves(tmp_path):
    model = MarkovModel.from_events(HOURLY_CHANGES, ["up"])
    curves = model.indicators(np.linspace(0, 6, 13))
    figure = windrel.plot_indicators(curves, initial_state="up")
    drawn = {panel.get_ylabel(): panel.lines[0].get_ydata() for panel in figure.axes}
    np.testing.assert_allclose(drawn["ROCOF (1/h)"], curves.rocof[1])
    assert "Maintainability" not in drawn and figure.get_suptitle() == "Starting from up"
    semi = SemiMarkovModel.from_kernel([[[0, 0], [0.5, 0.5]], [[1, 0], [0, 0]]], working=[0])
    figure = windrel.plot_indicators(semi.indicators(state=1)[["rocof", "tmr"]], initial_state=0)
    assert [panel.get_xlabel() for panel in figure.axes] == ["Lead (steps)"] * 2
    figure.savefig(tmp_path / "figure.pdf")
    for wrong, state, message in ((model, 0, "method returns"), (curves, 2, "from 0 to 1")):
        with pytest.raises(InputError, match=message):
            windrel.plot_indicators(wrong, state)


def test_the_samples_load_by_name():
    mast = windrel.load_sample("mast")
    assert mast.index.freq == "10min" and "brightwind" in mast.attrs["credit"]
    assert windrel.load_sample("offshore", "hs").index.equals(windrel.load_sample("offshore").index)
    assert (
        windrel.load_sample("farm", "power_kw").max().between(2_000, 2_100).tolist() == [True] * 4
    )
    with pytest.raises(InputError, match="merra2-ne"):
        windrel.load_sample("../mast")


@pytest.mark.slow(one_process=True)
def test_the_working_hours_follow_the_zone_that_is_given():
    """The wind is light from 06:00 to 16:00 UTC alone."""
    speed = 1 + wind(6 * 24 * 40, step="10min") / 5
    speed += 12 * ~speed.index.hour.isin(range(6, 16))
    speed.attrs = {"coordinates": [0, 120], "unit": "m/s"}

    def wait(speed, timezone):
        with collected_warnings():
            job = {"duration_h": 8, "hours": (7, 15), "timezone": timezone, "kind": "measured"}
            return windrel.job_access(speed, **job).wait_mean_h.iloc[0]

    in_utc = speed.tz_localize("UTC")
    assert wait(in_utc, "UTC") == wait(speed, None) < 24
    assert wait(speed, "UTC+1") == wait(in_utc, "UTC+1") != wait(speed, None)
    assert not wait(speed, "Asia/Tokyo") < 100 and not wait(in_utc, None) < 100
    with pytest.raises(InputError, match="`timezone` must be a zone"):
        wait(speed, "Mars/Olympus")
