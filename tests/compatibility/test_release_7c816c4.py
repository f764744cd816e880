"""A farm's results, with a log, a reference and saved models, still open and can be rerun."""

import json
import shutil

import pandas as pd
import pytest

from support.data import ROOT
from support.running import quick_snakemake, table, windrel
from windrel import SemiMarkovModel, open_results
from windrel.analyses.registry import TABLES

STORED = ROOT / "tests" / "compatibility" / "release-7c816c4"
RESULTS = STORED / "results" / "farm"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(STORED, tmp_path / "copy")


def test_the_tables_and_the_models_open():
    results = open_results(RESULTS)
    assert {"account", "downtime", "fleet", "long_term", "outlook", "law"} <= set(results)
    for name in set(results) - {"law"}:
        assert set(results[name].columns) <= set(TABLES[name].columns())
    for file in results["models"].file:
        assert SemiMarkovModel.load(RESULTS / file).step_h == 1


def test_the_commands_work_before_a_rerun(copy):
    said = windrel(copy, "outlook", "farm", "--site", "T2", "--json").stdout
    stored = table(RESULTS, "outlook").query("site == 'T2'").producing.tolist()
    assert [hour["producing"] for hour in json.loads(said)["outlook"]] == pytest.approx(stored)
    words = ["simulate", "farm", "--site", "T1", "--step", "10min", "--out", "a.csv"]
    assert "Wrote 52,560" in windrel(copy, *words).stdout


@pytest.mark.slow(one_process=True)
def test_a_rerun_keeps_the_numbers_and_leaves_only_its_own_work(copy):
    quick_snakemake(copy, "--config", "studies=farm.yaml")
    results = copy / "results" / "farm"
    for name in ("account", "stops", "long_term", "matrices", "outages", "fleet", "droughts"):
        before = table(RESULTS, name)
        pd.testing.assert_frame_equal(table(results, name)[before.columns], before)
    listed = {results / line for line in (results / "work/contents.txt").read_text().splitlines()}
    assert set(results.glob("work/*/*/*.*")) - set(results.glob("work/settings/*/*")) <= listed
