"""A step's arguments are its rule's inputs."""

import json
from types import SimpleNamespace

import pandas as pd
import pytest

from windrel.pipeline.job import Job
from support.data import ROOT, wind
from support.running import analysed, by_workflow
from windrel.analyses.record import ANALYSIS
from windrel.pipeline.steps import for_each_site
from windrel.pipeline.work_files import Archive, ArchiveWriter


def run(folder, step, **inputs):
    (folder / "settings.json").write_text(json.dumps({"settings": {}}))
    writer = ArchiveWriter(folder / "record.zip")
    writer.add("A", wind(10))
    writer.close()
    inputs |= {"settings": folder / "settings.json", "record": str(folder / "record.zip")}
    outputs = {"made": folder / "made.zip"}
    study = SimpleNamespace(study="study")
    job = Job(SimpleNamespace(input=inputs, output=outputs, wildcards=study, log=[folder / "log"]))
    with job.log_file:
        for_each_site(step, ANALYSIS, job)
    return dict(Archive(folder / "made.zip"))


def with_status(record: pd.Series, status: pd.Series | None):
    return {"made": [len(record), status]}


def test_an_input_that_the_rule_lacks_is_an_error_even_if_it_may_be_none(tmp_path):
    assert run(tmp_path, with_status, status=[]) == {"A": [10, None]}
    with pytest.raises(TypeError, match="status"):
        run(tmp_path, with_status)


def test_an_input_that_the_step_does_not_use_is_an_error(tmp_path):
    with pytest.raises(TypeError, match="site"):
        run(tmp_path, with_status, status=[], site=[])


@pytest.mark.slow(one_process=True)
def test_the_steps_in_memory_give_the_workflows_tables(tmp_path):
    """The other tests rely on that, since they run the steps without Snakemake."""
    farm = ROOT / "tests/compatibility/release-7c816c4"
    site = {"file": str(farm / "farm.csv.gz"), "each": "turbine", "power": "power_kw"}
    settings = {
        "sites": [site | {"status": str(farm / "log.csv")}],
        "period": {"end": "2020-02-20"},
        "analyses": ["stops", "validation", "uncertainty", "energy"],
        "markov": {"horizon_h": 1},
        "semi_markov": {"models": ["markov"], "trajectories": 3, "horizon": 2},
    }
    (tmp_path / "a").mkdir()
    real, quick = by_workflow(tmp_path, **settings), analysed(tmp_path / "a", **settings)
    assert real.names == quick.names and real.about("sites") == quick.about("sites")
    for name in real.names:
        pd.testing.assert_frame_equal(real[name], quick[name], check_exact=True, obj=name)
