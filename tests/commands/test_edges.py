"""No number of other settings or of other bytes, and one message when the machine fails."""

import errno
import os
import shutil
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, wind, write_wind
from support.running import TABLES_ONLY, by_workflow, snakemake, table, windrel, write_study
from windrel import InputError, read_series
from windrel.core import limits
from windrel.core.wording import shown
from windrel.pipeline import reading
from windrel.study.loading import load_study

SITE = {"name": "A", "file": "a.csv"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    write_wind(folder / "a.csv", wind(900))
    write_study(folder, sites=[SITE], **TABLES_ONLY)
    assert "Stops a year" in windrel(folder, "run", "study.yaml").stdout
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@pytest.mark.parametrize(
    "words",
    [
        "-nR discretise",
        "--executor touch",
        pytest.param("-e dryrun", marks=pytest.mark.slow),
        pytest.param("--until discretise", marks=pytest.mark.slow),
        pytest.param(
            "--forceall --allowed-rules join_markov",
            marks=pytest.mark.slow,
        ),
    ],
)
@pytest.mark.slow(one_process=True)
def test_no_stale_number_whatever_the_flags(folder, words):
    write_study(folder, sites=[SITE], turbine={"cut_in": 6}, **TABLES_ONLY)
    done = windrel(folder, "run", "study.yaml", "--", *words.split())
    assert "Stops a year" not in done.stdout and "are up to date" not in done.stderr


def test_a_graph_can_be_piped_and_a_dry_run_leaves_only_settings(folder):
    assert windrel(folder, "run", "study.yaml", "--", "--rulegraph").stdout.strip().endswith("}")
    assert (
        "clean_site" in windrel(folder, "run", "study.yaml", "--results", "new", "--", "-n").stdout
    )
    left = {path for path in (folder / "new").rglob("*") if path.is_file()}
    assert left == set(folder.glob("new/study/work/settings/**/*.json"))


@pytest.mark.slow(one_process=True)
def test_snakemakes_configuration_applies_together_with_windrels(folder):
    (folder / "results").rename(folder / "kept")
    (folder / "other.yaml").write_text("results: kept")
    for words in ("study.yaml -- --configfile other.yaml", "-- -C studies=study.yaml results=kept"):
        done = windrel(folder, "run", *words.split())
        assert "Tables: kept/study" in done.stdout and "up to date" in done.stderr
    said = windrel(folder, "run", "study.yaml", "--", "-C", "studies=x.yaml", status=2).stderr
    assert "Keep one" in said


@pytest.mark.slow(one_process=True)
def test_a_folder_that_snakemake_reads_as_a_number_is_refused(folder):
    assert "Quote it" in snakemake(folder, "-n", studies="study.yaml", results="2026_01", status=2)
    assert "2026_01/study" in snakemake(folder, "-n", studies="study.yaml", results="./2026_01")


def test_a_file_that_changes_under_the_run_leaves_no_result(tmp_path, monkeypatch):
    write_wind(tmp_path / "a.csv", wind(900))
    original = (tmp_path / "a.csv").read_bytes()
    read = reading._read

    def swapped(*arguments):
        write_wind(tmp_path / "a.csv", wind(900, seed=1))
        result = read(*arguments)
        (tmp_path / "a.csv").write_bytes(original)
        return result

    with monkeypatch.context() as patch, pytest.raises(InputError, match="changed during the run"):
        patch.setattr(reading, "_read", swapped)
        by_workflow(tmp_path, sites=[SITE], **TABLES_ONLY)
    results = by_workflow(tmp_path, sites=[SITE], **TABLES_ONLY)
    assert results["sites"]["mean"].item() == pytest.approx(wind(900).mean(), abs=1e-3)


def test_a_read_only_working_folder_gets_one_message(tmp_path, monkeypatch):
    def refuse(**_):  # the tests may run as root, whom no permission stops
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    said = windrel(tmp_path, "run", "--results", tmp_path / "other", status=2).stderr
    assert said.count("\n") == 1 and "--directory" in said


@pytest.mark.slow
def test_a_full_disk_gets_one_message_and_the_run_resumes(finished, tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=100k", "tmpfs", disk]).returncode:
        pytest.skip("needs the right to mount a small disk")
    words = ["run", finished / "study.yaml", "--results", disk]
    try:
        said = windrel(tmp_path, *words, status=1).stderr
        assert said.splitlines()[-1].startswith("windrel: The disk is full") and "Errno" not in said
        subprocess.run(["mount", "-o", "remount,size=20m", disk], check=True)
        windrel(tmp_path, *words)
        assert table(disk / "study", "long_run").equals(
            table(finished / "results/study", "long_run")
        )
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.mark.slow
def test_a_farms_answer_fits_one_screen(tmp_path):
    rows = pd.read_parquet(ROOT / "resources/samples/farm.parquet").query(
        "time.dt.month < 3 and time.dt.year == 2014"
    )
    copies = [rows.assign(turbine=rows.turbine.astype(str) + f"-{copy}") for copy in range(3)]
    pd.concat(copies).to_csv(tmp_path / "farm.csv", index=False)
    site = {"file": "farm.csv", "each": "turbine", "power": "power_kw"}
    write_study(tmp_path, sites=[site], analyses=["stops"], figures=False)
    printed = windrel(tmp_path, "run", "study.yaml").stdout
    assert sum(1 + len(line) // 101 for line in printed.splitlines()) <= 40
    assert "(the first 6 of 12)" in printed
    assert "Note, every turbine: Seasons are missing" in printed


def test_rounding_is_shown_as_zero():
    assert (shown(4e-14, ".1f"), shown(-4e-14, ".1f"), shown(0.004, ".1f")) == (
        "0.0",
        "0.0",
        "0.004",
    )


def test_too_many_columns_or_sites_are_refused_in_plain_words(tmp_path, monkeypatch):
    pd.DataFrame(np.ones((2, 5_001))).rename(columns=str).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(InputError, match="more than 5,000 columns"):
        read_series(tmp_path / "a.parquet")
    monkeypatch.setattr(limits, "SITES", 2)
    (tmp_path / "sites.csv").write_text("lat,lon\n1,1\n2,2\n3,3")
    for sites in ("sites.csv", [{"lat": lat, "lon": 0} for lat in range(3)]):
        with pytest.raises(InputError, match="sites, the limit"):
            load_study(write_study(tmp_path, sites=sites))


def test_a_broken_package_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    wind(48).rename("wind_speed").rename_axis("time").to_xarray().to_netcdf(tmp_path / "a.nc")
    (tmp_path / "cftime.py").write_text("raise ValueError('numpy.dtype size changed')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "cftime", raising=False)
    with pytest.raises(RuntimeError, match="package cftime cannot be loaded"):
        read_series(tmp_path / "a.nc")


def test_a_clone_has_its_results_folder():
    assert (ROOT / "results" / "README.md").is_file()
