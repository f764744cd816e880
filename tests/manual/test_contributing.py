"""The worked example of docs/contributing.md, as it is written there."""

import os
import re
import shutil

import numpy as np

from support.data import ROOT, wind, write_wind
from support.running import jobs, snakemake, table, write_study


def test_one_folder_and_one_line_add_an_analysis(tmp_path, monkeypatch):
    package = tmp_path / "code" / "windrel"
    shutil.copytree(ROOT / "src/windrel", package)
    (package / "bundle").symlink_to(ROOT)
    monkeypatch.setenv("PYTHONPATH", f"{package.parent}{os.pathsep}{os.environ['PYTHONPATH']}")
    page = (ROOT / "docs/contributing.md").read_text()
    (package / "analyses/ramps").mkdir()
    for name, text in re.findall(r"(?s)```py\n# src/windrel/(\S+)\n(.*?)```", page):
        (package / name).write_text(text)
    listed = package / "analyses/__init__.py"
    listed.write_text(listed.read_text().replace('"energy",\n', '"energy",\n    "ramps",\n'))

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
