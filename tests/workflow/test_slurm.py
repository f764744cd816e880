"""On an ordinary SLURM, a run ends in a result or in SLURM's own reason."""

import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
import pytest
import yaml

from support.data import ROOT, wind, write_wind
from support.nasa import TOKEN
from support.running import SNAKEMAKE, WINDREL, quick_snakemake, table, windrel, write_study

SHARED = os.environ.get("WINDREL_TEST_SLURM")
pytestmark = [
    pytest.mark.skipif(not SHARED, reason="needs the SLURM that .ci/slurm starts"),
    pytest.mark.separate_jobs,
]
QUICK = {"slurm-init-seconds-before-status-checks": 2, "seconds-between-status-checks": 1}
# Snakemake ignores SIGTERM while it waits for SLURM.
LIMIT = ["timeout", "--signal=KILL", "1200"]
CONFIG = ["--config", "studies=study.yaml", "results=cluster", "cache=cache"]
BY_SNAKEMAKE = [*SNAKEMAKE[:-2], "--profile", "slurm", *CONFIG]
BY_WINDREL = [*WINDREL, "run", "study.yaml", "--results", "cluster", "--cache", "cache"]


def said(command):
    return subprocess.check_output(command.split(), text=True).split()


@pytest.fixture
def folder():
    folder = Path(tempfile.mkdtemp(dir=SHARED))
    write_wind(folder / "a.csv", wind(900))
    write_study(folder, sites=[{"file": "a.csv"}], analyses=["markov"], figures=False)
    windrel(folder, "init", "slurm", "--slurm")
    set_profile(folder, QUICK | {"default-resources": {"slurm_account": "wind"}})
    return folder


def set_profile(folder, keys):
    path = folder / "slurm" / "config.yaml"
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | keys))


def started(folder, command):
    with (folder / "log").open("a") as log:
        environment = os.environ | {"SNAKEMAKE_PROFILE": str(folder / "slurm")}
        return subprocess.Popen(
            [*LIMIT, *command],
            cwd=folder,
            stdout=log,
            stderr=log,
            env=environment,
            start_new_session=True,
        )


def running_job(folder, run, rule):
    """The number of this run's job of that rule, once it runs."""
    while run.poll() is None:
        for job in said("squeue --noheader --states running --format %i,%Z,%k"):
            number, workdir, comment = job.split(",", 2)
            if workdir == str(folder) and rule in comment:
                return number
        time.sleep(0.1)
    pytest.fail((folder / "log").read_text())


def assert_equals_a_local_run(folder, run):
    assert run.wait() == 0, (folder / "log").read_text()
    quick_snakemake(folder, "--config", "studies=study.yaml", "results=local", "cache=cache")
    for path in (folder / "local" / "study" / "tables").iterdir():
        ours = table(folder / "cluster" / "study", path.stem)
        pd.testing.assert_frame_equal(ours, pd.read_parquet(path), check_exact=True)


def test_the_nodes_have_no_route_out_no_common_tmp_and_no_default_slurm_conf():
    with tempfile.NamedTemporaryFile(dir="/tmp") as here:
        said("srun -w node1 touch /tmp/one")
        assert not {"one", Path(here.name).name} & set(said("srun -w node2 ls /tmp"))
    assert "one" in said("srun -w node1 ls /tmp")
    assert not said("srun -w node2 ip route") and not said("ls /etc/slurm")


def test_a_whole_study_with_a_job_that_is_cancelled_from_outside(folder, nasa):
    mast = {"name": "Mast", "file": str(ROOT / "resources/samples/mast.parquet")}
    write_study(
        folder,
        sites=[{"name": "Point", "lat": 54, "lon": 2}, mast],
        period={"start": "2016-03-01", "end": "2016-08-31"},
        analyses=["stops", "validation"],
        semi_markov={"models": ["first_order", "indexed"], "trajectories": 20},
        plots=[{"name": "speeds", "kind": "histograms"}],
    )
    run = started(folder, [*BY_WINDREL, "--verbose"])
    victim = running_job(folder, run, "clean_site")
    said(f"scancel {victim}")
    assert_equals_a_local_run(folder, run)
    log = (folder / "log").read_text()
    assert said(f"sacct -X --noheader --format State%30 --jobs {victim}")[:2] == ["CANCELLED", "by"]
    assert (
        "localrule download_sites" in log and "Trying to restart" in log and "Stops a year" in log
    )
    assert (folder / "cluster" / "study" / "report.html").exists()
    assert not any(
        TOKEN.encode() in path.read_bytes() for path in folder.rglob("*") if path.is_file()
    )


@pytest.mark.parametrize(
    ("command", "resources", "reason"),
    [
        (BY_SNAKEMAKE, {"slurm_account": "wnid"}, "wnid"),
        (BY_WINDREL, {"slurm_account": "wnid"}, "wnid"),
        (BY_WINDREL, {"slurm_account": "wind", "slurm_partition": "mian"}, "Invalid partition"),
    ],
    ids=["account", "account by windrel", "partition"],
)
def test_a_refusal_comes_with_its_reason(folder, command, resources, reason):
    set_profile(folder, {"default-resources": resources})
    assert started(folder, command).wait() == 1
    log = (folder / "log").read_text()
    assert any(reason in line and "invalid" in line.lower() for line in log.splitlines()), log


def test_a_job_that_is_killed_at_its_limit_is_retried_with_more_up_to_the_cap(folder):
    set_profile(folder, {"resources": {"runtime": 7}})
    run = started(folder, BY_SNAKEMAKE)
    victim = running_job(folder, run, "clean_site")
    said(f"scancel --full --signal STOP {victim}")
    asked = said(f"squeue --noheader --format %l --jobs {victim}")
    said(f"scontrol update JobId={victim} EndTime=now+1")  # to spare the test the wait
    assert_equals_a_local_run(folder, run)
    assert said(f"sacct -X --noheader --format State --jobs {victim}") == ["TIMEOUT"]
    limits = said("sacct -X --noheader --parsable2 --format WorkDir,TimelimitRaw")
    assert asked == ["5:00"] and f"{folder}|7" in limits


def test_a_study_that_is_edited_during_the_run_stops_it(folder):
    set_profile(folder, {"retries": 0})
    run = started(folder, BY_SNAKEMAKE)
    running_job(folder, run, "discretise")
    write_study(folder, sites=[{"file": "a.csv"}], analyses=["markov"], figures=False, max_speed=9)
    assert run.wait() == 1 and "Availability" not in (folder / "log").read_text()
    logs = folder.glob(".snakemake/slurm_logs/**/*.log")
    assert any("study changed during the run" in log.read_text() for log in logs)
    assert_equals_a_local_run(folder, started(folder, BY_SNAKEMAKE))


def test_a_controller_that_is_killed_goes_on_where_it_was(folder):
    first = started(folder, BY_SNAKEMAKE)
    running_job(folder, first, "evaluate_indicators")
    os.killpg(first.pid, signal.SIGKILL)
    first.wait()
    (site,) = folder.glob("cluster/study/work/*/clean_site/site.zip")
    written = site.stat().st_mtime_ns
    assert_equals_a_local_run(folder, started(folder, BY_SNAKEMAKE))
    assert site.stat().st_mtime_ns == written
