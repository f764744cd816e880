"""What a user of Snakemake expects of any workflow."""

import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from support.data import ROOT, wind, write_wind
from support.running import (
    TABLES_ONLY,
    jobs,
    quick_snakemake,
    snakemake,
    snakemake_command,
    table,
    write_study,
)
from windrel.core.storage import slug

SCRIPTS = sorted((ROOT / "scripts").glob("*.py"))


@pytest.fixture
def folder(tmp_path):
    site = {"name": "A", "file": write_wind(tmp_path / "a.csv", wind(900)).name}
    write_study(tmp_path, sites=[site], analyses=["stops"], markov={"horizon_h": 1})
    return tmp_path


@pytest.mark.slow(one_process=True)
def test_a_table_a_figure_or_the_page_is_a_target(folder):
    def ask_for(path):
        ran = quick_snakemake(folder, f"results/study/{path}", "--config", "studies=study.yaml")
        assert (folder / "results/study" / path).is_file()
        return ran

    stops = {"clean_site", "restore_ten_minute", "find_status", "count_stops"}
    assert set(ask_for("tables/stops.parquet")) == stops | {"join_record", "join_stops"}
    assert "write_report" not in ask_for("figures/histograms.png")
    assert "write_report" in ask_for("report.html")


MARKOV_STEPS = {"clean_site", "discretise", "estimate_generators", "evaluate_indicators"}


@pytest.mark.parametrize(
    ("target", "further_steps"),
    [
        ("tables/matrices.parquet", set()),
        ("figures/histograms.png", set()),
        ("figures/matrix-generator.png", set()),
        ("figures/indicators-from-2.png", {"bootstrap_intervals"}),
        ("figures/model-comparison.png", {"fit_semi_markov", "validate_by_monte_carlo"}),
        ("figures/windows-ne-6b5a3e.png", {"restore_ten_minute", "find_windows"}),
    ],
)
@pytest.mark.slow(one_process=True)
def test_a_file_waits_for_no_slow_step_that_it_does_not_need(tmp_path, target, further_steps):
    target = target.replace("ne-6b5a3e", slug("NE"))
    planned = jobs(snakemake(tmp_path, "-n", f"results/sample-merra2/{target}"))
    assert set(planned) - {"join_tables", "draw_figures"} == MARKOV_STEPS | further_steps


@pytest.mark.slow(one_process=True)
def test_a_dry_run_fits_one_screen_and_the_papers_take_few_jobs(tmp_path):
    lines = snakemake(tmp_path, "-n").splitlines()
    assert sum(1 + len(line) // 101 for line in lines) <= 40
    assert sum(jobs(snakemake(tmp_path, "-n", "papers_offline")).values()) < 90
    assert "rule discretise:" in snakemake(tmp_path, "-n", "--quiet", "host")


def test_the_graph_is_the_science(tmp_path):
    dot = snakemake(tmp_path, "--rulegraph", "dot", studies="paper-mobility")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    arrows = {(names[one], names[other]) for one, other in re.findall(r"(\d+) -> (\d+)", dot)}
    chain = ["download_sites", "clean_site", "discretise", "estimate_generators"]
    assert set(pairwise([*chain, "evaluate_indicators", "join_markov"])) <= arrows
    assert ("clean_site", "estimate_generators") not in arrows and len(arrows) <= 34
    assert not any("settings" in name for name in names.values())


def test_a_run_ends_with_the_answer_and_each_log_says_what_was_done(folder):
    site = {"name": "A", "file": "a.csv"}
    settings = {"analyses": ["markov"], "plots": [], "states": {"width": 1, "count": 4}}
    write_study(folder, sites=[site], **settings)
    write_study(folder, "other", sites=[site], **settings | {"figures": False})
    done = subprocess.run(
        snakemake_command(studies="study.yaml,other.yaml"),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    *_, last = lines = done.stdout.splitlines()
    assert last == "Tables: results/other/tables" and "Report: results/study/report.html" in lines
    value = table(folder / "results/study", "long_run").set_index("indicator").value
    assert re.search(rf"A +{value.availability:.3f} +{value.rocof:#.3g} ", done.stdout)
    assert done.stdout.count("Note, A: The one state of 3 to 25 m/s holds") == 2
    logs = {path.stem: path.read_text() for path in folder.glob("results/study/logs/**/*.log")}
    assert all("it wrote" in text for text in logs.values())
    assert "A, warning: The one state of" in logs["discretise"]


def test_a_grave_note_reaches_the_terminal_whatever_the_target(folder):
    write_study(folder, sites=[{"file": "a.csv"}], analyses=["markov"], states={"edges": [0, 1, 2]})
    said = snakemake(folder, "--until", "discretise", studies="study.yaml")
    assert "windrel on study, a: The one state of 3 to 25 m/s holds" in said
    assert "Availability" not in said


def test_the_series_is_made_when_asked_for_and_then_kept_up_to_date(tmp_path):
    speed = wind(300)
    speed.iloc[[5, 6]] = np.nan, 99
    sites = [{"name": name, "file": write_wind(tmp_path / "a.csv", speed).name} for name in "BA"]
    write_study(tmp_path, sites=sites, **TABLES_ONLY)
    config = ["--config", "studies=study.yaml"]
    path = tmp_path / "results/study/tables/series.parquet"
    quick_snakemake(tmp_path, *config)
    assert not path.exists()
    assert quick_snakemake(tmp_path, "results/study/tables/series.parquet", *config) == [
        "join_series"
    ]
    assert quick_snakemake(tmp_path, *config) == []
    write_study(tmp_path, sites=sites, states={"width": 1, "count": 30}, **TABLES_ONLY)
    quick_snakemake(tmp_path, *config)
    series = pd.read_parquet(path)
    assert list(series) == ["site", "time", "speed", "state"] and list(series.site.unique()) == [
        "B",
        "A",
    ]
    own = series[series.site == "A"].set_index("time")
    cleaned = speed.where(speed < 50)
    assert own.index.equals(speed.index) and own.speed.equals(cleaned)
    assert own.state.astype(float).equals(cleaned // 1)


@pytest.mark.slow(one_process=True)
def test_a_change_in_a_figures_code_redraws_it_and_no_more(folder, monkeypatch):
    target = "results/study/figures/histograms.png"
    quick_snakemake(folder, target, "--config", "studies=study.yaml")
    package = shutil.copytree(ROOT / "src/windrel", folder / "code/windrel")
    (package / "bundle").symlink_to(ROOT)
    with (package / "analyses/record/figures.py").open("a") as file:
        file.write("# changed\n")
    monkeypatch.setenv("PYTHONPATH", f"{package.parent}{os.pathsep}{os.environ['PYTHONPATH']}")
    planned = jobs(snakemake(folder, target, "--dry-run", studies="study.yaml"))
    assert planned == {"draw_figures": 1}


@pytest.mark.slow(one_process=True)
def test_a_job_can_be_rerun_by_hand(folder):
    words = ["--until", "clean_site", "--skip-script-cleanup"]
    snakemake(folder, *words, studies="study.yaml")
    (record,) = folder.glob("results/study/work/*/clean_site/sites.parquet")
    written = record.read_bytes()
    record.unlink()
    (script,) = folder.glob(".snakemake/scripts/*clean_site.py")
    subprocess.run([sys.executable, script], cwd=folder, check=True)
    assert record.read_bytes() == written


@pytest.mark.slow
def test_the_manuals_module_with_a_prefix_and_a_benchmark(folder):
    page = (ROOT / "docs/snakemake.md").read_text()
    example, benchmark = re.findall(r"(?s)```snakemake\n(.*?)```", page)
    example = example.replace("    config:", '    prefix:\n        "sub"\n    config:')
    (folder / "Snakefile").write_text(example.replace('"results/', '"sub/results/') + benchmark)
    (folder / "windrel").symlink_to(ROOT)
    (folder / "study.yaml").rename(folder / "my-site.yaml")
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    series = table(folder / "sub/results/my-site", "series")
    working = series.speed.between(3, 25, inclusive="left")
    fails = (working.shift(fill_value=False) & ~working)[1:].astype(float)
    found = pd.read_csv(folder / "failure-autocorrelation.csv").set_index("lag")
    assert found.autocorrelation[24] == pytest.approx(np.corrcoef(fails[24:], fails[:-24])[0, 1])
    assert not (folder / "results").exists()
    (measured,) = folder.glob("**/benchmarks/*/*.tsv")
    assert pd.read_csv(measured, sep="\t").max_rss[0] > 30  # megabytes: pandas alone takes more


def test_the_users_files_are_inputs_with_forward_slashes(folder):
    said = snakemake(folder, "--dry-run", "--quiet", "host", studies="study.yaml")
    assert re.search(r"rule clean_site:\n +input: .* a.csv", said)
    assert jobs(said)["clean_site"] == 1


def test_every_script_has_a_rule():
    rules = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    assert set(re.findall(r"scripts/(\w+)\.py", rules)) == {path.stem for path in SCRIPTS}


def test_a_copy_of_a_finished_project_has_nothing_to_do_and_reads_its_own_data(tmp_path):
    first = tmp_path / "scratch"
    first.mkdir()
    write_wind(first / "a.csv", wind(500))
    write_study(first, sites=[{"file": "a.csv"}], analyses=["markov"], figures=False)
    quick_snakemake(first, "--config", "studies=study.yaml")
    copy = shutil.copytree(first, tmp_path / "home")
    shutil.rmtree(first)
    assert quick_snakemake(copy, "--config", "studies=study.yaml") == []
    assert "clean_site" in quick_snakemake(
        copy, "-R", "clean_site", "--config", "studies=study.yaml"
    )
