from itertools import groupby, product

import numpy as np
import pandas as pd
import pytest

from support.data import hourly, outside, wind, write_wind
from support.running import analysed
from windrel.core.errors import InputError
from windrel.site.together import common_grid


def fleet_of(folder, speeds, *more, **settings):
    sites = [
        {"name": f"s{n}", "file": write_wind(folder / f"{n}.csv", speed).name}
        | (more[n] if more else {})
        for n, speed in enumerate(speeds)
    ]
    return analysed(
        folder,
        sites=sites,
        analyses=["fleet"],
        turbine={"cut_in": 5, "cut_out": None},
        markov={"horizon_h": 3},
        **settings,
    )


def fine_wind(steps, seed=0):
    """At 10 minutes, so that the status is the rule on these very values."""
    return wind(steps, seed, step="10min")


def test_a_weighted_fleet_by_brute_force(tmp_path):
    speeds = [(fine_wind(4_464) + fine_wind(4_464, seed)) / 2 for seed in (1, 2, 3)]
    speeds[0].iloc[100:110] = np.nan
    places = [
        {"capacity_mw": mw, "lat": lat, "lon": 0} for mw, lat in ((1, 50), (1.5, 51), (2.5, 53))
    ]
    tables = fleet_of(
        tmp_path, speeds, *places, figures=True, plots=[{"name": "a", "kind": "fleet"}]
    )
    calm, weights = (pd.concat(speeds, axis=1).dropna() < 5).to_numpy(), np.array([0.2, 0.3, 0.5])
    for row in tables["fleet"].itertuples():
        joint = calm @ weights >= row.stopped_share - 1e-9
        cases = [
            case
            for case in product((0, 1), repeat=3)
            if np.dot(case, weights) >= row.stopped_share - 1e-9
        ]
        assert row.hours_per_year == pytest.approx(joint.mean() * 8_766)
        assert row.independent_hours_per_year == pytest.approx(
            8_766 * sum(np.where(case, calm.mean(0), 1 - calm.mean(0)).prod() for case in cases)
        )
        assert row.longest_h * 6 == pytest.approx(
            max(len(list(run)) for on, run in groupby(joint) if on)
        )
    pair, both = tables["fleet_pairs"].iloc[0], (calm[:, 0] & calm[:, 1]).mean()
    assert (pair.distance_km, pair.both_stopped, pair.ratio) == pytest.approx(
        (111.195, both, both / calm[:, :2].mean(0).prod()), rel=1e-5
    )
    lull = tables["fleet_lulls"].query("stopped_share == 1").iloc[0]
    assert all((speed[lull.start : lull.end][:-1] < 5).all() for speed in speeds)
    states = tables["fleet_states"]
    assert states["count"][~states.working].sum() == (calm @ weights >= 0.5).sum()
    assert states.mttr_h[0] == pytest.approx(states.observed_mttr_h[0], rel=0.6)


def test_independent_sites_give_what_independence_gives(tmp_path):
    row = fleet_of(tmp_path, [fine_wind(60_000, seed) for seed in range(3)])["fleet"].iloc[0]
    assert row.hours_lower < row.independent_hours_per_year < row.hours_upper
    assert row.events_lower < row.independent_events_per_year < row.events_upper


def test_clocks_and_steps_are_aligned(tmp_path):
    speed = fine_wind(3_000)
    fine = hourly(np.repeat(speed, 2), step="5min").tz_localize("UTC")
    tables = fleet_of(
        tmp_path,
        [speed, speed.shift(freq="3h"), fine],
        {"timezone": "UTC"},
        {"timezone": "UTC+3"},
        {},
    )
    assert tables["fleet"].hours_per_year.tolist() == pytest.approx(
        [(speed < 5).mean() * 8_766] * 3
    )
    assert "zone of s1 is not known" in fleet_of(tmp_path, [fine, speed])["notes"].message.iloc[-1]


def test_solar_time_needs_a_longitude():
    times = {"start": pd.Timestamp("2020"), "end": pd.Timestamp("2021"), "step_minutes": 60}
    times["hours_ahead"] = np.nan
    sites = pd.DataFrame({"clock": "local solar time", "lon": [60, np.nan]} | times, ["a", "b"])
    with pytest.raises(InputError, match="b keep local solar time and have no longitude"):
        common_grid(sites)
    assert common_grid(sites.fillna(300)).ahead == {"a": 4, "b": -4}


@pytest.mark.slow
def test_the_irish_stations_are_calm_together(tmp_path):
    path, places = (
        outside("series", "ireland_stations_2017_hourly.csv.gz"),
        pd.read_csv(outside("series", "ireland_stations.csv")),
    )
    frame = pd.read_csv(path, index_col=0, parse_dates=True)
    places = places.set_index(places.columns[0]).loc[frame.columns].filter(regex="^l[ao]")
    scaled = [frame[name] * 4.999 / frame[name].quantile(0.2) for name in frame]
    pairs = fleet_of(
        tmp_path,
        scaled,
        *({"lat": lat, "lon": lon} for lat, lon in places.to_numpy().tolist()),
        max_speed=200,
    )["fleet_pairs"]
    assert len(pairs) == 253
    assert (
        pairs.ratio[pairs.distance_km.between(50, 100)].mean()
        > 1.3 * pairs.ratio[pairs.distance_km > 300].mean()
        > 2
    )


def plain_joint_stops_a_year(path):
    """Spells with no power at any turbine. Gaps of up to an hour go on as the step before them."""
    power = pd.read_parquet(path).pivot(index="time", columns="turbine", values="power_kw")
    power = power.asfreq("10min")
    for name, column in power.items():
        gap_steps = column.isna().groupby(column.notna().cumsum()).transform("sum")
        power[name] = column.mask(gap_steps <= 6, column.ffill())
    known = power.notna().all(axis=1)
    stopped = (power <= 0).all(axis=1)
    starts = stopped & (known & ~stopped).shift(fill_value=False)
    month = power.index.month
    per_step = starts.groupby(month).sum() / known.groupby(month).sum()
    return per_step.mean() * 6 * 8_766


def test_a_farms_joint_stops_come_from_its_turbines_own_power(tmp_path):
    path = outside("series", "la_haute_borne_scada_10min.parquet")
    sites = [
        {"name": name, "file": str(path), "where": {"turbine": name}, "power": "power_kw"}
        for name in ("R80711", "R80721", "R80736", "R80790")
    ]
    results = analysed(tmp_path, sites=sites, analyses=["fleet"], turbine={"cut_in": 3.5})
    row = results["fleet"].iloc[-1]
    assert row.basis == "turbine"
    assert row.events_per_year == pytest.approx(plain_joint_stops_a_year(path), rel=1e-9)
    assert row.events_per_year == pytest.approx(582, rel=0.02)
