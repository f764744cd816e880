"""Results with stops, a reference and a saved speed model still open, and can be rerun."""

import json
import shutil

import pandas as pd
import pytest

from support.data import ROOT
from support.running import quick_snakemake, table, windrel
from windrel import InputError, SemiMarkovModel, open_results
from windrel.analyses.registry import FIGURES, TABLES
from windrel.core.study_tables import StudyTables
from windrel.models.speed.model import SpeedModel

STORED = ROOT / "tests" / "compatibility" / "release-78e6d09"
RESULTS = STORED / "results" / "stored"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(STORED, tmp_path / "copy")


def test_the_tables_open_and_their_columns_live_on():
    results = StudyTables(RESULTS / "tables")
    assert {"stops", "long_term", "outlook"} <= results.names
    for name in results.names:
        assert set(results[name].columns) <= set(TABLES[name].columns())


@pytest.mark.parametrize("folder", sorted(STORED.parent.glob("*/results/*")), ids=lambda p: p.name)
def test_a_notebook_shows_the_results_of_every_release(folder):
    assert "Stops a year" in open_results(folder)._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("folder", sorted(STORED.parent.glob("*/results/*")), ids=lambda p: p.name)
def test_every_figure_is_drawn_from_the_results_of_every_release(folder):
    results = open_results(folder)
    for kind, analysis in FIGURES.items():
        if folder.name == "old" and kind in ("windows", "outlook"):
            with pytest.raises(InputError, match="Run the study again"):
                results.plot(kind)
        elif set(analysis.tables) & set(results):
            assert results.plot(kind).get_figwidth() > 0


def test_the_saved_models_open():
    for file in table(RESULTS, "models").file:
        assert SemiMarkovModel.load(RESULTS / file).step_h == 1
    (speed,) = RESULTS.glob("work/*/*/*.speed.json")
    assert SpeedModel.load(speed).step_h == 1


def test_the_commands_work_before_a_rerun(copy):
    hours = json.loads(windrel(copy, "outlook", "stored", "--json").stdout)["outlook"]
    stored = table(RESULTS, "outlook").producing.tolist()
    assert [hour["producing"] for hour in hours] == pytest.approx(stored, abs=0.02)
    assert "Wrote 8,7" in windrel(copy, "simulate", "stored", "--out", "a.csv").stdout


@pytest.mark.slow(one_process=True)
def test_a_rerun_keeps_the_papers_numbers_and_clears_the_old_bookkeeping(copy):
    quick_snakemake(copy, "--config", "studies=stored.yaml")
    results = copy / "results" / "stored"
    for name in ("matrices", "long_run", "indicators"):
        before = table(RESULTS, name)
        pd.testing.assert_frame_equal(table(results, name)[before.columns], before)
    assert StudyTables(RESULTS / "tables").names <= StudyTables(results / "tables").names
    assert not [*results.rglob("stamp.json"), *results.glob("work/*/*/*.*.json")]
    assert json.loads(windrel(copy, "outlook", "stored", "--json").stdout)["outlook"]
