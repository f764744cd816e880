"""Held-out skill, weather windows and synthetic wind, on the samples and any further records.

WINDREL_BENCH_RECORDS names a folder or glob of more wind files.
"""

from collections.abc import Iterator

from benchmarks.measuring import WIDE, Figure, records, scored
from windrel import SemiMarkovModel
from windrel.analyses.planning.synthetic import SpeedSampler, fidelity_table
from windrel.analyses.planning.window_skill import window_skill
from windrel.analyses.planning.windows import window_table
from windrel.core.errors import collected_warnings
from windrel.core.names import MODELS

SKILL_FLOORS = {"merra2-ne": 0.033, "mast": 0.155}


def measure() -> Iterator[Figure]:
    with collected_warnings():
        for name, speed in records().items():
            for row in scored(speed, WIDE, MODELS)["skill_pooled"][1:].itertuples():
                floor = SKILL_FLOORS.get(name) if row.model == "seasonal" else None
                yield Figure(f"{name}: pooled skill of {row.model}", row.skill, floor)
            model = SemiMarkovModel.fit(speed, WIDE, "seasonal")
            windows = window_table(speed, speed, [10], [24], 0)
            error = (windows.probability - windows.observed_probability).abs().mean()
            yield Figure(
                f"{name}: error of 24 h windows",
                error,
                at_most=0.03 if name == "merra2-ne" else None,
            )
            for row in window_skill(speed, [10, 12], [6, 12, 24, 48], 0).dropna().itertuples():
                if row.n_months:
                    yield Figure(
                        f"{name}: held-out {row.quantity}, model's error over the count's",
                        row.model_error / row.count_error,
                    )
            table = fidelity_table(speed, model, SpeedSampler(speed, WIDE), 0)
            for aspect, error in (
                (table.simulated - table.observed).abs().groupby(table.aspect).mean().items()
            ):
                yield Figure(f"{name}: synthetic wind, error by {aspect}", error)
