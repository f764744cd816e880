"""Numbers that once misled, and the levels and verdicts that no other test would notice."""

import re
from itertools import product

import numpy as np
import pandas as pd
import pytest

from support.data import (
    NARROW,
    WIDE,
    fitted,
    hourly,
    in_states,
    record,
    unit_space,
    wind,
    write_wind,
)
from support.running import analysed
from windrel.analyses.diagnostics.compute import markov_check
from windrel.analyses.energy.compute import _spread, energy_tables
from windrel.analyses.markov.compute import say_rounding
from windrel.analyses.planning.window_skill import window_skill
from windrel.analyses.planning.windows import window_table
from windrel.analyses.skill.compute import _score_tables
from windrel.core.chain import Chain
from windrel.core.errors import WindrelWarning, collected_warnings
from windrel.core.states import StateSpace
from windrel.models.markov.model import MarkovModel
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.sources.curves.catalogue import catalogue_curve
from windrel.sources.curves.curve import rated_curve
from windrel.stats.bootstrap import bootstrap
from windrel.stats.observed import observed_curves
from windrel.stats.waiting import monthly


def curves_of(speed, space, hours):
    return pd.DataFrame(observed_curves(Chain.of(speed, space), hours)).set_index(
        ["initial_state", "time_h"]
    )


def test_observed_curves_by_brute_force():
    speed = wind(1_500).mask(lambda s: np.random.default_rng(0).random(len(s)) < 0.02)
    table, states = curves_of(speed, WIDE, 9), WIDE.encode(speed)
    for state, lead in product((0, 1, 2, 5, 9), (0, 1, 4, 9)):
        paths = np.lib.stride_tricks.sliding_window_view(states, lead + 1)
        up = WIDE.working[paths[(paths[:, 0] == state) & (paths >= 0).all(axis=1)]]
        expected = [len(up), up[:, -1].mean(), up.all(axis=1).mean(), up.any(axis=1).mean()]
        assert table.loc[state, lead].tolist() == pytest.approx(expected)


def test_the_masts_own_reliability_after_a_day():
    assert curves_of(record("mast"), NARROW, 24).reliability[7, 24] == pytest.approx(
        0.690, abs=1e-3
    )


def test_yearly_energy_weights_the_months_equally():
    speed = record("sistan")["2020-04":"2021-09"]
    row = energy_tables(speed, StateSpace(), rated_curve(3, 13, 2_400, 25), [], 0)["energy"].iloc[0]
    assert row.annual_mwh == pytest.approx(5_793, abs=1)


def test_one_season_gives_no_p90():
    speed = record("merra2-ne")["2005-06":"2005-08"]
    table = energy_tables(
        speed, WIDE, rated_curve(4, 13, 2_400, 18), [SemiMarkovModel.fit(speed, WIDE)], 0
    )["energy"]
    assert table.p90_mwh.isna().all() and table.annual_mwh.notna().tolist() == [True, False]


def test_nine_new_years_in_ten_exceed_the_p90_of_five():
    years = np.random.default_rng(0).normal(100, 8, (1_500, 6))
    exceeded = [row[5] > _spread(pd.Series(row[:5]), True)["p90_mwh"] for row in years]
    assert np.mean(exceeded) == pytest.approx(0.9, abs=0.02)
    assert [_spread(pd.Series(np.arange(101.0)), False)[key] for key in ("p50_mwh", "p90_mwh")] == [
        50,
        10,
    ]


def test_a_curve_that_ends_at_full_power_is_held_to_cut_out():
    curve = catalogue_curve("V90/2000")
    with pytest.warns(WindrelWarning, match="ends at 16.5 m/s.*held up to the cut-out of 25"):
        row = energy_tables(hourly([20, 24]), StateSpace(), curve, [], 0)["energy"].iloc[0]
    assert row.annual_mwh == pytest.approx(curve.power_kw[-1] * 8.766) and row.lost_mwh == 0


def test_a_generator_that_misses_the_shares_is_named():
    with pytest.warns(WindrelWarning, match="`log` generator misses.*0.726 for 0.764"):
        MarkovModel.fit(record("colorado"), WIDE, "log")
    with collected_warnings() as said:
        MarkovModel.fit(record("colorado"), WIDE)
    assert not any("misses" in text for text in said)


def test_coarse_rounding_is_said_with_its_effect():
    speed = wind(30_000)
    with collected_warnings() as said:
        say_rounding(speed, StateSpace())
        say_rounding(speed.round(), StateSpace(cut_in=3.5))
        say_rounding(speed.round(), StateSpace())
    written, unrounded = map(float, re.findall(r"([\d.]+)%", *said))
    assert written - unrounded > 2 and unrounded == pytest.approx(
        100 * speed.between(3, 25).mean(), abs=0.5
    )


@pytest.mark.parametrize("rate", [1e-3, 1e-15, 1e-17, 1e-200])
def test_mean_times_with_tiny_rates(rate):
    model = MarkovModel([[-1, 1, 0], [1, -1 - rate, rate], [1, 0, -1]], [0, 1])
    assert model.mean_times().mttf_h[:2].values == pytest.approx(
        [2 / rate + 1, 2 / rate], rel=1e-12
    )


def test_the_bootstraps_level_is_95_percent():
    resampled = bootstrap(Chain.of(record("merra2-ne"), WIDE), "holding", 0, 20)
    # Its 18 years give t = 2.11, beyond which the normal law has 1.74%.
    assert resampled.interval(np.arange(1.0, 10_000)) == pytest.approx([174, 9_826], abs=2)


def test_the_skill_intervals_level_is_95_percent():
    errors = np.random.default_rng(0).normal(0.8, 0.1, (400, 1, 1)) * np.ones((2, 5))
    row = _score_tables(
        {"markov": np.ones(errors.shape), "other": errors}, 400, np.random.default_rng(1)
    )["skill_pooled"].iloc[1]
    assert row.upper - row.lower == pytest.approx(2 * 1.96 * errors.std() / 20, rel=0.1)


def test_one_departure_is_enough_to_fail_the_markov_check():
    """Its sojourns are geometric, but it nearly always goes on in the same direction."""
    rng = np.random.default_rng(1)
    direction = np.cumprod(np.where(rng.random(6_000) < 0.1, -1, 1))
    states = np.repeat(np.cumsum(direction) % 4, rng.geometric(0.3, 6_000))
    row = markov_check(Chain.of(in_states(states), unit_space(4)), 0)["markov_check"].iloc[0]
    assert row.sojourn_distance < row.sojourn_noise and not row.holds


def test_the_records_own_waits_in_january():
    table = window_table(record("merra2-ne"), record("merra2-ne"), [10], [24], 0)
    january = table.iloc[0]
    assert (
        january.observed_wait_p90_h == 234
        and january.observed_wait_p50_h < january.best_wait_mean_h
    )
    assert january.best_wait_mean_h == pytest.approx(79.64, abs=0.01)
    assert january.wait_lower < january.best_wait_mean_h < january.wait_upper


def test_monthly_percentiles_against_numpy():
    values, month = np.random.default_rng(0).geometric(0.1, 999).astype(float), np.arange(999) % 12
    expected = [
        np.quantile(values[month == m], [0.5, 0.9], method="inverted_cdf") for m in range(12)
    ]
    np.testing.assert_array_equal(monthly(values, month)[["p50", "p90"]], expected)


def test_the_model_wins_on_smooth_seasons_and_the_count_where_months_alternate():
    def winner(speed):
        return window_skill(speed, [10], [24], 0).winner[0]

    speed = in_states(fitted("merra2-ne", "markov").simulate(50_000)[0]) * 2
    assert winner(speed) == "model"
    assert winner(speed * np.where(speed.index.month % 2, 0.6, 1.4)) == "count"


def test_classes_closed_above_and_every_previous_duration():
    assert StateSpace(1, 3, 1, None, closed="upper").encode([0, 1, 1.05, 2, 2.05]).tolist() == [
        0,
        0,
        1,
        1,
        2,
    ]
    speed = in_states(([0] * 5 + [1] * 2 + [0] * 9 + [1] * 3) * 50)
    for cap, expected in ((4, 0.5), (9, 1)):
        model = SemiMarkovModel.fit(speed, unit_space(2), "second_order", duration_cap=cap)
        assert model.indicators([(0, 9)], 1, horizon=2).availability[2] == pytest.approx(
            expected, abs=0.02
        )
        assert model.simulate(3, 2_000, state=1, history=[(0, 9)])[:, 2].mean() == pytest.approx(
            expected, abs=0.04
        )


@pytest.mark.slow(one_process=True)
def test_a_daily_record_with_a_job_shorter_than_a_day_gets_its_report(tmp_path):
    settings = {"planning": {"durations_h": [12, 48]}, "semi_markov": {"models": ["markov"]}}
    analysed(
        tmp_path, wind(1_500, step="D"), analyses=["planning"], figures=True, plots=[], **settings
    )
    assert "A 48 h job" in (tmp_path / "results/study/report.html").read_text()


def test_neighbouring_cells_are_never_counted_as_agreeing(tmp_path):
    speed = hourly(np.random.default_rng(0).weibull(1.94, 90_000) * 6.28)
    sites = [{"name": "Tursi, east", "file": write_wind(tmp_path / "a.csv", speed).name}]
    table = analysed(tmp_path, sites=sites, paper="mobility_cells", analyses=["markov"])[
        "published"
    ]
    assert (
        table.published.tolist() == [6.28, 1.94] == pytest.approx(table.computed.tolist(), abs=0.03)
    )
    assert set(table.verdict) == {"not comparable"}
