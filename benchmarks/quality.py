"""Held-out skill, weather windows and synthetic wind, on the samples and any further records.

WINDREL_BENCH_RECORDS names a folder or glob of more wind files.
"""

import os
from collections.abc import Iterator

from benchmarks.measuring import WIDE, Figure, sample, scored
from windrel import SemiMarkovModel, read_series
from windrel.analyses.planning.synthetic import fidelity_table
from windrel.analyses.planning.windows import window_table
from windrel.core.errors import collected_warnings
from windrel.core.names import MODELS
from windrel.sources.files.paths import expand

SKILL_FLOORS = {"merra2-ne": 0.033, "mast": 0.155}


def measure() -> Iterator[Figure]:
    records = {name: sample(name) for name in SKILL_FLOORS}
    more = os.environ.get("WINDREL_BENCH_RECORDS")
    with collected_warnings():
        records |= {path.name[:28]: read_series(path) for path in (expand(more) if more else ())}
        for name, speed in records.items():
            for row in scored(speed, WIDE, MODELS)["skill_pooled"][1:].itertuples():
                floor = SKILL_FLOORS.get(name) if row.model == "seasonal" else None
                yield Figure(f"{name}: pooled skill of {row.model}", row.skill, floor)
            model = SemiMarkovModel.fit(speed, WIDE, "seasonal")
            windows = window_table(speed, model, [10], [24], 0)
            error = (windows.probability - windows.observed_probability).abs().mean()
            yield Figure(
                f"{name}: error of 24 h windows",
                error,
                at_most=0.03 if name == "merra2-ne" else None,
            )
            table = fidelity_table(speed, model, 0)
            for aspect, error in (
                (table.simulated - table.observed).abs().groupby(table.aspect).mean().items()
            ):
                yield Figure(f"{name}: synthetic wind, error by {aspect}", error)
