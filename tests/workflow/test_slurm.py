import os
import subprocess

import pandas as pd
import pytest

from support.data import ROOT
from support.running import SNAKEMAKE, snakemake, table, write_study


@pytest.mark.skipif(
    not os.environ.get("WINDREL_TEST_SLURM"), reason="needs the SLURM that .ci/slurm starts"
)
def test_a_cluster_run_equals_a_local_one(nasa, tmp_path):
    write_study(
        tmp_path,
        sites=[
            {"name": "Point", "lat": 54, "lon": 2},
            {"name": "Mast", "file": str(ROOT / "resources/samples/mast.parquet")},
        ],
        period={"start": "2016-03-01", "end": "2016-08-31"},
        analyses=["markov", "validation"],
        semi_markov={"models": ["first_order", "indexed"], "trajectories": 20},
        plots=[{"name": "speeds", "kind": "histograms"}],
    )
    profile = [
        "--profile",
        str(ROOT / "workflow/profiles/slurm"),
        "--slurm-status-command",
        "squeue",
        "--slurm-no-account",
    ]
    quick = [
        "--slurm-init-seconds-before-status-checks",
        "3",
        "--seconds-between-status-checks",
        "2",
        "--retries",
        "0",
    ]
    config = ["--config", "studies=study.yaml", "results=cluster", "cache=cache"]
    # Snakemake ignores SIGTERM while it waits for SLURM.
    command = ["timeout", "--signal=KILL", "900", *SNAKEMAKE[:-2], *profile, *quick, *config]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr + "".join(
        log.read_text() for log in tmp_path.glob(".snakemake/slurm_logs/**/*.log")
    )
    assert "localrule download_sites" in done.stderr
    submitted = done.stderr.count("has been submitted with SLURM jobid")
    assert 0 < submitted <= 10  # of 19 jobs that are not local

    snakemake(tmp_path, studies="study.yaml", results="local")
    for path in (tmp_path / "local" / "study" / "tables").iterdir():
        pd.testing.assert_frame_equal(
            table(tmp_path / "cluster" / "study", path.stem),
            pd.read_parquet(path),
            check_exact=True,
        )
    assert (tmp_path / "cluster" / "study" / "report.html").exists()
