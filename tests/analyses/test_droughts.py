import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.data import ROOT, hourly, record, write_wind
from support.running import analysed
from windrel import InputError, find_droughts
from windrel.analyses.droughts.counting import _usual_and_rare, drought_tables
from windrel.sources.curves.curve import rated_curve
from windrel.sources.curves.density import in_air_of, standard_density

CURVE = {"rated_speed": 12, "rated_power_kw": 2_000}
PIECE = st.lists(st.integers(0, 30), min_size=1, max_size=25)


def output_of(speed):
    return ((speed**3 - 27) / (12**3 - 27)).clip(0, 1).mask(speed >= 25, 0)


@given(st.lists(PIECE, min_size=2, max_size=4))
def test_against_brute_force_with_gaps(pieces):
    percents = np.concatenate([[*piece, np.nan, np.nan, np.nan] for piece in pieces])[:-3]
    output = hourly(percents / 100)
    stretches = [(i, percents[i:j]) for j in range(len(percents) + 1) for i in range(j)]
    stretches = [(i, part) for i, part in stretches if not np.isnan(part).any()]
    for row in find_droughts(output).itertuples():
        level = round(100 * row.threshold)
        judged = np.max if row.rule == "always_below" else np.mean
        low = [(len(part), -i) for i, part in stretches if judged(part) < level]
        hours, start = max(low, default=(0, 0))
        assert row.longest_h == hours
        assert row.longest_start == output.index[-start] if hours else pd.isna(row.longest_start)
        deficit = max(0, *((level - part).sum() for _, part in stretches))
        assert row.store_h == pytest.approx(deficit / 100)
        assert np.isnan(row.yearly_h) and np.isnan(row.ten_year_h)


def test_a_short_gap_does_not_end_a_drought():
    table = find_droughts(hourly([1, 0, 0, np.nan, 0, 1]))
    assert set(table.query("rule == 'always_below'").longest_h) == {4}


@pytest.mark.parametrize("years", [9, 11])
def test_the_usual_and_the_rare_year(years):
    output = pd.Series(0.9, pd.date_range("2001", f"{2001 + years}-03-01", freq="h"))
    for number in range(years + 1):  # the last year is not whole
        first = pd.Timestamp(2001 + number, 2, 1)
        output[first : first + pd.Timedelta(hours=10 * number + 9)] = 0
    row = find_droughts(output).iloc[0]
    assert (row.n_years, row.yearly_h, row.longest_h) == (years, 5 * years + 5, 10 * years + 10)
    assert row.ten_year_h == 100 if years == 11 else np.isnan(row.ten_year_h)


def test_the_ranges_hold_the_truth_for_yearly_maxima():
    samples = np.random.default_rng(0).gumbel(100, 30, (400, 18))
    table = pd.DataFrame([_usual_and_rare(pd.Series(hours), 1, 8_766) for hours in samples])
    for name, share in (("yearly", 0.5), ("ten_year", 0.9)):
        truth = 100 - 30 * np.log(-np.log(share))
        assert (
            0.92
            < ((table[f"{name}_lower"] < truth) & (truth < table[f"{name}_upper"])).mean()
            < 0.99
        )


def test_power_in_kilowatts_is_refused():
    with pytest.raises(InputError, match="Divide it by the rated power"):
        find_droughts(hourly([0, 500, 2_000]))


def test_the_workflow_gives_the_same_for_each_site_and_for_their_weighted_mean(tmp_path):
    weights = {"merra2-ne": 3, "merra2-sw": 1}
    folder = ROOT / "resources" / "samples"
    sites = [
        {"file": str(folder / f"{name}.parquet"), "capacity_mw": mw} for name, mw in weights.items()
    ]
    table = analysed(tmp_path, sites=sites, analyses=["markov"], turbine={"power_curve": CURVE})[
        "droughts"
    ]
    outputs = {name: output_of(record(name)) for name in weights}
    outputs["all sites"] = 0.75 * outputs["merra2-ne"] + 0.25 * outputs["merra2-sw"]
    figures = ["yearly_h", "ten_year_h", "longest_h", "store_h"]
    for name, output in outputs.items():
        np.testing.assert_allclose(
            table[table.site == name][figures], find_droughts(output)[figures], rtol=0.01
        )


def test_the_energy_lost_to_a_job_is_summed_over_its_own_wait(tmp_path):
    # Each day has 18 hours at rated power, and 6 of light wind in which the job fits just once.
    speed = hourly(np.tile([14.0] * 108 + [2.0] * 36, 1_100), step="10min")
    speed += np.random.default_rng(0).uniform(0, 0.5, len(speed))
    job = {"name": "Fix", "duration_h": 6, "max_wind": 10}
    settings = {
        "analyses": ["markov"],
        "turbine": {"power_curve": CURVE},
        "planning": {"jobs": [job]},
    }
    access = analysed(tmp_path, speed, **settings)["access"]
    windy_steps = [*range(108, 0, -1), 0, *[108] * 35]  # until it is done, from each step of a day
    np.testing.assert_allclose(access.lost_mwh, 2 * np.mean(windy_steps) / 6, rtol=0.005)


def test_thin_air_is_noted_and_corrected(tmp_path):
    speed = record("merra2-ne")[:9_000]
    text = write_wind(tmp_path / "high.csv", speed).read_text()
    (tmp_path / "high.csv").write_text("Elevation: 1500 m\n" + text)
    sites = [
        {"name": "as is", "file": "high.csv"},
        {"name": "thin", "file": "high.csv", "air_density": 1.06},
    ]
    results = analysed(
        tmp_path,
        sites=sites,
        analyses=["energy"],
        turbine={"power_curve": CURVE},
        semi_markov={"models": ["markov"]},
    )
    notes = results["notes"]
    assert notes.site[notes.message.str.contains("1,500 m.*about 1.06")].tolist() == ["as is"]
    factor = results["energy"].query("model == 'observed'").set_index("site").capacity_factor
    corrected = output_of(speed * (1.06 / 1.225) ** (1 / 3)).mask(speed >= 25, 0)
    assert factor["thin"] / factor["as is"] == pytest.approx(
        corrected.mean() / output_of(speed).mean(), abs=0.003
    )


@pytest.mark.parametrize("density", [1.0, 1.3])
def test_the_air_moves_the_curve_but_not_its_end(density):
    curve = rated_curve(3, 12, 2_000, 25)
    moved = in_air_of(curve, density)
    speeds = np.linspace(3.5, 25, 50)
    expected = np.interp(speeds * (density / 1.225) ** (1 / 3), curve.speed, curve.power_kw)
    np.testing.assert_allclose(np.interp(speeds, moved.speed, moved.power_kw), expected)
    assert moved.speed[-1] == 25
    assert standard_density(2_000) == pytest.approx(1.0066, abs=2e-4)  # the standard's own table


def test_a_drought_over_new_year_is_whole_in_the_year_in_which_it_starts():
    output = pd.Series(0.9, pd.date_range("2001", "2003", freq="h", inclusive="left"))
    output["2001-12-28":"2002-01-06"] = 0
    output["2002-06-01":"2002-06-02"] = 0
    _, years = drought_tables(output)
    hours = years.query("threshold == 0.1").groupby("rule").hours.agg(list)
    assert hours.always_below == [240, 48]
    assert hours.mean_below == [269, 53]  # n good hours may join 8 n idle ones, less one
