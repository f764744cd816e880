"""What a user of Snakemake expects of any workflow."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from support.data import ROOT, wind, write_wind
from support.running import jobs, quick_snakemake, snakemake, table, write_study

SCRIPTS = sorted((ROOT / "scripts").glob("*.py"))


@pytest.fixture
def folder(tmp_path):
    site = {"name": "A", "file": write_wind(tmp_path / "a.csv", wind(900)).name}
    write_study(tmp_path, sites=[site], analyses=["stops"], markov={"horizon_h": 1})
    return tmp_path


def test_a_table_a_figure_or_the_page_is_a_target(folder):
    def ask_for(path):
        ran = quick_snakemake(folder, f"results/study/{path}", "--config", "studies=study.yaml")
        assert (folder / "results/study" / path).is_file()
        return ran

    assert ask_for("tables/stops.parquet") == [
        "clean_site",
        "restore_ten_minute",
        "find_status",
        "count_stops",
        "join_headline_study",
    ]
    assert "write_report" not in ask_for("figures/histograms.png")
    assert "write_report" in ask_for("report.html")


def test_a_change_in_a_figures_code_redraws_it_and_no_more(folder, monkeypatch):
    target = "results/study/figures/histograms.png"
    quick_snakemake(folder, target, "--config", "studies=study.yaml")
    package = shutil.copytree(ROOT / "src/windrel", folder / "code/windrel")
    (package / "bundle").symlink_to(ROOT)
    with (package / "analyses/record/figures.py").open("a") as file:
        file.write("# changed\n")
    monkeypatch.setenv("PYTHONPATH", f"{package.parent}{os.pathsep}{os.environ['PYTHONPATH']}")
    planned = jobs(snakemake(folder, target, "--dry-run", studies="study.yaml"))
    assert planned == {"draw_figures_1": 1}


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
    stops = table(folder / "sub/results/my-site", "stops")
    assert pd.read_csv(folder / "handout/stops.csv").per_year.tolist() == pytest.approx(
        stops.per_year.tolist(), nan_ok=True
    )
    assert (folder / "handout/wind.png").read_bytes().startswith(b"\x89PNG")
    assert not (folder / "results").exists()
    (measured,) = folder.glob("**/benchmarks/*/*.tsv")
    assert pd.read_csv(measured, sep="\t").max_rss[0] > 30  # megabytes: pandas alone takes more


def test_the_users_files_are_inputs_with_forward_slashes(folder):
    said = snakemake(folder, "--dry-run", studies="study.yaml")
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
