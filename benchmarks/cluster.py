"""What each job asks a cluster for, beside what it takes: at the usual size and at ten times it."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.measuring import Figure, sample
from benchmarks.watching import watched

AROUND_A_JOB_MB = 260  # on a node, two processes of Snakemake stay beside the script
LONG_JOB_S = 100  # a shorter job's request is mostly the margin for a slow start
YEARS = 10
EVERY_ANALYSIS = {
    "turbine": {"power_curve": {"rated_speed": 12, "rated_power_kw": 2000}},
    "planning": {"jobs": [{"name": "visit", "duration_h": 8, "max_wind": 12}]},
}
CASES = {
    "usual": {},
    "100 years": {},
    "62 states": {"states": {"width": 0.5, "count": 62}},
    "horizon": {
        "analyses": ["validation", "uncertainty"],
        "semi_markov": {"horizon": 240},
        "markov": {"horizon_h": 720},
    },
    "trajectories": {"analyses": ["validation"], "semi_markov": {"trajectories": 5_000}},
}


def measure() -> Iterator[Figure]:
    for case, settings in CASES.items():
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            hours = 8_766 * YEARS * (10 if case == "100 years" else 1)
            times = pd.date_range("1920", periods=hours, freq="h", name="time")
            speed = pd.Series(np.resize(sample("merra2-ne"), hours), times, name="speed_m/s")
            speed.to_csv(folder / "wind.csv")
            study = {"sites": [{"file": "wind.csv"}]} | EVERY_ANALYSIS | settings
            (folder / "study.yaml").write_text(yaml.safe_dump(study))
            _, usages = watched(folder, "--quiet", "host", "--config", "studies=study.yaml")
            asked = requests_in((folder / "snakemake.txt").read_text())
        for usage in usages:
            if usage.log not in asked:
                continue
            megabytes, minutes = asked[usage.log]
            need = usage.megabytes + AROUND_A_JOB_MB
            label = f"{case}, {usage.log}:"
            yield Figure(
                f"{label} {megabytes} MB over its peak of {need:.0f}", megabytes / need, 1, 4
            )
            most = 4.5 if usage.seconds > LONG_JOB_S else None
            label += f" {minutes} min over its {usage.seconds:.0f} s"
            yield Figure(label, 60 * minutes / usage.seconds, 1, most)


def requests_in(log: str) -> dict[str, tuple[int, int]]:
    """The MB and the minutes of each job, by the name of its log."""
    asked = {}
    for name, resources in re.findall(r"(?s)log: \S*/(\w+)\.log\n.*?resources: (.*?)\n", log):
        values = dict(re.findall(r"(\w+)=(\d+)", resources))
        if "runtime" in values:  # a local job asks for nothing
            asked[name] = int(values["mem_mb"]), int(values["runtime"])
    return asked
