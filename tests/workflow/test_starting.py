"""How a run and its jobs are started and watched."""

import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from support.data import ROOT, wind, write_wind
from support.running import TABLES_ONLY, windrel, write_study
from windrel.cli import passing
from windrel.cli.watching import Watch


def test_a_profile_keeps_its_cores(tmp_path, monkeypatch):
    def words(cores, *given):
        return passing.with_cores(cores, passing.read_words(list(given)))

    (tmp_path / "config.yaml").write_text("cores: 2")
    assert "--cores" not in words(None, "--profile", str(tmp_path))
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    assert words(None) == [] and words(3) == ["--cores", "3"]
    (tmp_path / "config.yaml").write_text("retries: 2")
    assert words(None)[0] == "--cores"


@pytest.mark.slow
def test_headlines_before_the_end_and_another_directory(tmp_path, monkeypatch):
    from windrel.report import summary

    site = {"name": "A", "file": write_wind(tmp_path / "a.csv", wind(900)).name}
    write_study(tmp_path, sites=[site], **TABLES_ONLY | {"analyses": ["stops"]})
    results, finished, printing = tmp_path / "there/results/study", [], summary.print_headlines

    def noting(*arguments):
        finished.append((results / "tables/indicators.parquet").exists())
        printing(*arguments)

    monkeypatch.setattr(summary, "print_headlines", noting)
    windrel(tmp_path, "run", "study.yaml", "--cores", "1", "--results", results.parent)
    assert finished == [False]
    done = windrel(tmp_path, "run", "study.yaml", "--", "--directory", "there")
    assert "Stops a year" in done.stdout and not (tmp_path / "results").exists()


def test_a_terminal_gets_a_bar(capsys):
    watch = Watch(False, lambda study, rule: None)
    watch.live = True
    lines = 'windrel event: {"kind": "progress", "done": 1, "total": 4}\nwindrel: hello'
    watch.follow([sys.executable, "-c", f"import sys; print({lines!r}, file=sys.stderr)"], {})
    assert f"hello\n[{'#' * 10}{'-' * 30}] 1 of 4 jobs done" in capsys.readouterr().err


def test_the_conda_environment_stands_alone_and_has_every_dependency():
    pins = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    versions = {Requirement(pin).name: str(Requirement(pin).specifier) for pin in pins}
    tested = (ROOT / "envs/requirements.txt").read_text()
    assert all(name + version in tested for name, version in versions.items())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert {Requirement(each).name for each in project["dependencies"]} <= versions.keys()
