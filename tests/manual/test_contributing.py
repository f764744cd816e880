"""The worked example of docs/contributing.md, as it is written there."""

import os
import re
import shutil

import numpy as np
import pytest

from support import running
from support.data import ROOT, wind, write_wind
from support.running import jobs, snakemake, table, write_study


def cloned(tmp_path, monkeypatch):
    clone = tmp_path / "clone"
    for folder in ("src/windrel", "scripts", "workflow", "config", "envs"):
        shutil.copytree(ROOT / folder, clone / folder)
    (clone / "resources").symlink_to(ROOT / "resources")
    monkeypatch.setenv("PYTHONPATH", f"{clone / 'src'}{os.pathsep}{os.environ['PYTHONPATH']}")
    monkeypatch.setattr(
        running, "SNAKEMAKE", [*running.SNAKEMAKE, "-s", clone / "workflow/Snakefile"]
    )
    return clone


@pytest.mark.slow
def test_a_folder_a_rule_and_a_script_add_an_analysis(tmp_path, monkeypatch):
    clone = cloned(tmp_path, monkeypatch)
    page = (ROOT / "docs/contributing.md").read_text()
    (clone / "src/windrel/analyses/ramps").mkdir()
    for name, text in re.findall(r"(?s)```(?:py|snakemake)\n# (\S+)\n(.*?)```", page):
        with (clone / name).open("a") as file:
            file.write(text)
    registry = clone / "src/windrel/analyses/registry.py"
    listed = registry.read_text().replace("    record,\n", "    ramps,\n    record,\n")
    registry.write_text(
        listed.replace("fleet.ANALYSIS,\n", "fleet.ANALYSIS,\n    ramps.ANALYSIS,\n")
    )

    speed = wind(500)
    write_study(
        tmp_path,
        sites=[{"file": write_wind(tmp_path / "a.csv", speed).name}],
        analyses=["ramps"],
        ramps={"ramp": 1.5},
        plots=[{"name": "jumps", "kind": "ramps"}],
    )
    assert jobs(snakemake(tmp_path, studies="study.yaml"))["count_ramps"] == 1
    results, steep = tmp_path / "results" / "study", np.abs(np.diff(speed)) >= 1.5
    assert table(results, "ramps")["count"].sum() == steep.sum() > 0
    assert (results / "figures" / "jumps.png").stat().st_size > 5_000
    assert f"The wind ramps {steep.sum()} times" in (results / "report.html").read_text()


@pytest.mark.slow
def test_one_entry_adds_an_indicator_and_its_panel(tmp_path, monkeypatch):
    clone = cloned(tmp_path, monkeypatch)
    file = clone / "src/windrel/core/indicators.py"
    entries = (
        '    "down": Indicator("Down", "probability", lambda x: 1 - x["availability"]),\n'
        '    "net": Indicator("Net", "rate", lambda x: x["rocor"] - x["rocof"]),\n'
    )
    file.write_text(
        file.read_text().replace('    "mean_up_h": Ind', entries + '    "mean_up_h": Ind')
    )
    plot = {"name": "new", "kind": "indicators", "initial_state": 2, "indicators": ["down", "net"]}
    sites = [{"file": write_wind(tmp_path / "a.csv", wind(2_000)).name}]
    write_study(tmp_path, sites=sites, analyses=["markov"], plots=[plot | {"formats": "svg"}])
    snakemake(tmp_path, studies="study.yaml")
    curves = table(tmp_path / "results" / "study", "indicators").dropna(subset="down")
    np.testing.assert_allclose(curves.down + curves.availability, 1)
    drawing = (tmp_path / "results/study/figures/new.svg").read_text()
    assert "Down" in drawing and re.search(">\u22120\\.\\d+<", drawing)  # the axis goes below 0
