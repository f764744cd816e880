"""A real turbine with planted outages, whose log and power are spoilt as exports spoil them."""

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, outside
from support.running import analysed
from windrel import read_series

STEP = pd.Timedelta("10min")
HOUR = pd.Timedelta("1h")
FAULT, VISIT = "Forced outage", "Scheduled maintenance"
PLAN = [(FAULT, hours, 5.5, 18) for hours in (4, 8, 15)] + [(VISIT, 2, 0, 3.2)] * 3
WITH_LOG = (6, 33)  # outages and hours
WITHOUT_LOG = (3, 27)  # nothing but a log tells a visit from the calm around it


def without_outages(rows):
    """Three months, in which the turbine makes its usual power wherever there is wind."""
    rows = rows.set_index("time").loc["2014-02":"2014-04", ["speed", "power_kw"]].asfreq(STEP)
    rows["speed"] = rows.speed.where(rows.speed > 0).interpolate(limit_direction="both")
    usual = rows.power_kw.groupby(rows.speed.round()).transform("median")
    is_odd = rows.power_kw.isna() | ((rows.speed > 4.4) & (rows.power_kw < usual / 2))
    return rows.assign(power_kw=rows.power_kw.mask(is_odd, usual.clip(20))).rename(
        columns={"speed": "speed_m/s"}
    )


def planted(healthy, seed):
    rng = np.random.default_rng(seed)
    entries = []
    for category, hours, least, most in PLAN:
        around = healthy["speed_m/s"].rolling(6 * hours + 8, center=True)
        middles = healthy.index[(around.min() > least) & (around.max() < most)]
        free = [time for time in middles[::3] if all(abs(time - e[0]) > 30 * HOUR for e in entries)]
        start = free[rng.integers(len(free))] - 3 * hours * STEP
        entries.append((start, start + hours * HOUR, category))
    log = pd.DataFrame(entries, columns=["start", "end", "category"])
    return healthy.assign(power_kw=healthy.power_kw.mask(within(healthy, log), -2)), log


def within(rows, log):
    return np.any([(rows.index >= e.start) & (rows.index < e.end) for e in log.itertuples()], 0)


def with_entries(log, starts, length, category):
    more = pd.DataFrame({"start": starts, "end": starts + length, "category": category})
    return pd.concat([log, more])


def clear_of(rows, log, hours):
    """The starts from which so many hours have no outage, nor a day to either side."""
    is_near = pd.Series(within(rows, log), rows.index).rolling(6 * hours + 288).max()
    return is_near.shift(-6 * hours - 144) == 0


@pytest.fixture(scope="module")
def farm():
    real = pd.read_parquet(ROOT / "resources" / "samples" / "farm.parquet")
    healthy = {name: without_outages(rows) for name, rows in real.groupby("turbine")}
    return {name: (rows, *planted(rows, seed)) for seed, (name, rows) in enumerate(healthy.items())}


def spoilt_logs(rows, log, other_log):
    """By name: the turbine's rows, its log, and the true outages and hours."""
    faults = log.category == FAULT
    wind = rows["speed_m/s"]
    calms_ahead = (wind < 3).rolling(576).sum().shift(-576)
    cancelled = calms_ahead[rows.power_kw.rolling(6).min().shift(-5) > 300].idxmax()
    ahead = wind.rolling(180).agg(["min", "max"]).shift(-179)
    ice = rows.index[clear_of(rows, log, 30) & (ahead["min"] < 3) & (ahead["max"] > 8)][:1]
    iced_log = with_entries(log, ice, 30 * HOUR, "Out of Environmental Specification")
    iced = rows.assign(power_kw=rows.power_kw.mask(within(rows, iced_log), -2))
    short_stops = rows.index[clear_of(rows, log, 1) & (rows.power_kw > 300)][::50][:40]
    yield "sound", rows, log, WITH_LOG
    yield "late", rows, log.assign(start=log.start + 2 * HOUR, end=log.end + 2 * HOUR), WITH_LOG
    yield "planned ends", rows, log.assign(end=log.end.mask(faults, log.end + 20 * HOUR)), WITH_LOG
    yield "never cleared", rows, log.assign(end=log.end.mask(log.index == 2)), WITH_LOG
    yield "cancelled", rows, with_entries(log, pd.Index([cancelled]), 96 * HOUR, VISIT), WITH_LOG
    yield "no rows", rows[~within(rows, log)], log, WITH_LOG
    yield "a fault unlogged", rows, log.drop(index=1), WITH_LOG
    yield (
        "short stops",
        rows,
        with_entries(log, short_stops + STEP / 10, 0.8 * STEP, FAULT),
        WITH_LOG,
    )
    yield "link down", rows, log[faults].assign(category="Information unavailable"), WITHOUT_LOG
    yield "another's", rows, other_log, WITHOUT_LOG
    yield "ice", iced, iced_log, (7, 63)


@pytest.fixture(scope="module")
def logged(farm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    (_, rows, log), (_, _, other_log), *_ = farm.values()
    sites, truth = [], {}
    for number, (name, data, entries, right) in enumerate(spoilt_logs(rows, log, other_log)):
        data.to_parquet(folder / f"{number}.parquet")
        entries.to_csv(folder / f"{number}.csv", index=False)
        sites.append({"name": name, "file": f"{number}.parquet", "status": f"{number}.csv"})
        truth[name] = right
    sites = [site | {"power": "power_kw"} for site in sites]
    return analysed(folder, sites=sites, analyses=["stops"], turbine={"cut_in": 3.5}), truth


def notes_of(results, site):
    return " ".join(results.of("notes", [site]).message)


def test_each_spoilt_log_gives_the_planted_outages(logged):
    results, truth = logged
    table = results["turbine_availability"].set_index("site")
    found = {
        row.Index: (row.n_outages, round(row.n_outages * row.mttr_h, 6))
        for row in table.itertuples()
    }
    assert found == truth


def test_the_check_says_how_the_log_and_the_power_agree(logged):
    results, _ = logged
    check = results["log_check"].set_index("site")
    parts = check.standing_h + check.producing_h + check.no_data_h
    np.testing.assert_allclose(parts, check.logged_h)
    assert check.loc["sound"].tolist() == pytest.approx([True, 0, 33, 33, 0, 0, 0])
    assert check.index[~check.used].tolist() == ["another's"]
    assert check.shift_h[check.shift_h != 0].to_dict() == pytest.approx({"late": -2})
    assert check.no_data_h["no rows"] == pytest.approx(33)
    assert check.unlogged_h["a fault unlogged"] == pytest.approx(8)
    assert "3 of its 3 stops in good wind" in notes_of(results, "another's")
    assert "cuts 60.0 hours from 3 stops" in notes_of(results, "planned ends")


def test_failures_are_counted_in_the_log_however_short(logged):
    results, _ = logged
    table = results["turbine_availability"].set_index("site")
    assert table.n_failures[["sound", "ice", "short stops"]].tolist() == [3, 3, 43]
    assert table.n_failures[["another's", "link down"]].isna().all()
    available_h = 89 * 24 - 33
    assert table.failure_mtbf_h["short stops"] == pytest.approx(available_h / 43)
    assert table.mtbf_h["short stops"] == pytest.approx(available_h / 6)
    assert results.of("outages", ["sound"]).name.tolist() == [FAULT] * 3 + [VISIT] * 3


def test_neighbours_stand_in_for_a_dead_anemometer(farm, tmp_path):
    name, (healthy, rows, log) = next(iter(farm.items()))
    turbines = {name: each for name, (_, each, _) in farm.items()}
    turbines[name] = rows.assign(**{"speed_m/s": rows["speed_m/s"].mask(within(rows, log[:3]))})
    pd.concat(turbines, names=["turbine"]).reset_index().to_parquet(tmp_path / "farm.parquet")
    site = {"file": "farm.parquet", "each": "turbine", "power": "power_kw"}
    results = analysed(tmp_path, sites=[site], analyses=["stops"], turbine={"cut_in": 3.5})
    figures = results.of("turbine_availability", [name]).iloc[0]
    outage = results.of("downtime", [name]).set_index("cause").loc["outage"]
    assert (figures.n_outages, outage.unvalued_h) == (3, 0)
    lost = healthy.power_kw[within(rows, log[:3])].sum() / 6_000
    assert outage.lost_mwh * figures.years == pytest.approx(lost, rel=0.15)  # a neighbour's wakes
    assert "for 27 hours with its anemometer out" in notes_of(results, name)


@pytest.fixture(scope="module")
def powers(farm, tmp_path_factory):
    folder = tmp_path_factory.mktemp("powers")
    _, rows, log = next(iter(farm.values()))
    power = rows.power_kw
    step = np.arange(len(rows))
    first = np.flatnonzero(clear_of(rows, log, 48) & (power > 1_000))[0]
    is_frozen = (step >= first) & (step < first + 288)
    is_limited = step < len(rows) // 2
    limit = pd.DataFrame({"start": rows.index[:1], "end": rows.index[len(rows) // 2]})
    limit.assign(why="Partial performance").to_csv(folder / "limit.csv", index=False)
    columns = {
        "sound": ("power_kw", power, {}),
        "codes": ("power_kw", power.mask((step % 500 == 7) & (power > 100), 9_999), {}),
        "energy": ("Energy (kWh)", power / 6, {}),
        "stated": ("Energy", power / 6_000, {"power_unit": "mwh"}),
        "unstated": ("Energy", power / 6, {}),
        "frozen": ("power_kw", power.mask(is_frozen, power.iloc[first]), {}),
        "limited": ("power_kw", power.mask(is_limited, power.clip(upper=900)), {}),
        "logged limit": ("power_kw", power.mask(is_limited, 0.9 * power), {"status": "limit.csv"}),
        "gearbox": ("power_kw", power.mask((step > 1_500) & (step < 11_000), -2), {}),
    }
    sites = []
    for name, (heading, values, keys) in columns.items():
        rows[["speed_m/s"]].assign(**{heading: values}).to_parquet(folder / f"{name}.parquet")
        sites.append({"name": name, "file": f"{name}.parquet", "power": heading} | keys)
    results = analysed(folder, sites=sites, analyses=["stops"], turbine={"cut_in": 3.5})
    made = {name: values.clip(0).sum() / 6_000 for name, (_, values, _) in columns.items()}
    return results, made, power[~is_frozen].clip(0).sum() / 6_000


def test_units_codes_and_frozen_readings_leave_the_energy_right(powers):
    results, made, unfrozen = powers
    table = results["turbine_availability"].set_index("site")
    found = table.made_mwh * table.years
    assert found[["energy", "stated"]].tolist() == pytest.approx([made["sound"]] * 2)
    assert found["codes"] == pytest.approx(made["sound"], rel=0.003)  # one step in 500 is a gap
    assert found["frozen"] == pytest.approx(unfrozen)
    assert np.isnan(found["unstated"]) and "`power_unit`" in notes_of(results, "unstated")
    assert table.time_based["gearbox"] == pytest.approx(1 - 9_500 / (89 * 144), abs=0.015)


@pytest.mark.parametrize("site", ["limited", "logged limit"])
def test_derating_is_no_outage_and_stays_out_of_the_curve(powers, site):
    results, made, _ = powers
    figures = results.of("turbine_availability", [site]).iloc[0]
    causes = results.of("downtime", [site]).set_index("cause")
    derated, outage = causes.lost_mwh[["derated", "outage"]] * figures.years
    assert figures.n_outages == 3 and causes.share["derated"] == 0 < causes.reduced_h["derated"]
    # The curve comes from other months than the loss, with other air.
    assert derated == pytest.approx(made["sound"] - made[site], rel=0.25)
    assert figures.production_based == pytest.approx(made[site] / (made[site] + outage + derated))
    curves = [results.of("measured_curve", [name]) for name in ("sound", site)]
    sound, own = (np.interp(10, curve.speed, curve.power_kw) for curve in curves)
    assert own == pytest.approx(sound, rel=0.05)
    assert not results.of("downtime", ["sound"]).reduced_h.sum()


def test_the_page_says_how_the_log_agrees_and_its_text_stays_text(farm, tmp_path):
    _, rows, log = next(iter(farm.values()))
    rows.to_parquet(tmp_path / "a.parquet")
    log.assign(message="<img src=x onerror=alert(1)>").to_csv(tmp_path / "log.csv", index=False)
    site = {"file": "a.parquet", "power": "power_kw", "status": "log.csv"}
    results = analysed(tmp_path, sites=[site], analyses=["stops"], figures=True, plots=[])
    page = (results.folder.parent / "report.html").read_text()
    assert "The log has 33 hours of stops: the turbine stands in 33 of them" in page
    assert "&lt;img src=x" in page and "<img src=x" not in page
    assert "which tells curtailment from low wind" not in page  # the advice to give a log


def test_a_long_gap_parts_two_outages(farm, tmp_path):
    healthy = next(iter(farm.values()))[0].copy()
    is_windy = healthy["speed_m/s"].rolling(8, center=True).min() > 6
    first = np.flatnonzero(is_windy & is_windy.shift(-4_320, fill_value=False))[0]
    healthy.iloc[first - 3 : first + 4_323, 1] = -2
    healthy.iloc[first + 3 : first + 4_317] = np.nan
    healthy.to_parquet(tmp_path / "a.parquet")
    site = {"file": "a.parquet", "power": "power_kw"}
    results = analysed(tmp_path, sites=[site], analyses=["stops"], turbine={"cut_in": 3.5})
    assert results["outages"].hours.tolist() == pytest.approx([1, 1])


def test_a_site_with_power_and_no_wind_gets_its_droughts(tmp_path):
    times = pd.date_range("2020-01-01", periods=1_000, freq="h")
    share = np.random.default_rng(0).uniform(0.3, 0.6, 1_000)
    share[200:270] /= 10
    spans = [f"{time:%d.%m.%Y %H:%M} - {time + HOUR:%d.%m.%Y %H:%M} (UTC)" for time in times]
    table = pd.DataFrame({"MTU": spans, "capacity_factor": share, "Onshore [MW]": 500 * share})
    table.to_csv(tmp_path / "grid.csv", index=False)
    sites = [
        {"name": "share", "power": "capacity_factor"},
        {"name": "MW", "power": "Onshore [MW]"},
        {"name": "as wind", "speed": "capacity_factor"},
    ]
    results = analysed(
        tmp_path, sites=[s | {"file": "grid.csv", "capacity_mw": 500} for s in sites]
    )
    droughts = results["droughts"].query("rule == 'always_below' and threshold == 0.1")
    assert droughts.set_index("site").longest_h.to_dict() == {
        "share": 70,
        "MW": 70,
        "all sites": 70,
    }
    assert "Name it with `power`" in notes_of(results, "as wind")


@pytest.mark.parametrize("columns", [["ws_002"], ["ws_12", "ws_13"], ["ws_80", "kw_80"]])
def test_a_turbines_number_is_no_height(farm, tmp_path, columns):
    wind = next(iter(farm.values()))[0]["speed_m/s"][:500]
    pd.DataFrame(dict.fromkeys([*columns, "ws_100"], wind)).to_csv(tmp_path / "a.csv")
    with pytest.warns(UserWarning, match="No unit"):
        heights = [
            read_series(tmp_path / "a.csv", speed=name).attrs["height"]
            for name in (columns[0], "ws_100")
        ]
    assert heights == [None, 100]


def test_an_alarm_that_clears_long_after_the_restart_ends_there(tmp_path):
    folder = outside("userfiles", "logs")
    site = {"file": str(folder / "madeup_scada_wtphm.csv.gz"), "each": "turbine_num"}
    site |= {"power": "power_kw", "status": str(folder / "wtphm_events.csv.gz")}
    table = analysed(tmp_path, sites=[site], analyses=["stops"])["turbine_availability"]
    # By wtphm's own rule a stop lasts until the next code 207. As written, each has 1,120 hours.
    assert (table.n_outages * table.mttr_h).tolist() == pytest.approx([352.4, 30.3], rel=0.07)
