"""Run the real command line and the real workflow."""

import json
import re
import runpy
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pyarrow.parquet as pq
import yaml

from support.data import ROOT, write_wind
from support.steps import InMemory
from windrel.cli.main import main
from windrel.core.study_tables import StudyTables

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


def snakemake_command(*words, **config):
    assert "--config" not in words, "Snakemake keeps only the last --config: give keywords instead"
    pairs = [f"{key}={value}" for key, value in ({"cache": "cache"} | config).items()]
    return [*SNAKEMAKE, *words, "--config", *pairs]


def snakemake(folder, *words, status=0, **config):
    done = subprocess.run(
        snakemake_command(*words, **config),
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=900,
    )
    assert done.returncode == status, done.stderr + done.stdout
    return done.stdout + done.stderr


def jobs(output):
    """How many jobs of each rule Snakemake planned, but for the target and the last check."""
    counts = re.findall(r"(?m)^(\w+) +(\d+)$", output)
    return {name: int(n) for name, n in counts if name not in ("all", "total", "check_results")}


def table(folder, name):
    return pd.read_parquet(folder / "tables" / f"{name}.parquet")


def metadata(folder, name):
    return json.loads(pq.read_schema(folder / "tables" / f"{name}.parquet").metadata[b"windrel"])


def analysed(folder, speed=None, **settings):
    """The results of a study, from its steps run in memory."""
    run = InMemory(_study_of(folder, speed, settings))
    run.present()
    return run.tables()


def by_workflow(folder, speed=None, **settings):
    """The same from the real workflow, with its scripts run in this process."""
    path = _study_of(folder, speed, settings)
    config = [f"studies={path}", f"results={folder / 'results'}", f"cache={folder / 'cache'}"]
    quick_snakemake(folder, "--config", *config, checked=False)
    return StudyTables(folder / "results" / path.stem / "tables")


def _study_of(folder, speed, settings):
    if speed is not None:
        settings["sites"] = [{"name": "A", "file": write_wind(folder / "a.csv", speed).name}]
    return write_study(folder, **{"figures": False} | settings)


def quick_snakemake(folder, *words, checked=True):
    """As `snakemake`, but without a new Python for each job. Unless `checked`, sites may fail."""
    from snakemake.cli import args_to_api, parse_args
    from snakemake.script import PythonScript

    ran, errors = [], []

    def run_here(script, file, edit=False):
        ran.append(script.rulename)
        path = list(sys.path)
        try:
            runpy.run_path(file)
        except SystemExit as stop:
            if checked or script.rulename != "check_results":
                errors.append(stop.__context__)
                raise stop.__context__ from None
            Path(script.output.contents).touch()
        except Exception as error:
            errors.append(error)
            raise
        finally:
            sys.path[:] = path

    command = ["--snakefile", str(ROOT / "workflow/Snakefile"), "--cores", "1", "--nolock", *words]
    with chdir(folder), patch.object(PythonScript, "execute_script", run_here):
        parser, arguments = parse_args(command)
        try:
            went_well = args_to_api(arguments, parser)
        except SystemExit as refusal:
            raise refusal.__context__ from None
    if errors:
        raise errors[0]
    assert went_well
    return ran
