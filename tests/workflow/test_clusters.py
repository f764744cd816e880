"""What differs from one cluster to the next, on stand-ins."""

import fcntl
import os
import subprocess

import pytest

from support.data import ROOT, wind, write_wind
from support.running import TABLES_ONLY, jobs, quick_snakemake, snakemake, write_study
from windrel import InputError
from windrel.core.errors import collected_warnings
from windrel.core.locks import Locks
from windrel.sources.cache import Cache

OURS = ROOT / "workflow" / "slurm"
# Like the wrappers of some clusters, this calls the first other program of its name on the path.
WRAPPER = """
for found in $(type -ap "$(basename "$0")"); do
    [ "$found" -ef "$0" ] || exec "$found" "$@"
done
"""


def called(folder, command, **variables):
    """What the real command prints, behind the cluster's wrapper and ours."""
    for name, text in (("wrapper", WRAPPER), ("real", 'echo "real $* $SLURM_CONF"')):
        (folder / name).mkdir(exist_ok=True)
        (folder / name / command).write_text(f"#!/usr/bin/env bash\n{text}")
        (folder / name / command).chmod(0o755)
    path = os.pathsep.join([str(folder / "wrapper"), str(folder / "real"), os.environ["PATH"]])
    variables |= {"PATH": f"{OURS}{os.pathsep}{path}", "WINDREL_SLURM_PATH": path}
    return subprocess.check_output([command, "job"], env=variables, text=True, timeout=20).split()


@pytest.mark.parametrize("command", ["sbatch", "sacct", "srun"])
def test_a_clusters_own_wrapper_reaches_the_real_command(tmp_path, command):
    assert called(tmp_path, command) == ["real", "job"]


def test_only_a_job_on_the_same_cluster_gets_the_login_nodes_configuration(tmp_path):
    file = tmp_path / "slurm.conf"
    file.write_text("# ClusterName=other\nClusterName=Home # ours\n")
    given = {"WINDREL_SLURM_CONF": str(file)}
    assert called(tmp_path, "srun", SLURM_CLUSTER_NAME="home", **given)[2:] == [str(file)]
    assert called(tmp_path, "srun", SLURM_CLUSTER_NAME="other", **given)[2:] == []


@pytest.mark.parametrize("number", [37, 95, 524])
def test_a_file_system_without_flock_gets_a_weaker_lock(tmp_path, monkeypatch, number):
    def unsupported(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", unsupported)
    first = Locks()
    with collected_warnings() as said, Cache(tmp_path / "cache", "merra2").lock("cell"):
        first.take(tmp_path)
    assert len(said) == 2 and "weaker" in said[0]
    with pytest.raises(InputError, match="Another run"):
        Locks().take(tmp_path)
    first.close()
    write_wind(tmp_path / "a.csv", wind(300))
    write_study(tmp_path, sites=[{"file": "a.csv"}], **TABLES_ONLY)
    assert quick_snakemake(tmp_path, "--config", "studies=study.yaml")
    assert not list(tmp_path.rglob("*.held"))


def test_two_dozen_sites_share_their_jobs(tmp_path):
    write_wind(tmp_path / "a.csv", wind(300))
    write_study(tmp_path, sites=[{"name": f"s{n}", "file": "a.csv"} for n in range(24)])
    planned = jobs(snakemake(tmp_path, "-n", studies="study.yaml"))
    assert planned["find_windows"] == 6 and sum(planned.values()) < 130
