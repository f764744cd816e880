"""The real workflow on files."""

import json
import os
import shutil
import signal
import subprocess
import time

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, wind, write_wind
from support.running import (
    SNAKEMAKE,
    TABLES_ONLY,
    WINDREL,
    jobs,
    metadata,
    snakemake,
    table,
    windrel,
    write_study,
)
from windrel import __version__

NODE = {"name": "NE", "file": str(ROOT / "resources" / "samples" / "merra2-ne.parquet")}
SMALL = {"models": ["markov", "indexed"], "trajectories": 20, "horizon": 6}
SETTINGS = {
    "sites": [NODE],
    "turbine": {"cut_in": 4, "cut_out": 18},
    "analyses": ["markov", "validation"],
    "semi_markov": SMALL,
    "figures": False,
}


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a run")
    write_study(folder, **SETTINGS)
    snakemake(folder, studies="study.yaml")
    return folder


def test_the_numbers_in_the_tables(done):
    results = done / "results" / "study"
    site = table(results, "sites").iloc[0]
    assert (site.n_valid, site.n_missing, site.step_minutes, site.start) == (
        153_384,
        0,
        60,
        pd.Timestamp("2000-01-01"),
    )
    assert (site["mean"], site.weibull_shape, site.weibull_scale) == pytest.approx(
        (7.7061, 2.2225, 8.699), abs=5e-4
    )
    assert table(results, "states").query("working").state.tolist() == [2, 3, 4, 5, 6, 7, 8]
    row = table(results, "matrices").query("from_state == 0 and to_state == 1").iloc[0]
    assert (row["count"], row.transition, row.embedded, row.generator) == pytest.approx(
        (1_069, 1_069 / 5_162, 1_069 / 1_077, 0.24141983)
    )
    generators = table(results, "generators").set_index("method")
    assert generators.log_likelihood["mle"] == pytest.approx(-97_796.548, abs=1e-3)
    rocof = table(results, "long_run").set_index("indicator").loc["rocof"]
    assert (rocof.value, rocof.observed) == pytest.approx((0.0178, 0.0159), abs=6e-5)
    curves = table(results, "indicators")
    assert len(curves) == 11 * 721 and curves.rr.isna().tolist() == (curves.rocor == 0).tolist()
    assert curves.query("initial_state == 1 and time_h == 0").rocor.item() == pytest.approx(
        0.13544368
    )
    errors = table(results, "model_comparison").query(
        "conditioning == 'indexed' and indicator == 'reliability'"
    )
    assert errors.rmse.iloc[0] > 1.5 * errors.rmse.iloc[1]


def test_each_table_says_what_made_it(done):
    about = metadata(done / "results" / "study", "validation")
    assert (about["format_version"], about["windrel_version"]) == (1, __version__)
    assert (about["settings"]["trajectories"], about["settings"]["space"]["cut_in"]) == (20, 4)
    assert "brightwind" in about["provenance"]["sites"]["NE"]["credit"]


def test_a_second_run_does_nothing_by_either_command(done):
    assert "Nothing to be done" in snakemake(done, studies="study.yaml")
    again = windrel(done, "run", "study.yaml", "--cache", "cache")
    assert "Nothing to be done" in again.stderr and "84.0" in again.stdout


@pytest.mark.parametrize(
    ("change", "expected", "named"),
    [
        (
            {"semi_markov": SMALL | {"trajectories": 21}},
            {"validate_by_monte_carlo"},
            "`semi_markov.trajectories` (from 20 to 21).",
        ),
        (
            {"markov": {"generator": "log"}},
            {"estimate_generators", "evaluate_indicators"},
            "`markov.generator` (from mle to log).",
        ),
        ({"planning": {"limits": [7]}, "source": "power"}, set(), "`source` (from merra2 to"),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it_and_is_named(done, change, expected, named):
    write_study(done, **SETTINGS | change)
    try:
        said = snakemake(done, "--dry-run", studies="study.yaml")
    finally:
        write_study(done, **SETTINGS)
    assert set(jobs(said)) - {"join_tables", "write_methods"} == expected
    assert said.count("Changed since") == 1 and f"the last run of study: {named}" in said


@pytest.mark.slow(one_process=True)
def test_changed_library_code_reruns_the_work(done, tmp_path, monkeypatch):
    shutil.copytree(
        ROOT / "src" / "windrel", tmp_path / "windrel", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "windrel" / "bundle").symlink_to(ROOT)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}")
    with (tmp_path / "windrel/analyses/markov/figures.py").open("a") as file:
        file.write("# changed\n")
    assert jobs(snakemake(done, "--dry-run", studies="study.yaml")) == {"write_methods": 1}
    with (tmp_path / "windrel/models/semi_markov/sampler.py").open("a") as file:
        file.write("# changed\n")
    assert "validate_by_monte_carlo" in jobs(snakemake(done, "--dry-run", studies="study.yaml"))


@pytest.mark.slow
def test_a_killed_run_on_one_core_resumes_to_the_same_tables(done, tmp_path):
    write_study(tmp_path, **SETTINGS)
    command = [*WINDREL, "run", "study.yaml", "--cores", "1", "--cache", "cache"]
    process = subprocess.Popen(
        command, cwd=tmp_path, start_new_session=True, stderr=subprocess.DEVNULL
    )
    while not list(tmp_path.glob("results/study/logs/*/validate_by_monte_carlo.log")):
        assert process.poll() is None
        time.sleep(0.02)
    assert "Another run" in windrel(tmp_path, "run", "study.yaml", status=2).stderr
    os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    windrel(tmp_path, *command[3:])
    for path in (done / "results" / "study" / "tables").iterdir():
        pd.testing.assert_frame_equal(
            table(tmp_path / "results" / "study", path.stem),
            pd.read_parquet(path),
            check_exact=True,
        )


def test_a_typo_stops_snakemake_before_any_job(tmp_path):
    write_study(tmp_path, sites=[NODE], turbin={})
    output = snakemake(tmp_path, studies="study.yaml", status=2)
    assert "Did you mean `turbine`" in output and "Traceback" not in output
    assert not (tmp_path / "results").exists()


@pytest.mark.slow
def test_bad_sites_are_listed_and_the_others_finish(tmp_path):
    for number in range(8):
        write_wind(tmp_path / f"{number}.csv", wind(600, number, scale=0.1 if number == 1 else 1))
    (tmp_path / "0.csv").write_text("time,power\n2020-01-01,1\n2020-01-02,2\n")
    sites = [{"name": f"s{n}", "file": f"{n}.csv"} for n in range(8)]
    write_study(tmp_path, sites=sites, **TABLES_ONLY)
    results = tmp_path / "results" / "study"
    for _ in range(2):  # the failure is not forgotten
        assert (
            "Site 's0' of study: 0.csv: No column looks like"
            in windrel(tmp_path, "run", "study.yaml", status=2).stderr
        )
    notes = table(results, "notes").query("level != 'warning'")
    assert notes[["site", "level"]].to_numpy().tolist() == [["s0", "failed"], ["s1", "declined"]]
    assert "never reaches the cut-in of 3" in notes.message.iloc[1]
    available = table(results, "long_run").query("indicator == 'availability'").set_index("site")
    assert (
        available.value.notna().sum() == 6
        and np.isnan(available.value["s1"])
        and available.observed["s1"] == 0
    )

    write_wind(tmp_path / "0.csv", wind(600))
    write_study(tmp_path, sites=[{"name": "new", "file": "5.csv"}, *sites], **TABLES_ONLY)
    assert (
        jobs(snakemake(tmp_path, studies="study.yaml"))["estimate_generators"] == 2
    )  # the mended batch, and the new site
    assert len(table(results, "sites")) == 9


@pytest.mark.slow(one_process=True)
def test_a_data_file_needs_no_study_and_outdated_results_go(tmp_path):
    speed = wind(500)
    path = write_wind(tmp_path / "my mast {1}.csv", speed)
    assert (
        "never reaches"
        in windrel(tmp_path, "run", path, "--cut-in", "40", "--cut-out", "none", status=2).stderr
    )
    results = tmp_path / "results" / "my-mast-1"
    assert "never reaches the cut-in of 40" in (results / "report.html").read_text()

    (results / "tables" / "mine.txt").write_text("kept")
    site = {"file": path.name, "height": 10}
    write_study(
        tmp_path,
        "my-mast-1",
        sites=[site],
        turbine={"hub_height": 80, "shear": 1 / 3},
        period={"end": "2020-01-10"},
        **TABLES_ONLY,
    )
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    windrel(elsewhere, "run", "../my-mast-1.yaml", "--results", "../results")
    assert table(results, "sites")["mean"].item() == pytest.approx(2 * speed[:240].mean())
    assert (results / "tables" / "mine.txt").exists()
    assert (
        not list(results.glob("figures/*")) and not (results / "tables" / "skill.parquet").exists()
    )


@pytest.mark.slow
def test_the_workflow_as_a_module(tmp_path):
    write_study(
        tmp_path, sites=[{"file": str(write_wind(tmp_path / "a.csv", wind(500)))}], **TABLES_ONLY
    )
    (tmp_path / "Snakefile").write_text(
        f"module wind:\n    snakefile: {json.dumps(str(ROOT / 'workflow' / 'Snakefile'))}\n"
        '    config: {"studies": "study.yaml", "results": "wind"}\n\n'
        "use rule * from wind as wind_*\n"
    )
    subprocess.run(
        [*SNAKEMAKE[:3], "--cores", "2", "wind_all"], cwd=tmp_path, check=True, capture_output=True
    )
    assert table(tmp_path / "wind" / "study", "sites").n_valid.item() == 500
