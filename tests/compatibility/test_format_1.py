"""What the first release stored still opens whole, and means what it meant."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest

from support.data import FORMAT_1
from support.running import metadata, table, windrel
from windrel import MarkovModel, SemiMarkovModel
from windrel.analyses.registry import TABLES
from windrel.core.study_tables import StudyTables
from windrel.pipeline.run import Run
from windrel.sources.grid import Cell

RESULTS = FORMAT_1 / "results" / "old"
# The availability three steps after entering state 1, as each model gave it when it was saved.
AVAILABILITY = {
    "markov": 0.819171,
    "first_order": 0.812709,
    "second_order": 0.812709,
    "indexed": 0.797636,
    "seasonal": 0.82116,
}


@pytest.mark.parametrize("name", sorted(path.stem for path in (RESULTS / "tables").iterdir()))
def test_a_table_opens_and_its_columns_live_on(name):
    stored = table(RESULTS, name)
    assert metadata(RESULTS, name)["format_version"] == 1 and len(stored)
    pd.testing.assert_frame_equal(StudyTables(RESULTS / "tables")[name][stored.columns], stored)
    assert set(stored.columns) <= set(TABLES[name].columns())


@pytest.mark.parametrize("name", AVAILABILITY)
def test_a_saved_model_gives_what_it_gave(name):
    model = SemiMarkovModel.load(RESULTS / table(RESULTS, "models").set_index("model").file[name])
    curves = model.indicators([(1, 3), (0, 2)], state=1, horizon=3, start="2020-02-01")
    noise = 6 * curves.availability_se[3].item()
    assert curves.availability[3].item() == pytest.approx(AVAILABILITY[name], abs=1e-6 + noise)


def test_a_saved_markov_model():
    model = MarkovModel.load(FORMAT_1 / "markov.json")
    np.testing.assert_allclose(model.stationary(), [0.75, 0.25, np.nan])


def test_the_study_and_its_cache_need_no_download(tmp_path):
    config = {"studies": FORMAT_1 / "old.yaml", "cache": FORMAT_1 / "cache", "results": tmp_path}
    plan = Run({key: str(path) for key, path in config.items()}).plans["old"]
    assert not plan.wanted_downloads()
    speed, _ = plan.cache.read(Cell.nearest(54, 2), plan.span)
    site = table(RESULTS, "sites").iloc[0]
    assert (len(speed), speed.mean()) == (site.n_valid, pytest.approx(site["mean"]))


def test_the_commands_work_on_the_old_results(tmp_path):
    shutil.copytree(RESULTS, tmp_path / "results" / "old")
    hours = json.loads(windrel(tmp_path, "outlook", "old", "--json").stdout)["outlook"]
    for name in ("producing", "window", "observed_restart"):
        stored = table(RESULTS, "outlook")[name].tolist()
        assert [hour[name] for hour in hours] == pytest.approx(stored, abs=0.02)
    assert "Wrote 8,760" in windrel(tmp_path, "simulate", "old", "--out", "a.csv").stdout
