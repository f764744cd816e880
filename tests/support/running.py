"""Run the real command line and the real workflow."""

import json
import re
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pkgutil import resolve_name

import pandas as pd
import pyarrow.parquet as pq
import yaml

from support.data import ROOT, write_wind
from windrel.cli.main import main
from windrel.core.results import Results
from windrel.pipeline.calls import call_of
from windrel.pipeline.jobs import Jobs
from windrel.pipeline.plan import Plan
from windrel.study.loading import load_config

WINDREL = [sys.executable, "-m", "windrel"]
SNAKEMAKE = [
    sys.executable,
    "-m",
    "snakemake",
    "--snakefile",
    str(ROOT / "Snakefile"),
    "--cores",
    "2",
]
TABLES_ONLY = {"analyses": ["markov"], "figures": False}


def write_study(folder, name="study", **settings):
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(settings, allow_unicode=True, sort_keys=False), encoding="utf-8")
    return path


def windrel(folder, *words, status=0):
    """The command, in this process. Its own subprocesses are real."""
    out, err = StringIO(), StringIO()
    with chdir(folder), redirect_stdout(out), redirect_stderr(err):
        code = main([str(word) for word in words])
    assert code == status, err.getvalue()
    assert "Traceback" not in err.getvalue()
    return subprocess.CompletedProcess(words, code, out.getvalue(), err.getvalue())


def snakemake(folder, *words, status=0, **config):
    pairs = [f"{key}={value}" for key, value in ({"cache": "cache"} | config).items()]
    done = subprocess.run(
        [*SNAKEMAKE, *words, "--config", *pairs],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == status, done.stderr + done.stdout
    return done.stdout + done.stderr


def jobs(output):
    """How many jobs of each rule Snakemake planned, leaving out the bookkeeping."""
    counts = {name: int(count) for name, count in re.findall(r"(?m)^(\w+) +(\d+)$", output)}
    ignored = ("all", "total", "check_results", "write_settings")
    return {name: count for name, count in counts.items() if name not in ignored}


def table(folder, name):
    return pd.read_parquet(folder / "tables" / f"{name}.parquet")


def metadata(folder, name):
    return json.loads(pq.read_schema(folder / "tables" / f"{name}.parquet").metadata[b"windrel"])


def analysed(folder, speed=None, **settings):
    """The results of a study whose jobs are run in this process, one after the other."""
    if speed is not None:
        settings["sites"] = [{"name": "A", "file": write_wind(folder / "a.csv", speed).name}]
    path = write_study(folder, **{"figures": False} | settings)
    config = {
        "studies": str(path),
        "results": str(folder / "results"),
        "cache": str(folder / "cache"),
    }
    plan = Plan(path, load_config(config))
    for (rule, _), job in Jobs(plan).items():
        if rule != "check_results":
            call = call_of(rule, job)
            function = resolve_name(f"windrel.{call.function}")
            function(*call.arguments, *[print] * call.talks)
    return Results(plan.folder / "tables")
