"""The counts of stops against the truth at real turbines and masts.

WINDREL_BENCH_SERIES names a folder with the further records that docs/stops.md lists.
"""

import os
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, peer_output, sample
from windrel.analyses.common.counting import Tally, under_rule
from windrel.analyses.record.long_term import corrected
from windrel.analyses.stops.turbine import learnt_space, own_stops
from windrel.core.errors import collected_warnings
from windrel.core.states import GAP, StateSpace
from windrel.core.storage import bundled
from windrel.models.restoring import at_most_every, from_measured, from_modelled, restored
from windrel.sources.files.reader import read_series

SPACE = StateSpace(cut_in=3.5, cut_out=None)
DRAWS = 6


def counted(*draws: pd.Series, space: StateSpace = SPACE) -> pd.Series:
    """All stops a year, those of 6 hours or more, and the percentage of time stopped."""
    return _summary([under_rule(draw, space) for draw in draws])


def _summary(status: list[pd.Series]) -> pd.Series:
    rows = Tally(status).table(1, 0).query("cause == 'any'").set_index("min_duration_h")
    return pd.Series(
        {"stops": rows.per_year[0], "long": rows.per_year[6], "share": 100 * rows.share[0]}
    )


def from_hourly(speed: pd.Series, size: float) -> pd.Series:
    """The restored counts over the true ones."""
    hourly, rng = at_most_every(speed, timedelta(hours=1)), np.random.default_rng(0)
    return counted(*(from_measured(hourly, rng, size) for _ in range(DRAWS))) / counted(speed)


def other_half(speed: pd.Series, reference: pd.Series) -> Iterator[tuple[pd.Series, pd.Series]]:
    """The measurement on each half, and what a correction on the other half says of it."""
    halves, rng = (speed[: len(speed) // 2], speed[len(speed) // 2 :]), np.random.default_rng(0)
    for known, unseen in (halves, halves[::-1]):
        with collected_warnings():
            long = corrected(known, reference)
        made = restored(long.speed, True, SPACE, rng, (long.speed, long.on_its_clock(known)))
        unseen = long.on_its_clock(unseen)
        made = made.reindex(unseen.index)
        yield unseen.where(made.notna()), made.where(unseen.notna())


def next_year(speed: pd.Series, power: pd.Series) -> float:
    """The count for 2015 from thresholds learnt on 2014, over the turbine's own."""
    status, _ = own_stops(speed, power, SPACE)
    learnt = learnt_space(speed["2014"], status["2014"], SPACE)
    return (
        counted(speed.where(status != GAP)["2015"], space=learnt).stops
        / _summary([status["2015"]]).stops
    )


def turbines(path: Path) -> dict[str, pd.DataFrame]:
    frame = pd.read_parquet(path).set_index("time")
    return {
        name: rows.asfreq("10min")
        for name, rows in frame.assign(turbine=frame.get("turbine", "R80711")).groupby("turbine")
    }


def measure() -> Iterator[Figure]:
    records = {"mast": sample("mast"), "La Haute Borne": sample("turbine")}
    scada = bundled("resources", "samples", "turbine.parquet")
    if folder := os.environ.get("WINDREL_BENCH_SERIES"):
        scada = Path(folder, "la_haute_borne_scada_10min.parquet")
        with collected_warnings():
            records["Mt Tom"] = read_series(f"{folder}/tenmin_mt_tom*", speed="speed_37m_a")
            records |= {
                name: read_series(f"{folder}/tenmin_{name.lower()}*") for name in ("bReeze", "DWD")
            }

    for name, rows in turbines(scada).items():
        yield Figure(
            f"{name}: 2015's stops from 2014's thresholds, over its own",
            next_year(rows.speed, rows.power_kw),
            0.92,
            1.08,
        )

    sizes = np.arange(0.9, 1.31, 0.05)
    ratios = {
        name: pd.DataFrame([from_hourly(speed, size) for size in sizes], sizes)
        for name, speed in records.items()
    }
    for name, own in ratios.items():
        others = sum(
            np.log(each[["stops", "long"]]) ** 2
            for key, each in ratios.items()
            if key not in (name, "DWD")
        )
        size, target = others.sum(axis=1).idxmin(), (None, None) if name == "DWD" else (0.88, 1.12)
        for key in ("stops", "long"):
            yield Figure(
                f"{name}: {key} from hourly means, with the others' size {size:.2f}",
                own[key][size],
                *target,
            )

    for name, reference in (
        ("mast", sample("merra2-ne")),
        ("La Haute Borne", sample("turbine-merra2")),
    ):
        speed = records[name]
        alone = from_modelled(reference[speed.index[0] : speed.index[-1]], np.random.default_rng(0))
        yield Figure(
            f"{name}: stops from reanalysis alone, over the measured",
            counted(alone).stops / counted(speed).stops,
            0.5,
            2,
        )
        for half, (real, made) in enumerate(other_half(speed, reference), 1):
            truth, ours, label = counted(real), counted(made), f"{name}, corrected on half {half}:"
            yield Figure(
                f"{label} mean speed over the other half's", made.mean() / real.mean(), 0.97, 1.03
            )
            yield Figure(f"{label} time stopped, points off", ours.share - truth.share, -1.5, 1.5)
            yield Figure(
                f"{label} stops over the other half's", ours.stops / truth.stops, 0.85, 1.15
            )

    yield Figure(
        "mast: long-term mean, m/s",
        corrected(records["mast"], sample("merra2-ne")).row["long_mean"],
    )
    yield Figure(
        "mast: brightwind's, by daily least squares",
        _brightwind(records["mast"], sample("merra2-ne")),
    )


def _brightwind(speed: pd.Series, reference: pd.Series) -> float:
    program = """
import sys, brightwind, pandas
mast, node = (pandas.read_parquet(path).speed for path in sys.argv[1:])
mast, node = (each.set_axis(each.index.as_unit("ns")).dropna() for each in (mast, node))
fit = brightwind.Correl.OrdinaryLeastSquares(node, mast, averaging_prd="1D")
fit.run(show_params=False)
print(fit.params["slope"] * node.mean() + fit.params["offset"])
"""
    return float(peer_output("brightwind==2.7.0", program, speed.to_frame(), reference.to_frame()))
