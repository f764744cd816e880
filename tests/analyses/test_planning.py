import numpy as np
import pandas as pd
import pytest

from support.data import NARROW, WIDE, fitted, hourly, in_states, record, wind
from support.running import by_workflow
from windrel import InputError, SemiMarkovModel, StateSpace, WindrelWarning
from windrel.analyses.energy.compute import energy_tables
from windrel.analyses.planning.lulls import lull_table
from windrel.analyses.planning.outlook import Forecasters, outlook_table
from windrel.analyses.planning.synthetic import SpeedSampler, fidelity_table
from windrel.analyses.planning.windows import window_table
from windrel.cli.main import main
from windrel.sources.curves.catalogue import catalogue_curve
from windrel.sources.curves.curve import Curve, rated_curve
from windrel.sources.curves.reading import read_curve
from windrel.stats.status import under_rule


def lulls_of(speed, model):
    return lull_table(under_rule(speed, WIDE), speed, [model], None, SpeedSampler(speed, WIDE), 0)


@pytest.mark.parametrize("site", ["merra2-ne", "sistan", "colorado"])
def test_monthly_window_probabilities_are_close_to_the_records(site):
    table = window_table(record(site), record(site), [10], [24], 0)
    assert (table.probability - table.observed_probability).abs().mean() <= 0.03


def test_observed_windows_by_brute_force():
    speed = wind(2_000)
    speed[700:703] = np.nan
    table = window_table(speed, speed, [7.5], [5.5], 0).set_index("month")
    values, starts, waits = speed.to_numpy(), [], []
    for step in range(744):
        if not np.isnan(values[step : step + 6]).any():
            starts.append((values[step : step + 6] < 7.5).all())
            wait = next(w for w in range(999) if (values[step + w : step + w + 6] < 7.5).all())
            waits += [wait] * (not np.isnan(values[step : step + wait]).any())
    assert table.observed_probability[1] == pytest.approx(np.mean(starts))
    assert table.observed_wait_mean_h[1] == pytest.approx(np.mean(waits))
    assert (
        table.loc[4:, "best_probability":].select_dtypes("number").isna().all(axis=None)
    )  # months that the record lacks


def test_modelled_windows_of_a_two_state_chain_in_closed_form():
    """It leaves the calm with a chance of 0.1, and the wind with one of 0.2."""
    lengths = np.random.default_rng(0).geometric(np.tile([0.1, 0.2], 8_000))
    speed = in_states(np.repeat(np.tile([0, 1], 8_000), lengths))
    table = window_table(speed, speed, [1], [1, 4], 0)
    short, long = (table[table.duration_h == hours] for hours in (1, 4))
    # The model is fitted to 8,000 calms and 8,000 winds, whose mean lengths err by 1% each. That
    # moves the chance by 0.004 and the wait by 2%, and the bounds allow about twice as much.
    assert long.probability.mean() == pytest.approx(2 / 3 * 0.9**3, abs=0.01)
    assert short.wait_mean_h.mean() == pytest.approx(5 / 3, rel=0.04)
    assert (short.wait_p50_h == 0).all() and short.wait_p90_h.median() == 6  # 0.8^6 / 3 < 0.1


def test_lulls_are_counted_by_kind_and_length():
    speed = hourly(np.tile([1, 9, 9, 1, 3, 9, 20, 20, 20, 20, 9, 1, np.nan, 9], 100))
    table = lulls_of(speed, SemiMarkovModel.fit(speed, WIDE, "markov"))
    found = {(row.kind, row.upper_h): row.count for row in table.itertuples() if row.count}
    assert found == {("low_wind", 1): 199, ("low_wind", 3): 100, ("storm", 6): 100}
    assert table.observed_per_year.sum() == pytest.approx(399 / 1_300 * 8_766, rel=1e-3)


def test_the_seasonal_model_has_as_many_lulls_as_the_record():
    table = lulls_of(record("merra2-ne"), fitted("merra2-ne", "seasonal")).query("count > 150")
    np.testing.assert_allclose(table.simulated_per_year, table.observed_per_year, rtol=0.15)


def test_the_records_energy_equals_windpowerlibs():
    from windpowerlib.power_output import power_curve

    speed, curve = record("merra2-ne"), catalogue_curve("e-126/4200")
    space = StateSpace(2, 11, cut_in=0.5, cut_out=None)
    tables = energy_tables(speed, space, curve, [fitted("merra2-ne", "markov", space=space)], 0)
    observed, markov = tables["energy"].itertuples()
    power = power_curve(speed, np.array(curve.speed), np.array(curve.power_kw))
    mean = power.groupby(power.index.month).mean().mean()
    assert observed.annual_mwh == pytest.approx(mean * 8.766)
    assert observed.capacity_factor == pytest.approx(mean / 4_200)
    years = power.groupby(power.index.year).mean()[:-1] * 8.766  # 2017 is half a year
    assert (observed.n_years, observed.p90_mwh) == (
        17,
        pytest.approx(years.mean() - 1.336757 * years.std() * (18 / 17) ** 0.5),
    )
    assert markov.annual_mwh == pytest.approx(observed.annual_mwh, rel=0.015)


def test_energy_lost_above_cut_out_by_hand():
    curve = Curve([0, 10, 20], [0, 100, 100], 100)
    row = energy_tables(hourly([3, 5, 19, 30]), WIDE, curve, [], 0)["energy"].iloc[0]
    assert (row.annual_mwh, row.lost_mwh) == pytest.approx((50 / 4 * 8.766, 200 / 4 * 8.766))
    assert np.isnan(row.p90_mwh)


def test_a_rated_curve_is_cubic():
    curve = rated_curve(2, 10, 992, 25)
    np.testing.assert_allclose(
        np.interp([2, 6, 10, 24], curve.speed, curve.power_kw), [0, 208, 992, 992]
    )


@pytest.mark.parametrize(
    "content",
    [
        "speed,power_kw\n3,0\n12.5,1500\n",
        "Turbine X\n\nWind speed (m/s);Power (MW);Ct\n12,5;1,5;0,3\n3;0;0,8\n",
        "WS\tPower\nkm/h\tW\n10.8\t0\n45\t1 500 000\n",
    ],
)
def test_power_curve_files(tmp_path, content):
    (tmp_path / "curve.csv").write_text(content, encoding="utf-16")
    curve = read_curve(tmp_path / "curve.csv")
    np.testing.assert_allclose([curve.speed, curve.power_kw], [[3, 12.5], [0, 1_500]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,b\n1,2", "one column of speed"),
        ("speed;power\n3;0\n9;1,500", "Line 3.*thousands"),
        ("speed,power\n3,0\n3,5", "each with one"),
    ],
)
def test_bad_power_curves_are_refused(tmp_path, content, cause):
    (tmp_path / "curve.csv").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_curve(tmp_path / "curve.csv")


def test_an_unknown_turbine_gets_suggestions():
    with pytest.raises(InputError, match="V90/2000"):
        catalogue_curve("V90-2000")


@pytest.mark.parametrize(
    ("site", "space", "loose"), [("merra2-ne", WIDE, 1), ("sistan", WIDE, 2), ("mast", NARROW, 4)]
)
def test_synthetic_speeds_keep_the_records_character(site, space, loose):
    model, sampler = fitted(site, "seasonal", space=space), SpeedSampler(record(site), space)
    table = fidelity_table(record(site), model, sampler, 0)
    error = (table.simulated - table.observed).abs().groupby(table.aspect).mean()
    assert (
        error["quantile"] < 0.1 * loose
        and error["hour"] < 0.1 * loose
        and error["month"] < 0.2 * loose
    )
    assert error["autocorrelation"] < 0.03 * loose
    first = table.query("aspect == 'autocorrelation' and position == 1").iloc[0]
    assert first.simulated == pytest.approx(first.observed, abs=0.01 * loose)


def test_the_outlook_meets_the_exact_curves():
    model = fitted("merra2-ne", "second_order")
    recent = hourly([9, 7, 7, 5, 5, 3, 3])
    table = outlook_table(
        recent, record("merra2-ne"), Forecasters(WIDE, model, model), 12, (4, 1), 0
    )
    exact = model.indicators([(2, 2)], state=1, backward=1, horizon=12).isel(lead=slice(1, None))
    np.testing.assert_allclose(table.producing, exact.availability, atol=0.012)
    np.testing.assert_allclose(table.restart, exact.maintainability, atol=0.012)
    np.testing.assert_allclose(table.window, 1 - exact.availability, atol=0.015)
    assert (table.no_stop == 0).all()
    assert table.time[0] == pd.Timestamp("2020-01-01 07:00")


def test_the_outlooks_observed_side_by_brute_force():
    model, speed = fitted("merra2-ne", "markov"), wind(1_500).mask(lambda s: s.index.day == 9)
    table = outlook_table(hourly([7, 5]), speed, Forecasters(WIDE, model, model), 5, (10, 3), 0)
    futures = np.lib.stride_tricks.sliding_window_view(speed.to_numpy(), 8)
    futures = futures[(futures[:, 0] // 2 == 2) & ~np.isnan(futures).any(axis=1)]
    up = (futures >= 4) & (futures < 18)
    assert table.n_observed[0] == len(futures) > 100
    for lead, row in enumerate(table.itertuples(), 1):
        assert row.observed_producing == up[:, lead].mean()
        assert row.observed_no_stop == up[:, : lead + 1].all(axis=1).mean()
        assert row.observed_restart == (up[:, 1 : lead + 1] > up[:, :lead]).any(axis=1).mean()
        assert row.observed_window == (futures[:, lead : lead + 3] < 10).all(axis=1).mean()
    unseen = outlook_table(
        hourly([7, 5]), speed * 0, Forecasters(WIDE, model, model), 5, (10, 3), 0
    )
    assert unseen.observed_window.isna().all()


def test_a_curve_is_never_misread_silently(tmp_path):
    def read(rows):
        (tmp_path / "curve.csv").write_text(f"speed;power_kw\n{rows}")
        return read_curve(tmp_path / "curve.csv").power_kw

    assert read("3;2.400\n8;950\n12;2400") == [2.4, 950, 2_400]
    with pytest.raises(InputError, match=r"'2\.400' seems to be in thousands"):
        read("3;0\n8;950\n12;2.400")
    with pytest.raises(InputError, match="Line 2: speed must be a number"):
        read("n/a;0\n8;950\n12;2400")


def test_a_daily_record_cannot_tell_of_a_six_hour_window():
    speed = wind(1_500, step="D")
    with pytest.warns(WindrelWarning, match="none for jobs of 6 h"):
        table = window_table(speed, speed, [10], [6, 24], 0).set_index("duration_h")
    assert table.loc[6, "best_probability":].select_dtypes("number").isna().all(axis=None)
    assert table.loc[24, "best_probability":].notna().all(axis=None)


def test_synthetic_years_draw_each_speed_from_its_own_state():
    """The seasonal model's energy is not rescaled to the record's, so it shows a wrong draw."""
    speed, curve = record("merra2-ne"), rated_curve(4, 13, 1_000, 18)
    energy = energy_tables(speed, WIDE, curve, [fitted("merra2-ne", "seasonal")], 0)["energy"]
    plain = np.interp(speed, curve.speed, curve.power_kw, 0, 0).mean() / 1_000
    assert energy.capacity_factor.tolist() == pytest.approx([plain, plain], rel=0.02)


def test_the_chain_gives_half_of_the_turbines_chances():
    model, chain = fitted("merra2-ne", "second_order"), fitted("merra2-ne", "markov")
    models = Forecasters(WIDE, model, model, None, chain)
    table = outlook_table(hourly([9, 7, 7, 5, 5, 3]), record("merra2-ne"), models, 12, (4, 1), 0)
    own, plain = (
        each.indicators([(2, 2)], state=1, horizon=12).availability[1:] for each in (model, chain)
    )
    assert abs(own - plain).max() > 0.05
    np.testing.assert_allclose(table.producing, (own + plain) / 2, atol=0.01)
    np.testing.assert_allclose(table.window, 1 - own, atol=0.015)


@pytest.mark.parametrize(("days", "share"), [(60, 0.5), (800, 0)])
@pytest.mark.slow(one_process=True)
def test_the_outlook_leans_on_the_chain_until_the_record_can_tell(tmp_path, capsys, days, share):
    speed = record("merra2-ne")[: 24 * days]
    stored = by_workflow(tmp_path, speed, analyses=["skill", "planning"])["outlook"]
    assert set(stored.chain_share) == {share}
    (folder,) = (tmp_path / "results").iterdir()
    assert main(["outlook", str(folder)]) == 0
    assert ("Markov chain in equal parts" in capsys.readouterr().out) == bool(share)
