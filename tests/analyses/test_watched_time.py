"""Known answers where the months, a log, a reference and a farm meet."""

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, hourly, outside, record, wind, write_wind
from support.running import analysed
from windrel import MarkovModel, SemiMarkovModel, open_results, read_series
from windrel.core.arrays import stretches
from windrel.core.errors import InputError, collected_warnings
from windrel.core.false_readings import false_readings
from windrel.core.months import first_month, season_in_words
from windrel.report.headlines import openings
from windrel.report.summary import print_summary
from windrel.site.long_term import corrected
from windrel.stats.spans import first_to_cover
from windrel.study.loading import load_study

CURVE = {"rated_speed": 12, "rated_power_kw": 2_000}
TIMES = pd.date_range("2020-01-01", "2020-04-30 23:50", freq="10min", name="time")
SAMPLES = ROOT / "resources" / "samples"


def turbine(*stops, seed=0):
    """A turbine of 2 MW that stands from each start to each end."""
    noise = np.random.default_rng(seed).normal(0, 0.2, len(TIMES))
    speed = pd.Series(np.abs(wind(len(TIMES)).to_numpy() + noise).round(2), TIMES)
    power = (2_000 * ((speed - 3) / 9).clip(0, 1) ** 2 + 20).round() * (speed >= 3)
    for start, end, *_ in stops:
        power[(pd.Timestamp(start) <= TIMES) & (pd.Timestamp(end) > TIMES)] = 0
    return pd.DataFrame({"speed_m/s": speed, "power_kw": power})


def answered(folder, rows, entries=None, columns=("start", "end", "category"), **settings):
    site = {"file": "scada.parquet", "power": "power_kw"}
    if isinstance(rows, dict):
        rows = pd.concat(rows, names=["turbine"])
        site["each"] = "turbine"
    rows.reset_index().to_parquet(folder / "scada.parquet")
    if entries is not None:
        pd.DataFrame(entries, columns=list(columns)).to_csv(folder / "log.csv", index=False)
        site["status"] = "log.csv"
    study = {"analyses": ["stops"], "semi_markov": {"models": ["markov"]}} | settings
    return analysed(folder, sites=[site], **study)


def outage_hours(results):
    table = results["turbine_availability"].set_index("site")
    return (table.n_outages * table.mttr_h).fillna(0).round(6).to_dict()


def notes(results):
    return " ".join(results["notes"].message)


def test_a_turbine_with_no_rows_at_the_end_is_out_until_its_farms_data_end(tmp_path):
    stop = ("2020-04-01", "2020-05-01", "Forced outage")
    rows = {"T1": turbine()[:"2020-03-31"], "T2": turbine(seed=1)}
    results = answered(tmp_path, rows, [(*stop, "T1")], ("start", "end", "category", "turbine"))
    assert outage_hours(results) == {"T1": 720, "T2": 0}
    assert "It has no rows for 30 days" in notes(results)
    (tmp_path / "alone").mkdir()
    alone = answered(tmp_path / "alone", turbine(stop)[:"2020-04-02"], [stop])
    assert outage_hours(alone) == {"scada": 48} and "lasts until 2020-05-01" in notes(alone)


def test_entries_are_clipped_to_the_months_and_the_others_are_no_gap(tmp_path):
    entries = [("2020-01-20", "2020-03-10", "Forced outage")]
    results = answered(tmp_path, turbine(*entries), entries, period={"months": [2, 4]})
    assert results["turbine_availability"].time_based.item() == pytest.approx(30 / 59)
    shares = results["downtime"].set_index("cause").share
    assert (shares["outage"], shares["no_data"]) == (pytest.approx(29 / 59), 0)
    check = results["log_check"].iloc[0]
    assert (check.logged_h, check.no_data_h) == (pytest.approx(29 * 24), 0)


def test_a_log_that_ends_early_gives_its_rate_over_its_own_time(tmp_path):
    days = ("01-10", "01-29", "02-20", "03-15", "04-12")
    entries = [(f"2020-{day} 00:00", f"2020-{day} 20:00", "Forced outage") for day in days]
    results = answered(tmp_path, turbine(*entries), entries[:2])
    assert results["turbine_availability"].failure_mtbf_h.item() == pytest.approx((692 - 40) / 2)
    assert "seems to end early: after its last entry, on 2020-01-29" in notes(results)
    whole = answered(tmp_path, turbine(*entries), entries)
    assert whole["turbine_availability"].failure_mtbf_h.item() == pytest.approx(
        (121 * 24 - 100) / 5
    )
    assert "seems to" not in notes(whole)


def test_each_step_is_booked_to_the_entry_that_began_first(tmp_path, capsys):
    entries = [
        ("2020-01-10", "2020-01-12", "Forced outage", "Pitch error"),
        ("2020-01-11", "2020-01-15", "Forced outage", "Gearbox"),
        ("2020-02-10", "2020-02-12", "Forced outage", "Pitch error"),
        ("2020-03-01", "2020-03-02", "Requested shutdown", "Bats"),
    ]
    rows = turbine(*entries, ("2020-02-20", "2020-02-21"))
    results = answered(tmp_path, rows, entries, ("start", "end", "category", "message"))
    table = results["logged_causes"].set_index("name")
    assert table.n.to_dict() == {"Pitch error": 2, "Gearbox": 1, "Bats": 1, "": 1}
    assert table.hours[["Pitch error", "Gearbox", "Bats"]].tolist() == pytest.approx([96, 72, 24])
    assert table.cause["Bats"] == "curtailed" and table.hours[""] == pytest.approx(24, abs=2)
    true_loss = turbine().power_kw["2020-01-12":"2020-01-14"].sum() / 6_000
    assert table.lost_mwh["Gearbox"] == pytest.approx(true_loss, rel=0.01)
    print_summary(load_study(tmp_path / "study.yaml"), tmp_path / "results/study")
    said = " ".join(capsys.readouterr().out.split())
    assert f'largest logged cause is "{table.lost_mwh.idxmax()}"' in said


def test_the_first_span_to_cover_a_step_against_a_loop():
    rng = np.random.default_rng(0)
    start = TIMES[0] + pd.to_timedelta(rng.integers(0, 3_000, 40), "min")
    spans = pd.DataFrame(
        {"start": start, "end": start + pd.to_timedelta(rng.integers(1, 150, 40), "min")}
    )
    for step, found in zip(TIMES[:400], first_to_cover(spans, TIMES[:400]), strict=True):
        touching = spans[(spans.start < step + pd.Timedelta("10min")) & (spans.end > step)]
        assert found == (touching.start.idxmin() if len(touching) else -1)


def test_a_dead_turbine_heads_its_farms_losses(tmp_path):
    rows = {
        "T1": turbine(("2020-02-01", "2020-02-03")),
        "T2": turbine(seed=1).assign(power_kw=-3.0),
    }
    results = answered(tmp_path, rows, figures=True, plots=[])
    first = openings(results)[0][1].iloc[0]
    assert (first.Turbine, first.Available) == ("T2", 0)
    lost = results["logged_causes"].query("site == 'T2'").lost_mwh.item()
    assert lost == pytest.approx(turbine(seed=1).power_kw.sum() / 6_000, rel=0.02)
    assert results["stops"].query("site == 'T2' and basis == 'turbine'").per_year.isna().all()


def test_a_loss_that_cannot_be_valued_is_shown_as_unknown(tmp_path):
    always = ("2020-01-01", "2020-05-01", "Forced outage")
    results = answered(tmp_path, turbine(always), [always])
    (_, rows), *_ = openings(results)
    assert rows["MWh lost"].isna().all()
    figure = open_results(tmp_path / "results/study").plot("downtime")
    assert [text.get_text() for text in figure.axes[1].texts] == [" unknown"]


def test_hourly_power_gets_a_page(tmp_path):
    answered(tmp_path, turbine().resample("1h").mean(), figures=True)
    assert "The power was set aside" in (tmp_path / "results/study/report.html").read_text()


def test_a_code_beside_a_short_stop_makes_no_outage(tmp_path):
    rows = turbine()
    rows.iloc[1_000:1_005] = [[2, 0], [2.5, 0], [2, 0], [7, 9_999], [7, 415]]
    rows.iloc[999] = [7, 415]
    assert outage_hours(answered(tmp_path, rows)) == {"scada": 0}


STOPS = [
    (f"2020-0{month}-10 00:00", f"2020-0{month}-11 00:00", "Forced outage") for month in (1, 2, 3)
]


@pytest.mark.parametrize(
    ("columns", "more"),
    [
        (("Stop time", "Restart time", "Category"), [()] * 3),
        (("Off", "On", "Category"), [()] * 3),
        (("start", "end", "category", "Device"), [("Gearbox",), ("Pitch 1",), ("Pitch 2",)]),
    ],
    ids=["stop and restart", "off and on", "components"],
)
def test_a_single_turbines_log_in_other_words(tmp_path, columns, more):
    entries = [(*stop, *extra) for stop, extra in zip(STOPS, more, strict=True)]
    results = answered(tmp_path, turbine(*STOPS), entries, columns)
    assert results["log_check"].logged_h.item() == pytest.approx(72)


@pytest.mark.parametrize("written", ["2020-04-01 08:00", "2020-01-01 08:00"])
def test_the_date_on_which_a_row_was_written_is_no_start(tmp_path, written):
    entries = [(written, *stop) for stop in STOPS]
    results = answered(
        tmp_path, turbine(*STOPS), entries, ("Created on", "start", "end", "category")
    )
    assert results["log_check"].logged_h.item() == pytest.approx(72)


def test_a_farms_log_that_names_no_turbine_is_held_against_the_power(tmp_path):
    both = {"1": turbine(*STOPS), "3": turbine(*STOPS, seed=1)}
    graded = [(*stop, grade) for stop, grade in zip(STOPS, (1, 3, 1), strict=True)]
    results = answered(tmp_path, both, graded, ("start", "end", "category", "Severity"))
    assert results["log_check"].logged_h.tolist() == pytest.approx([72, 72])
    results = answered(tmp_path, both | {"3": turbine(seed=1)}, STOPS)
    (failed,) = results["notes"].query("level == 'failed'").itertuples()
    assert failed.site == "3" and "`status.turbine`" in failed.message


def test_a_padded_number_is_the_same_turbine(tmp_path):
    rows = {"T01": turbine(*STOPS[:2]), "T10": turbine(STOPS[2], seed=1)}
    entries = [(*stop, name) for stop, name in zip(STOPS, ("T1", "T1", "T10"), strict=True)]
    results = answered(tmp_path, rows, entries, ("start", "end", "category", "turbine"))
    assert results["log_check"].logged_h.tolist() == pytest.approx([48, 24])


@pytest.mark.parametrize("months", [[6, 7, 8], [12, 1, 2]])
def test_a_correction_is_fitted_on_the_chosen_months(months):
    def in_season(speed):
        return speed[speed.index.month.isin(months)]

    long = corrected(record("mast"), record("merra2-ne"), months)
    measured = in_season(record("mast")).resample("h").mean().dropna()
    both = (
        long.speed.tz_localize(None).shift(freq=f"{long.row['lag_h']:.0f}h").reindex(measured.index)
    )
    assert both.mean() == pytest.approx(measured[both.notna()].mean(), rel=0.02)
    assert long.row["long_mean"] == pytest.approx(in_season(long.speed).mean())


def test_months_that_were_not_measured_come_from_the_corrected_reference(tmp_path):
    write_wind(tmp_path / "mast.csv", record("mast")["2016-06":"2016-11"])
    site = {"file": "mast.csv", "reference": str(SAMPLES / "merra2-ne.parquet")}
    period = {"start": "2014-01-01", "months": [12, 1, 2]}
    results = analysed(tmp_path, sites=[site], period=period, analyses=["stops"])
    winters = record("merra2-ne")["2014":][lambda speed: speed.index.month.isin([12, 1, 2])]
    assert results["sites"].n_valid.item() == len(winters) and results["stops"].per_year.max() > 0
    assert "fitted on other months" in notes(results) and "reference alone" in notes(results)


def test_twelve_winters_give_the_figures_of_a_winter(tmp_path):
    speed = record("merra2-ne")["2000-12":"2012-02"]
    settings = {"turbine": {"power_curve": CURVE}, "semi_markov": {"models": ["markov"]}}
    site = {"name": "A", "file": str(SAMPLES / "merra2-ne.parquet")}
    period = {"start": "2000-12-01", "end": "2012-02-29", "months": [12, 1, 2]}
    results = analysed(
        tmp_path,
        sites=[site],
        period=period,
        analyses=["energy"],
        figures=True,
        plots=[],
        **settings,
    )
    curve = results["power_curve"]
    kw = pd.Series(np.interp(speed, curve.speed, curve.power_kw), speed.index)
    winters = [
        kw[f"{year}-12" : f"{year + 1}-02"].mean() * 8_766 / 4e3 for year in range(2000, 2012)
    ]
    observed = results["annual_energy"].query("model == 'observed'")
    assert observed.year.tolist() == list(range(2000, 2012))
    assert observed.mwh.tolist() == pytest.approx(winters, rel=1e-3)
    assert results["energy"].annual_mwh.tolist() == pytest.approx([np.mean(winters)] * 2, rel=0.02)
    assert results["energy"].p50_mwh.notna().all()
    assert results["droughts"].n_years.eq(12).all() and results["droughts"].yearly_h.notna().all()
    page = (tmp_path / "results/study/report.html").read_text()
    assert "MWh a season (December to February)" in page and "in a usual season" in page


def test_seasons_by_name():
    assert [first_month(each) for each in ([], [6, 7], [1, 11, 12], [1, 2], [12])] == [
        1,
        1,
        11,
        1,
        1,
    ]
    assert season_in_words([1, 12, 2]) == "December to February"
    assert (season_in_words([5, 3]), season_in_words([7])) == ("March, May", "July")


def test_a_sensor_at_its_offset_is_judged_as_zeros_are():
    speed = wind(3_000).clip(0.9).to_numpy(copy=True)
    speed[500:900] = speed[1_500:1_530] = 0.9
    speed[[1_499, 1_530]] = 1.1
    with collected_warnings() as said:
        _, frozen = false_readings(speed, 1)
    assert frozen[500:900].all() and frozen.sum() < 405
    assert "rests at its lowest value of 0.9" in said[0] and "taken for a calm" in said[1]


def test_the_iced_anemometer_on_mt_tom():
    speed = read_series(outside("series", "tenmin_mt_tom_1999_2002.csv.gz"), speed="speed_37m_a")
    _, frozen = false_readings(speed.to_numpy(), 1 / 6)
    hours = stretches(frozen & (speed == 0.35).to_numpy())[1] / 6
    assert hours.max() == pytest.approx(373, abs=1) and hours.sum() - hours.max() < 6


def test_a_site_with_power_alone_prints_its_droughts_and_no_stops(tmp_path, capsys):
    answered(tmp_path, turbine()[["power_kw"]])
    print_summary(load_study(tmp_path / "study.yaml"), tmp_path / "results/study")
    said = capsys.readouterr().out
    assert "under 10% of capacity" in said and "stops the turbine" not in said


def test_a_number_is_a_position_and_text_a_label():
    labels = hourly(np.tile([1] * 9 + [2] * 2 + [3], 50)).astype(int)
    model = SemiMarkovModel.from_states(labels, working=[1, 2])
    with collected_warnings() as said:
        by_position = model.indicators(state=1, horizon=12).reliability.sum()
        by_label = model.indicators(state="1", horizon=12).reliability.sum()
    assert (by_position, by_label) == pytest.approx((2, 11))
    assert said == [
        "A number is the position of a state, from 0, so 1 is the label 2. "
        'Write "1" for the label 1.'
    ]


def test_flags_as_numbers_are_refused():
    rates = np.ones((3, 3)) - 3 * np.eye(3)
    with pytest.raises(InputError, match=r"Write \[0\] .* or \[True, False, False\]"):
        MarkovModel(rates, [1, 0, 0])
    assert MarkovModel(rates, [0, 1]).working.sum() == 2
