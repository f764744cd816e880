"""`windrel init`: write a commented study file, or a cluster's profile."""

import shlex
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from windrel.core.errors import InputError
from windrel.core.papers import PAPERS
from windrel.core.storage import bundled, write_text
from windrel.study.loading import SUFFIXES

_OWN_SITES = """\
sites: # put your own here; `windrel inspect FILE` says whether a file needs further keys
  - {name: My site, file: wind.csv}
  # - {name: Summer, file: wind.csv, period: {months: [6, 7, 8]}}
  # - {name: A point to download, lat: 53.885, lon: 1.791}
"""
_OWN_EXTRACTS = [{"name": "rates", "kind": "long_run"}, {"name": "times", "kind": "mean_times"}]
_ABOUT_THE_AIRCON = {"rated_speed": 10, "rated_power_kw": 10}


def execute(arguments: Namespace) -> None:
    if arguments.slurm:
        _write_profile(Path(arguments.path or "slurm"))
        return
    path = Path(arguments.path or "study.yaml")
    if path.suffix.lower() not in SUFFIXES:
        path = Path(f"{path}.yaml")
    if path.exists():
        raise InputError(f"{path} exists already. Give another name, or delete it first.")
    template = bundled("config", "template.yaml").read_text("utf-8")
    write_text(path, _papers_study(arguments.paper) if arguments.paper else template)
    print(f"Wrote {path}. Put your sites in it, and then: windrel run {path}")


def _write_profile(folder: Path) -> None:
    path = folder / "config.yaml"
    if path.exists():
        raise InputError(f"{path} exists already. Give another folder, or delete it first.")
    write_text(path, bundled("workflow", "profiles", "slurm", "config.yaml").read_text("utf-8"))
    print(
        f"Wrote {path}. Set your account and partition in it, and then: windrel run STUDY.yaml -- "
        f"--profile {shlex.quote(str(folder))}"
    )
    if find_spec("snakemake_executor_plugin_slurm") is None:
        print("First install Snakemake's plugin: pip install snakemake-executor-plugin-slurm")


def _papers_study(paper: str) -> str:
    """The shipped study, less all that belongs to the paper's own sites."""
    study = yaml.safe_load(bundled("config", "studies", f"paper-{paper}.yaml").read_bytes())
    del study["sites"]
    if study.pop("period", None):  # The two papers on MERRA-2 have one, and are of hourly wind.
        study["resample"] = "1h"
        study["extracts"] += _OWN_EXTRACTS
    if "power_curve" in study["turbine"]:
        study["turbine"]["power_curve"] = _ABOUT_THE_AIRCON
    plots = study.pop("plots")
    second_surfaces = [plot for plot in plots if plot["kind"] == "surfaces"][1:]
    study["plots"] = [_for_own_sites(plot) for plot in plots if plot not in second_surfaces]
    study["extracts"] = study.pop("extracts")

    about = PAPERS[study["paper"]]
    heading = f"# {about.authors},\n# {about.title}\n# In this file, states count from 0.\n"
    settings = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, width=100)
    return heading + _OWN_SITES + settings


def _for_own_sites(plot: dict[str, Any]) -> dict[str, Any]:
    """A figure's choice of sites, and a map's caption, name the paper's own sites."""
    of_the_paper = ("sites", "caption") if plot["kind"] == "map" else ("sites",)
    return {key: value for key, value in plot.items() if key not in of_the_paper}
