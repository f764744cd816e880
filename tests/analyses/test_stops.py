import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.stops import counted, next_year, on_same_steps, other_half, seen, summary
from support import spoiling
from support.data import hourly, outside, record, wind, write_wind
from support.nasa import true_speed
from support.running import analysed, by_workflow, windrel
from windrel.analyses.stops.thresholds import learnt_space
from windrel.core.errors import InputError
from windrel.core.states import StateSpace
from windrel.models.restoring import from_means, from_modelled, from_spot_readings
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.report.headlines import headlines
from windrel.site.long_term import corrected
from windrel.site.power import status_from_power
from windrel.sources.curves.curve import stated_rule
from windrel.sources.curves.reading import read_curve
from windrel.sources.grid import Cell
from windrel.sources.products import Span
from windrel.stats.counting import Tally
from windrel.stats.status import LOW_WIND, OUTAGE, PRODUCING, UNKNOWN, under_rule

RULE = {"cut_in": 3, "restart_above": 4, "restart_below": 9, "cut_out": 11}


def plain_status(values, cut_in, restart_above, restart_below, cut_out):
    now, status = "run", []
    for value in values:
        if np.isnan(value):
            now = "gap"
        elif value < cut_in or (now == "low_wind" and value < restart_above):
            now = "low_wind"
        else:
            now = (
                "storm"
                if value >= cut_out or (now == "storm" and value >= restart_below)
                else "run"
            )
        status.append(now)
    return status


def test_restart_speeds_against_a_plain_loop(tmp_path):
    speed = wind(3_000).mask(lambda s: s.index.day == 9)
    space = StateSpace(**RULE)
    status = np.array(["low_wind", "storm", "run", "gap"])[under_rule(speed, space).to_numpy()]
    assert status.tolist() == plain_status(speed, **RULE)
    assert (
        StateSpace(cut_in=3, restart_above=3).encode(speed).tolist()
        == StateSpace().encode(speed).tolist()
    )
    SemiMarkovModel.fit(speed, space).save(tmp_path / "model")
    assert SemiMarkovModel.load(tmp_path / "model").space.restart_above == 4


def test_the_rule_reaches_every_analysis_and_costs_energy(tmp_path):
    speed = wind(24 * 59, scale=0.7)  # January, and February but for its last day
    turbine = RULE | {"power_curve": {"rated_speed": 8, "rated_power_kw": 485}}
    models = {"models": ["markov"]}
    tables = analysed(
        tmp_path, speed, turbine=turbine, analyses=["stops", "energy"], semi_markov=models
    )
    status = pd.Series(plain_status(speed, **RULE), speed.index)

    def yearly(values):
        return values.groupby(speed.index.month).mean().mean() * 8_766

    up = status == "run"
    lengths = up.groupby(up.ne(up.shift()).cumsum()).transform("size")
    rows = tables["stops"].query("basis == 'record'").set_index(["cause", "min_duration_h"])
    for cause, least in (("any", 0), ("low_wind", 3), ("storm", 0), ("any", 6)):
        starts = (
            up.shift(fill_value=False)
            & ~up
            & (lengths >= least)
            & ((status == cause) | (cause == "any"))
        )
        assert rows.per_year[cause, least] == pytest.approx(yearly(starts)) != 0
    assert rows.share["any", 0] == pytest.approx(yearly(~up) / 8_766)
    assert tables["long_run"].observed[0] == pytest.approx(up.mean())
    curve = (speed.clip(3, 8) ** 3 - 27) * (speed < 11) / 1_000
    energy = tables["energy"].iloc[0]
    assert energy.annual_mwh == pytest.approx(yearly(curve * up), rel=1e-3)
    assert energy.restart_lost_mwh == pytest.approx(yearly(curve * ~up), rel=1e-3)
    assert tables["notes"].message.str.startswith("Seasons are missing").any()


@pytest.mark.parametrize(
    "rule",
    [
        {"restart_above": 2},
        {"restart_below": 26},
        {"cut_out": None, "restart_below": 9},
        {"restart_above": 12, "restart_below": 10},
    ],
)
def test_restart_speeds_on_the_wrong_side(rule):
    with pytest.raises(InputError, match=r"restart_.*Put it"):
        StateSpace(**rule)


@pytest.mark.parametrize(("step", "parts"), [("h", 6), ("30min", 3), ("15min", 1.5)])
def test_restoring_keeps_each_mean_and_each_gap(step, parts):
    speed = wind(400, step=step).mask(lambda s: s.index.hour == 7)
    fine = from_means(speed, np.random.default_rng(0), 1.1)
    assert len(fine) == 400 * parts and fine.min() >= 0
    pd.testing.assert_series_equal(
        fine.resample("h").mean(), speed.resample("h").mean(), check_names=False
    )


def test_restoring_keeps_each_spot_reading():
    speed = wind(400)
    fine = from_spot_readings(speed, np.random.default_rng(0), 1.1)
    np.testing.assert_allclose(fine[::6], speed, atol=1e-9)
    assert fine.diff().std() > 1.5 * speed.diff().std() / 6


def test_restoring_keeps_the_distribution_of_modelled_wind():
    speed, shares = record("merra2-ne")["2010"], [0.01, 0.1, 0.5, 0.9, 0.99]
    fine = from_modelled(speed, np.random.default_rng(0), 0.4)
    np.testing.assert_allclose(fine.quantile(shares), speed.quantile(shares), atol=0.02)


@pytest.mark.parametrize(
    ("name", "reference"), [("mast", "merra2-ne"), ("turbine", "turbine-merra2")]
)
def test_the_paired_sites(name, reference, tmp_path):
    speed, reference = record(name), record(reference)["2013":]
    overlap = reference[speed.index[0] : speed.index[-1]]
    row = (
        analysed(tmp_path, overlap, analyses=["stops"], turbine={"cut_in": 3.5})["stops"]
        .query("basis == 'ten_minute'")
        .iloc[0]
    )
    assert row.lower < counted(speed).stops < row.upper
    for real, made, _ in other_half(speed, reference):
        truth, ours = summary(real.status), summary(on_same_steps(real, made))
        assert ours.stops == pytest.approx(truth.stops, rel=0.15)
        assert ours.share == pytest.approx(truth.share, abs=1.5)


def test_a_known_clock_offset_and_scale_are_found_and_poor_references_refused():
    reference = wind(20_000)
    measured = (1.2 * reference[4_000:13_000]).shift(freq="5h")
    long = corrected(measured, reference)
    assert (long.row["lag_h"], long.row["overlap_h"]) == (5, 9_000)
    np.testing.assert_allclose(long.speed, 1.2 * reference, atol=0.2)
    with pytest.raises(InputError, match=r"correlate at only -?0\.\d\d"):
        corrected(wind(9_000, seed=5), reference)
    with pytest.raises(InputError, match="share 30 days"):
        corrected(reference[:720], reference)


def test_thresholds_learnt_on_one_year_give_the_next_years_stops():
    rows = spoiling.turbine()
    # A count of 700 stops errs by 4% through chance alone, and this is a ratio of two.
    assert next_year(rows.speed, rows.power_kw) == pytest.approx(1, abs=0.1)


def test_the_four_turbines_own_stops():
    farm = pd.read_parquet(outside("series", "la_haute_borne_scada_10min.parquet"))
    frames = [rows.set_index("time").asfreq("10min") for _, rows in farm.groupby("turbine")]
    stops = [summary(seen(rows.speed, rows.power_kw).status).stops for rows in frames]
    # Plainly: the runs of idle power that begin in light wind. A few of those become outages.
    begins = [(rows.power_kw <= 0) & (rows.power_kw.shift() > 0) for rows in frames]
    plain = [(each & (rows.speed < 5)).sum() / 2 for each, rows in zip(begins, frames, strict=True)]
    assert stops == pytest.approx(plain, rel=0.03)


def test_a_known_rule_is_learnt_and_faults_are_left_out():
    speed = wind(60_000, step="10min")
    rule = RULE | {"restart_below": 15, "cut_out": 17}
    power = speed.where(np.array(plain_status(speed, **rule)) == "run", -2)
    fault = speed.rolling(3).min().shift(-1).between(8, 8.3) & speed.rolling(3).max().shift(-1).lt(
        11
    )
    status = status_from_power(speed, power.mask(fault, 0), StateSpace(cut_out=17))
    assert (status == OUTAGE).equals(fault) and fault.sum() > 200
    learnt = learnt_space(speed, status, StateSpace())
    assert {key: getattr(learnt, key) for key in rule} == pytest.approx(rule, abs=0.1)


def test_a_daily_record_is_not_restored(tmp_path):
    tables = analysed(tmp_path, wind(900, step="D"), analyses=["stops"])
    assert tables["stops"].query("basis == 'ten_minute'").per_year.isna().all()
    assert headlines(tables).basis.tolist() == ["daily record; a turbine stops more often"]


def test_a_power_column_of_text_is_refused_before_the_run(tmp_path):
    wind(50).to_frame("speed").assign(P="running").rename_axis("time").to_csv(tmp_path / "a.csv")
    assert (
        "holds text such as 'running'"
        in windrel(tmp_path, "run", "a.csv", "--power", "P", status=2).stderr
    )


def test_a_downloaded_reference(nasa, tmp_path):
    span = Span(date(2019, 1, 1), date(2020, 12, 31))
    true = hourly(true_speed(Cell.nearest(54, 2), span), "2019-01-01 02:00")
    site = {"file": write_wind(tmp_path / "a.csv", true[:9_000] / 2).name, "reference": "54,2"}
    tables = by_workflow(tmp_path, sites=[site], period=span._asdict(), analyses=["markov"])
    row = tables["long_term"].iloc[0]
    assert (row.lag_h, row.long_mean) == pytest.approx((2, true.mean() / 2), rel=0.01)
    assert tables["sites"].n_valid[0] == span.hours


def test_an_iec_curve_brings_its_cuts(tmp_path):
    cuts = [
        ("low-cut-in", 3, 600),
        ("low-cut-out", 2.5, 600),
        ("high-cut-out", 25, 600),
        ("high-cut-out", 34, 3),
        ("high-cut-in", 22, 600),
    ]
    axes = [
        {"label": "air-density", "axis": 0, "values": [1.1, 1.225]},
        {"label": "wind-speed", "axis": 1, "values": [3, 12, 25]},
    ]
    mode = {
        "label": "a",
        "parameters": axes,
        "power": [[0, 1e6, 1e6], [0, 2e6, 2e6]],
        "cuts": [dict(zip(("cut_type", "wind_speed", "period"), cut, strict=True)) for cut in cuts],
    }
    (tmp_path / "c.json").write_text(json.dumps({"power_curves": {"operating_modes": [mode]}}))
    assert read_curve(tmp_path / "c.json").power_kw == [0, 2_000, 2_000]
    tables = analysed(
        tmp_path, wind(500), turbine={"power_curve": "c.json", "cut_out": 20}, analyses=["stops"]
    )
    rule = tables["stop_bases"].iloc[0]
    assert (rule.cut_in, rule.restart_above, rule.cut_out) == (2.5, 3, 20) and np.isnan(
        rule.restart_below
    )
    assert (
        tables["notes"].message.str.contains("too fast.*: high-cut-out at 34 m/s over 3 s\\.").any()
    )
    (tmp_path / "c.json").write_text("{}")
    with pytest.raises(InputError, match="not a whole IEC 61400"):
        read_curve(tmp_path / "c.json")


@pytest.mark.parametrize(("name", "rated"), [("120-3", 3_450), ("274-20", 20_000)])
def test_the_schemas_own_examples(name, rated):
    curve = read_curve(outside("userfiles", "more", f"iec_generic-{name}.json"))
    assert curve.rated_kw == max(curve.power_kw) == rated
    assert list(stated_rule(curve)) == [
        {"cut_in": 2.5, "restart_above": 3},
        {"cut_out": 25, "restart_below": 22},
    ]


def test_a_stop_whose_start_a_gap_hides_is_not_counted():
    day = [PRODUCING] * 8 + [LOW_WIND] * 2 + [PRODUCING] * 6 + [UNKNOWN] * 4 + [LOW_WIND] * 4
    status = pd.Series(day * 10, pd.date_range("2020-01-01", periods=240, freq="h"), dtype="int8")
    assert Tally(status).stops[:, 0, 0].sum() == 10
