"""How a run and its jobs are started and watched."""

import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

from support.data import ROOT, wind, write_wind
from support.running import TABLES_ONLY, analysed, windrel, write_study
from windrel.cli import passing
from windrel.cli.watching import Watch


@pytest.mark.parametrize(
    "words", ["-n", "-np", "-pn", "--dry-run", "--report=a.zip", "--list-rules"]
)
def test_a_query_is_known(words):
    assert passing.is_query([words]) and not passing.is_query(["-p", "--notemp", "-c1", "papers"])


def test_a_profile_keeps_its_cores(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text("cores: 2")
    assert passing.cores_flag(None, ["--profile", str(tmp_path)]) == []
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(tmp_path))
    assert passing.cores_flag(None, []) == [] and passing.cores_flag(3, []) == ["--cores", "3"]
    (tmp_path / "config.yaml").write_text("retries: 2")
    assert passing.cores_flag(None, [])[0] == "--cores"


@pytest.mark.slow
def test_another_directory_and_headlines_before_the_end(tmp_path, monkeypatch):
    from windrel.cli import summary

    site = {"name": "A", "file": write_wind(tmp_path / "a.csv", wind(900)).name}
    write_study(tmp_path, sites=[site], **TABLES_ONLY | {"analyses": ["stops"]})
    results, finished, printing = tmp_path / "there/results/study", [], summary.print_headlines

    def noting(plan):
        finished.append((results / "tables/indicators.parquet").exists())
        printing(plan)

    monkeypatch.setattr(summary, "print_headlines", noting)
    done = windrel(tmp_path, "run", "study.yaml", "--cores", "1", "--", "--directory", "there")
    assert finished == [False] and "Stops a year" in done.stdout
    assert (results / "tables/indicators.parquet").exists() and not (tmp_path / "results").exists()


def test_a_terminal_gets_a_bar(capsys):
    watch = Watch(False, lambda rule: None)
    watch.live = True
    lines = 'windrel event: {"kind": "progress", "done": 1, "total": 4}\nwindrel: hello'
    watch.follow([sys.executable, "-c", f"print({lines!r})"], {})
    assert f"hello\n[{'#' * 10}{'-' * 30}] 1 of 4 jobs done" in capsys.readouterr().err


def test_the_conda_environment_stands_alone_and_has_every_dependency():
    pins = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"][-1]["pip"]
    versions = {Requirement(pin).name: str(Requirement(pin).specifier) for pin in pins}
    tested = (ROOT / "envs/requirements.txt").read_text()
    assert all(name + version in tested for name, version in versions.items())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert {Requirement(each).name for each in project["dependencies"]} <= versions.keys()


@pytest.mark.parametrize(
    ("words", "short"),
    [
        ("--until discretise", True),
        ("--touch", True),
        ("results/study/tables/sites.parquet", True),
        ("download", True),
        ("papers", False),
        ("--forcerun discretise", False),
        ("--retries 2", False),
    ],
)
def test_a_run_that_stops_short_is_known(words, short):
    assert passing.stops_short(words.split()) == short


def test_no_old_headline_is_printed_after_a_part_of_a_run(tmp_path):
    site = {"name": "A", "file": write_wind(tmp_path / "a.csv", wind(900)).name}
    analysed(tmp_path, sites=[site], **TABLES_ONLY)
    write_study(tmp_path, sites=[site], turbine={"cut_in": 6}, **TABLES_ONLY)
    assert windrel(tmp_path, "run", "study.yaml", "--", "--until", "discretise").stdout == ""


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("papers", {}),
        ("--config results=a cache=b", {"results": "a", "cache": "b"}),
        ("-C results=a", {"results": "a"}),
        ("--config=results=a", {"results": "a"}),
        ("--config results=a --config cache=b", {"cache": "b"}),
        ("--config source=power --resources cache=1", {"source": "power"}),
    ],
)
def test_the_configuration_is_read_as_snakemake_reads_it(words, expected):
    from snakemake.cli import parse_args, parse_config

    assert parse_config(parse_args(words.split())[1].config) == expected
    assert passing.config_in(words.split()) == expected
