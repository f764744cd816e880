"""Results with seasons, extracts, a log and saved models still open, and can be rerun."""

import json
import shutil

import pandas as pd
import pytest

from support.data import ROOT
from support.running import quick_snakemake, table, windrel
from windrel import SemiMarkovModel, open_results
from windrel.analyses.registry import TABLES

STORED = ROOT / "tests" / "compatibility" / "release-5caadc0"
RESULTS = STORED / "results" / "seasons"
EXTRACTS = {"rates_table", "series"}  # the second has a name that a later table took


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(STORED, tmp_path / "copy")


def test_the_tables_and_the_models_open():
    results = open_results(RESULTS)
    assert {"log_check", "downtime", "outlook", *EXTRACTS} <= set(results)
    for name in set(results) - EXTRACTS:
        assert set(results[name].columns) <= set(TABLES[name].columns())
    steps = {SemiMarkovModel.load(RESULTS / file).step_h for file in results["models"].file}
    assert sorted(steps) == pytest.approx([1 / 6, 1])
    assert results.plot("downtime").axes


def test_the_commands_work_before_a_rerun(copy):
    said = windrel(copy, "outlook", "seasons", "--site", "Turbine", "--json").stdout
    stored = table(RESULTS, "outlook").query("site == 'Turbine'").producing.tolist()
    assert [hour["producing"] for hour in json.loads(said)["outlook"]] == pytest.approx(stored)
    words = ["simulate", "seasons", "--site", "Winter", "--out", "a.csv"]
    assert "Wrote 8,760" in windrel(copy, *words).stdout


@pytest.mark.slow(one_process=True)
def test_a_rerun_keeps_the_numbers_and_leaves_only_its_own_work(copy):
    quick_snakemake(copy, "--config", "studies=seasons.yaml")
    results = copy / "results" / "seasons"
    for name in ("matrices", "long_run", "outages", "log_check", "series"):
        before = table(RESULTS, name)
        pd.testing.assert_frame_equal(table(results, name)[before.columns], before)
    listed = {results / line for line in (results / "work/contents.txt").read_text().splitlines()}
    assert set(results.glob("work/*/*/*.*")) - set(results.glob("work/settings/*/*")) <= listed
    assert not list(results.glob("*/*edited*"))
