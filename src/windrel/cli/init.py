"""`windrel init`: write a commented study file, or a cluster's profile."""

import re
import shlex
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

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
_HOURLY = "resample: 1h # as the paper's records are\n"
_OWN_EXTRACTS = "  - {name: rates, kind: long_run}\n  - {name: times, kind: mean_times}\n"
_AIRCON = "{rated_speed: 10, rated_power_kw: 10} # about the paper's turbine"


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
    """The shipped study, with its comments, less all that belongs to the paper's own sites."""
    text = bundled("config", "studies", f"paper-{paper}.yaml").read_text("utf-8")
    about = PAPERS[paper.replace("-", "_")]
    is_hourly = paper in ("mobility", "variability")
    changes = {
        r"\A(#.*\n)+": f"# {about.authors},\n# {about.title}\n",
        r"^sites:.*\n( .*\n)*": _OWN_SITES,
        r"^period:.*\n": _HOURLY,
        r"(?<=kind: map), caption: [^}]*": "",
        r"(?<=name: fig09, kind: surfaces).*\n.*\n": "} # of the first site\n",
        r"(?<=power_curve: )\.\..*": _AIRCON,
    }
    for pattern, replacement in changes.items():
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    return text + _OWN_EXTRACTS if is_hourly else text
