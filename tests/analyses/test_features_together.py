"""Every pair of features in one study. No answer is known, so what must hold anyway is checked.

A new study key joins `FEATURES`, and `Case.study` says what it sets. TOGETHER_SEED picks other
combinations and other wind.
"""

import os
import random
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from support.data import wind
from support.running import write_study
from support.steps import InMemory
from windrel.models.semi_markov import logistic, years
from windrel.report.summary import print_summary
from windrel.stats.bootstrap import bootstrap
from windrel.stats.differences import differences
from windrel.stats.jobs import synthetic

SEED = int(os.environ.get("TOGETHER_SEED", "0"))
FEATURES = (
    *("period", "months", "reference", "resample", "hub_height", "hourly"),
    *("power", "log", "farm", "dead", "waves", "no_wind"),
    *("compare", "sensitivity", "initial"),
)
NEEDS = {"log": {"power"}, "dead": {"power"}, "no_wind": {"power"}}
# Beside the first of these, the others have little or nothing to do.
HIDES = {"no_wind": set(FEATURES), "hourly": {"log", "dead"}, "resample": {"log", "dead"}}
START, DAYS = pd.Timestamp("2020-11-01"), 120
TURBINES = ("T1", "T2", "T3")
SLOW_STEPS = ("fit_semi_markov", "assess_access", "sweep_memory")


def tried_pairs(chosen):
    hidden = {pair for one in chosen & HIDES.keys() for pair in hidden_by(one, chosen)}
    return set(combinations(sorted(chosen), 2)) - hidden


def hidden_by(one, chosen):
    others = sorted(chosen - {one})
    return {pair for pair in combinations(others, 2) if set(pair) & HIDES[one]}


def covering_combinations():
    """A few sets of features, in which every pair meets at least once."""
    rng = random.Random(SEED)
    left = set(combinations(sorted(FEATURES), 2))
    found = []
    while left:
        drawn = [{name for name in FEATURES if rng.random() < 0.55} for _ in range(200)]
        drawn = [each.union(*(NEEDS.get(name, ()) for name in each)) for each in drawn]
        found.append(max(drawn, key=lambda each: len(tried_pairs(each) & left)))
        left -= tried_pairs(found[-1])
    return [frozenset(each) for each in found]


def made_up_farm():
    """Each turbine's rows, their log, and a longer record nearby. T1 is out for the last week."""
    rng = np.random.default_rng(SEED)
    hours = wind(24 * (DAYS + 40), SEED).set_axis(
        pd.date_range("2020-10-01", periods=24 * 160, freq="h")
    )
    times = pd.date_range(START, periods=144 * DAYS, freq="10min", name="time")
    shared = hours.reindex(times).interpolate().to_numpy()
    rows, log = {}, []
    for number, name in enumerate(TURBINES):
        speed = np.abs(shared + rng.normal(0, 0.4, len(times))).round(2)
        power = (
            (2_000 * ((speed - 3) / 9).clip(0, 1) ** 2 + 20).round() * (speed >= 3) * (speed < 25)
        )
        rows[name] = pd.DataFrame({"speed_m/s": speed, "power_kw": power}, times)
        rows[name]["wave_height"] = (0.3 + shared / 8).round(2)
        stops = [(9, 14, "Forced outage"), (27, 100, "Scheduled maintenance")]
        stops += [(57, 200, "Requested shutdown"), (88, 30, "Forced outage")]
        for day, length_h, category in stops + [(113, 168, "Forced outage")] * (name == "T1"):
            start = START + pd.Timedelta(days=day + 2 * number)
            end = start + pd.Timedelta(hours=length_h)
            rows[name].loc[start : end - pd.Timedelta("10min"), "power_kw"] = 0
            log.append((name, start, end, category))
    # The reference is too windy in some months, so that a correction depends on the season.
    reference = hours * np.where(hours.index.month.isin([12, 2]), 1.25, 1)
    return rows, pd.DataFrame(log, columns=["turbine", "start", "end", "category"]), reference


ROWS, LOG, REFERENCE = made_up_farm()


@dataclass(frozen=True)
class Case:
    """T1 is the turbine that is judged. In a farm it is T3 that is dead, and else T1."""

    features: frozenset
    months: tuple = (11, 12, 1, 2)
    drops_blank_rows: bool = False
    is_disguised: bool = False
    draws_figures: bool = False
    is_quick: bool = True  # without the steps that draw random numbers from the site's name

    def __contains__(self, feature):
        return feature in self.features

    def name(self, turbine):
        return (
            {"T1": "WTG 9", "T2": "WTG 07", "T3": "WTG 1"}.get(turbine, turbine)
            if self.is_disguised
            else turbine
        )

    def data(self):
        names = TURBINES[: 2 + ("dead" in self)] if "farm" in self else TURBINES[:1]
        rows = {name: ROWS[name].copy() for name in names}
        log = LOG[LOG.turbine.isin(names)]
        if "dead" in self:
            rows[names[-1]]["power_kw"] = 0.0
            always = (names[-1], START, START + pd.Timedelta(days=DAYS), "Forced outage")
            log = pd.concat(
                [log[log.turbine != names[-1]], pd.DataFrame([always], columns=log.columns)]
            )
        if "hourly" in self:
            rows = {name: own.resample("1h").mean().round(3) for name, own in rows.items()}
        rows["T1"].loc["2020-12-08":"2020-12-09"] = np.nan
        if "farm" in self:  # only its neighbours can show that the watch went on
            rows["T1"].loc["2021-02-23":] = np.nan
        unused = {"speed_m/s": "no_wind" in self, "power_kw": "power" not in self}
        unused["wave_height"] = "waves" not in self
        table = pd.concat(rows, names=["turbine"]).drop(columns=[c for c in unused if unused[c]])
        table = (table.dropna(how="all") if self.drops_blank_rows else table).reset_index()
        table, log = (each.assign(turbine=each.turbine.map(self.name)) for each in (table, log))
        if self.is_disguised:
            table = table.assign(firmware=7).sample(frac=1, random_state=0)
            log = log.assign(Severity=2, Device="Gearbox")[::-1]
            log["turbine"] = log.turbine.replace("WTG 07", "WTG 7")
        return table, log

    def study(self):
        site = {"file": "data.parquet", "height": 60}
        site |= {"each": "turbine"} if "farm" in self else {"name": self.name("T1")}
        site |= {"power": "power_kw"} if "power" in self else {}
        site |= {"status": "log.csv"} if "log" in self else {}
        site |= {"reference": "reference.parquet"} if "reference" in self else {}
        study = {
            "sites": [site],
            "period": {"start": "2020-11-05", "end": "2021-02-26"} if "period" in self else {},
            "states": {"width": 3, "count": 6},
            "turbine": {"power_curve": {"rated_speed": 12, "rated_power_kw": 2_000}},
            "analyses": ["markov", "stops", "energy"] + ["uncertainty"] * (not self.is_quick),
            "markov": {"horizon_h": 1, "step_h": 1, "generator": "holding"},
            "semi_markov": {"models": ["markov"]},
            "plots": None if self.draws_figures else [],
        }
        if "months" in self:
            study["period"]["months"] = list(self.months)
        if "resample" in self:
            study["resample"] = "1h"
        if "hub_height" in self:
            study["turbine"]["hub_height"] = 80
        if "compare" in self and "farm" in self:
            study["compare"] = self.name("T1")
        elif "compare" in self:
            study["sites"].append(site | {"name": "Late", "period": {"start": "2020-12-10"}})
            study["compare"] = [["Late", self.name("T1")]]
        if "sensitivity" in self:
            study["sensitivity"] = {"cut_in": [3, 4], "resample": ["1h"], "memory": [1]}
            study["semi_markov"] |= {"trajectories": 2, "horizon": 2}
        if "initial" in self:
            study["markov"]["initial"] = {"low": [1, 2]}
        if "waves" in self:
            study["planning"] = {"jobs": [{"name": "Visit", "duration_h": 6, "max_wave": 1.5}]}
        return study

    def run(self, folder):
        folder.mkdir()
        table, log = self.data()
        table.to_parquet(folder / "data.parquet", index=False)
        log.to_csv(folder / "log.csv", index=False)
        REFERENCE.rename("speed_m/s").rename_axis("time").to_frame().to_parquet(
            folder / "reference.parquet"
        )
        return InMemory(write_study(folder, **self.study()), SLOW_STEPS * self.is_quick)


def assert_same(whole, site, quick, its_name):
    """Every number that the `quick` run has of the site is that of the `whole` one."""
    for name in quick.names - {"notes", "provenance", "models", "access", "memories"}:
        if "site" in quick[name] and not name.startswith("fleet"):
            one, other = whole.of(name, [site]), quick.of(name, [its_name])
            if "model" in one:
                one = one[one.model == "observed"]
            other = other.select_dtypes("number").reset_index(drop=True)
            if name in ("long_run", "sensitivity", "initial_laws"):  # only `whole` has their bounds
                other = other.drop(columns=other.filter(regex="lower|upper").columns)
            one = one[other.columns].reset_index(drop=True)
            pd.testing.assert_frame_equal(one, other, rtol=1e-9, check_dtype=False, obj=name)


def totals(results):
    """Of T1, in hours, MWh and steps."""
    found = results.of("states", ["T1"]).set_index("state")["count"].astype(float)
    found = found.add_prefix("steps in state ")
    found["steps"] = results.of("sites", ["T1"])[["n_valid", "n_missing"]].sum(axis=None)
    found["energy by the curve"] = results.of("energy", ["T1"]).annual_mwh.iloc[0]
    for row in (
        results.of("turbine_availability", ["T1"]).itertuples() if "downtime" in results else ()
    ):
        causes = results.of("downtime", ["T1"]).set_index("cause")
        watched_h = row.years * 8_766 / (1 - causes.share["no_data"])
        found = pd.concat([found, causes.share * watched_h])
        found["made"] = row.made_mwh * row.years
        found["lost"] = causes.lost_mwh[["outage", "curtailed"]].sum() * row.years
    return found


def check_sums_and_intervals(results):
    for name in results.names - {"states", "fleet_states", "histogram"}:  # these have edges
        table = results[name]
        for lower in table.filter(regex="lower$"):
            stem = lower.removesuffix("lower")
            named = (stem[:-1], *(stem + end for end in ("h", "per_year", "mean_h", "p50_h")))
            estimate = table[
                next(
                    each for each in (*named, "value", "probability", "difference") if each in table
                )
            ]
            outside = (estimate < table[lower] - 1e-9) | (estimate > table[f"{stem}upper"] + 1e-9)
            assert not outside.any(), table[outside].T
    if "differences" in results:
        rows = results["differences"].dropna(subset="p_value")
        assert ((rows.p_value < 0.05) == (rows.lower * rows.upper > 0)).all()
        values = results["long_run"].set_index(["site", "indicator"]).value
        for row in rows.itertuples():
            expected = values[row.site, row.indicator] - values[row.other, row.indicator]
            if results.step_h[row.site] == results.step_h[row.other]:
                assert row.difference == pytest.approx(expected)
            else:  # One site's reference was set aside, and its record is finer.
                assert results["notes"].message.str.contains("not those of its own tables").any()
    moves = results["matrices"].groupby(["site", "from_state"]).transition.sum(min_count=1)
    assert np.allclose(moves.dropna(), 1)
    for row in results["turbine_availability"].itertuples() if "downtime" in results else ():
        causes = results.of("downtime", [row.site]).set_index("cause")
        watched_h = row.years * 8_766 / (1 - causes.share["no_data"])
        site = results.of("sites", [row.site]).iloc[0]
        if not results.of("account", [row.site]).long_term.item():
            assert watched_h * 6 == pytest.approx(site.n_valid + site.n_missing + site.n_discarded)
        assert causes.share.sum() <= 1 + 1e-9
        by_cause = results.of("logged_causes", [row.site]).groupby("cause")
        for cause, total in by_cause[["hours", "lost_mwh"]].sum().iterrows():
            assert total.hours == pytest.approx(causes.share[cause] * watched_h)
            assert total.lost_mwh == pytest.approx(
                np.nan_to_num(causes.lost_mwh[cause]) * row.years
            )


@pytest.mark.parametrize(
    "features", covering_combinations(), ids=lambda each: "+".join(sorted(each))
)
def test_features_together(tmp_path, features, monkeypatch):
    monkeypatch.setattr(years, "_MOST_STEPS", 0)  # so that a model draws only eight years
    monkeypatch.setattr(synthetic, "_MOST_STEPS", 0)
    monkeypatch.setattr(logistic, "_ROUNDS", 2)
    monkeypatch.setattr(bootstrap, "__defaults__", (100, None))
    monkeypatch.setattr(differences, "__defaults__", (20,))
    case = Case(features)
    whole = replace(case, is_quick=False).run(tmp_path / "whole")
    whole.present()
    print_summary(whole.plan.study, whole.folder)
    results = whole.tables()
    assert "</html>" in (whole.folder / "report.html").read_text()
    assert results["notes"].query("level == 'failed'").empty
    check_sums_and_intervals(results)
    if "dead" in case and "log" in case and not features & HIDES.keys():
        dead = "T3" if "farm" in case else "T1"
        assert results.of("turbine_availability", [dead]).time_based.item() == 0

    disguised = replace(case, drops_blank_rows=True, is_disguised=True)
    other = disguised.run(tmp_path / "disguised").tables()
    assert len(results.sites) == len(other.sites)
    for site in results.sites:
        assert_same(results, site, other, disguised.name(site))

    if "farm" in case:
        study = case.study()
        del study["sites"][0]["each"]
        study.pop("compare", None)
        study["sites"][0] |= {"name": "T2", "where": {"turbine": "T2"}}
        alone = InMemory(write_study(tmp_path / "whole", "alone", **study), SLOW_STEPS).tables()
        assert_same(results, "T2", alone, "T2")

    if "months" in case and "no_wind" not in case:
        halves = [replace(case, months=months) for months in ((11, 1), (12, 2))]
        first, second = (half.run(tmp_path / str(half.months[0])).tables() for half in halves)
        expected, added = totals(results), totals(first).add(totals(second), fill_value=0)
        # Each half has a correction and a measured curve of its own, and a stop that the edge of a
        # month cuts in two may get another cause.
        is_fitted = expected.index.str.startswith("steps in") & ("reference" in case)
        is_near = expected.index.isin(["lost", "low_wind", "outage", "storm"])
        is_near |= expected.index.str.startswith("energy") & ("reference" in case)
        near, exact = expected[is_near], expected[~is_fitted & ~is_near]
        assert added[near.index].to_dict() == pytest.approx(near.to_dict(), rel=0.04, abs=1)
        assert added[exact.index].to_dict() == pytest.approx(exact.to_dict(), rel=1e-3)
        for half, tables in zip(halves, (first, second), strict=True):
            speed = ROWS["T1"]["speed_m/s"]["2020-11-05" if "period" in case else None :]
            measured = speed[speed.index.month.isin(half.months)].mean()
            to_hub = (80 / 60) ** (1 / 7) if "hub_height" in case else 1
            mean = tables.of("sites", ["T1"])["mean"].item()
            assert mean == pytest.approx(measured * to_hub, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    "features", covering_combinations(), ids=lambda each: "+".join(sorted(each))
)
def test_every_standard_figure_is_drawn(tmp_path, features):
    """A feature may leave a table empty, as hourly power does with `downtime`."""
    run = Case(features, is_quick=False, draws_figures=True).run(tmp_path / "whole")
    run.present()
    assert len(list(run.folder.glob("figures/*.png"))) == len(run.plan.plots) > 0
