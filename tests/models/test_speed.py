import json

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from benchmarks.measuring import scored
from support.data import WIDE, hourly, record, wind
from support.running import by_workflow, windrel
from windrel.analyses.planning.outlook import Forecasters, outlook_table
from windrel.analyses.skill.speed_scores import speed_scores
from windrel.core.states import StateSpace
from windrel.models.speed.events import LEADS, event_chances
from windrel.models.speed.model import SpeedModel
from windrel.models.speed.recalibration import chances_from


@pytest.mark.parametrize(
    ("site", "target"),
    [("merra2-ne", 0.141), ("mast", 0.205), ("sistan", 0.256), ("colorado", 0.180)],
)
def test_its_skill_stays_above_a_floor_and_its_chances_and_band_hold(site, target):
    tables = scored(record(site), WIDE, ["speed"])
    scores = tables["speed_skill"]
    assert tables["skill_pooled"].skill[1] >= target and scores.in_band.between(0.77, 0.83).all()
    assert (scores.crps < scores[["persistence_crps", "climatology_crps"]].min(axis=1)).all()
    tenths = tables["calibration"].query("model == 'speed' and n >= 500")
    assert (tenths.forecast - tenths.observed).abs().max() <= 0.04


@pytest.mark.slow
@pytest.mark.parametrize("site", ["merra2-ne", "mast"])
def test_it_forecasts_better_than_boosted_trees_fitted_on_the_same_data(site):
    from benchmarks.forecasts import tree_brier

    speed = record(site)
    scores = scored(speed, WIDE, ["speed"])["skill"]
    assert scores[scores.model == "speed"].brier.sum() < tree_brier(speed)


def test_each_lead_is_scored_against_its_own_forecast():
    # Known but for a little noise, so a forecast for the wrong hour would be far off.
    hours = np.arange(20_000)
    noise = np.random.default_rng(0).normal(0, 0.1, len(hours))
    speed = hourly(10 + 4 * np.sin(2 * np.pi * hours / 24) + noise)
    scores = speed_scores(SpeedModel.fit(speed[:15_000]), speed, hours[15_000:19_000], LEADS)
    assert (scores.crps < 0.15).all()


@pytest.mark.parametrize("resolution", [0.5, 1])
def test_the_band_of_a_rounded_record_holds_no_more_than_its_share(resolution):
    speed = (record("mast") / resolution).round() * resolution
    assert scored(speed, WIDE, ["speed"])["speed_skill"].in_band.between(0.77, 0.83).all()
    models, held = Forecasters(WIDE, None, None, SpeedModel.fit(speed[:20_000])), []
    for now in range(30_000, 30_600, 100):
        table = outlook_table(speed[now - 99 : now + 1], speed[:999], models, 1, (10, 1), 0)
        paths = models.of_speed.paths(speed[now - 99 : now + 1], 4_000, 7, 1)[:, 6]
        held.append(((paths >= table.speed_p10[0]) & (paths <= table.speed_p90[0])).mean())
    np.testing.assert_allclose(held, 0.8, atol=0.025)


def test_a_normal_autoregression_in_closed_form():
    speed = hourly(10 + lfilter([0.6], [1, -0.9], np.random.default_rng(0).standard_normal(40_000)))
    model, recent, lead = SpeedModel.fit(speed), speed[:9_000], np.arange(60)
    paths = model.paths(recent, 5_000, 60, 0)
    np.testing.assert_allclose(
        paths.mean(axis=0), 10 + (recent.iloc[-1] - 10) * 0.9**lead, atol=0.2
    )
    np.testing.assert_allclose(
        paths.std(axis=0), 0.6 * np.sqrt((1 - 0.81**lead) / 0.19), rtol=0.08, atol=1e-9
    )


@pytest.mark.parametrize("digits", [2, 0])
def test_the_scored_chances_are_those_of_its_paths_and_know_no_future(digits, tmp_path):
    speed = wind(9_000).round(digits).mask(lambda s: s.index.day == 9)
    space = StateSpace(cut_in=4, restart_above=6, restart_below=9, cut_out=12)
    SpeedModel.fit(speed[:6_000]).save(tmp_path / "model.json")
    model, origins = SpeedModel.load(tmp_path / "model.json"), np.arange(7_000, 7_600, 60)
    origins = origins[speed.notna().iloc[origins]]
    for origin, chances in zip(origins, chances_from(model, speed, space, origins), strict=True):
        table = outlook_table(
            speed[: origin + 1], speed, Forecasters(space, None, None, model), 24, (10, 1), 0
        ).iloc[LEADS - 1]
        np.testing.assert_allclose(table.producing, chances[0], atol=0.03)
        np.testing.assert_allclose(
            table.no_stop if table.no_stop.any() else 1 - table.restart, chances[1], atol=0.03
        )


def test_the_outlook_sees_the_speed_within_a_state():
    speed = record("merra2-ne")
    model, values = SpeedModel.fit(speed), speed.to_numpy()
    for low, high, expected in ((3.8, 4, 0.40), (2, 2.2, 0.003)):
        origins = np.flatnonzero((values >= low) & (values < high))
        assert event_chances(model, speed, WIDE, origins)[:, 0, 0].mean() == pytest.approx(
            expected, abs=0.04
        )


@pytest.mark.slow(one_process=True)
def test_the_command_names_the_best_model_and_gives_the_energy(tmp_path):
    turbine, speed = (
        {"power_curve": {"rated_speed": 12, "rated_power_kw": 1_000}},
        record("merra2-ne")[:5_000],
    )
    tables = by_workflow(
        tmp_path,
        speed,
        turbine=turbine,
        analyses=["planning"],
        semi_markov={"models": ["markov"]},
        planning={"limits": [10], "durations_h": [6]},
    )
    answer = json.loads(windrel(tmp_path, "outlook", "study", "--json", "--limit", "7.3").stdout)
    assert answer["model"] == "speed" == tables["skill_pooled"].query("best").model.item()
    rows, stored = pd.DataFrame(answer["outlook"]), tables["outlook"]
    np.testing.assert_allclose(
        rows[["producing", "energy_mwh"]], stored[["producing", "energy_mwh"]], atol=1e-3
    )
    assert 0 < rows.energy_p10.iloc[-1] < rows.energy_mwh.iloc[-1] < rows.energy_p90.iloc[-1] <= 24
    assert rows.energy_mwh[0] == pytest.approx(
        (rows.speed_p50.clip(3, 12)[0] ** 3 - 27) / 1_701, rel=0.1
    )
    assert answer["n_checked"] == stored.n_checked[0] == 5_000 - 24
    printed = windrel(tmp_path, "outlook", "study").stdout
    assert "By the speed model" in printed and "the last 4,976 forecasts" in printed
