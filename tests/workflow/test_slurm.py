import os
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml

from support.data import ROOT
from support.running import SNAKEMAKE, WINDREL, snakemake, table, write_study

SHARED = os.environ.get("WINDREL_TEST_SLURM")
pytestmark = pytest.mark.skipif(not SHARED, reason="needs the SLURM that .ci/slurm starts")
QUICK = {
    "slurm-status-command": "squeue",
    "slurm-no-account": True,
    "slurm-init-seconds-before-status-checks": 2,
    "seconds-between-status-checks": 1,
    "latency-wait": 3,
}
# Snakemake ignores SIGTERM while it waits for SLURM.
LIMIT = ["timeout", "--signal=KILL", "600"]


def said(command):
    return subprocess.check_output(command.split(), text=True).split()


@pytest.fixture
def folder(nasa):
    folder = Path(tempfile.mkdtemp(dir=SHARED))
    mast = {"name": "Mast", "file": str(ROOT / "resources/samples/mast.parquet")}
    write_study(
        folder,
        sites=[{"name": "Point", "lat": 54, "lon": 2}, mast],
        period={"start": "2016-03-01", "end": "2016-08-31"},
        analyses=["stops", "validation"],
        semi_markov={"models": ["first_order", "indexed"], "trajectories": 20},
        plots=[{"name": "speeds", "kind": "histograms"}],
    )
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    (folder / "slurm").mkdir()
    (folder / "slurm" / "config.yaml").write_text(yaml.safe_dump(profile | QUICK))
    return folder


def assert_equals_a_local_run(folder):
    snakemake(folder, studies="study.yaml", results="local")
    for path in (folder / "local" / "study" / "tables").iterdir():
        ours = table(folder / "cluster" / "study", path.stem)
        pd.testing.assert_frame_equal(ours, pd.read_parquet(path), check_exact=True)
    assert (folder / "cluster" / "study" / "report.html").exists()


def test_each_node_has_its_own_temporary_folder_and_no_route_out():
    with tempfile.NamedTemporaryFile(dir="/tmp") as here:
        said("srun -w node1 touch /tmp/one")
        assert not {"one", Path(here.name).name} & set(said("srun -w node2 ls /tmp"))
    assert "one" in said("srun -w node1 ls /tmp")
    assert not said("srun -w node2 ip route")


def test_snakemake_with_the_profile_survives_a_killed_job(folder):
    config = ["--config", "studies=study.yaml", "results=cluster", "cache=cache"]
    with (folder / "log").open("w") as log:
        command = [*LIMIT, *SNAKEMAKE[:-2], "--profile", "slurm", *config]
        run = subprocess.Popen(command, cwd=folder, stderr=log)
        while run.poll() is None and not list(folder.glob("cluster/*/logs/*/discretise.log")):
            time.sleep(0.05)
        victim = said("squeue --noheader --states running --format %i")[0]
        said(f"scancel --full --signal KILL {victim}")
        status = run.wait()
    output = (folder / "log").read_text()
    assert status == 0, output
    assert "localrule download_sites" in output and "Trying to restart" in output
    assert output.count("has been submitted with SLURM jobid") <= 12  # of 22 jobs
    assert set(said("squeue --noheader --states completed --format %N")) == {"node1", "node2"}
    assert_equals_a_local_run(folder)


def test_windrel_run_with_the_profile_in_the_environment(folder):
    done = subprocess.run(
        [
            *LIMIT,
            *WINDREL,
            "run",
            "study.yaml",
            "--results",
            "cluster",
            "--cache",
            "cache",
            "--verbose",
        ],
        cwd=folder,
        env=os.environ | {"SNAKEMAKE_PROFILE": str(folder / "slurm")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "submitted with SLURM" in done.stderr and "Stops a year" in done.stdout
    assert_equals_a_local_run(folder)
