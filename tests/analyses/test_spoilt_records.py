"""A real record, spoilt as users' files are. Each headline holds, or a note names the cause."""

import re
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from benchmarks.stops import SPACE, summary, window_chance
from support import spoiling
from support.data import record
from support.running import analysed
from support.spoiling import CAUSES
from windrel.api.checking import site_from
from windrel.core.errors import collected_warnings
from windrel.site.facts import Stated
from windrel.site.status import status_of
from windrel.site.ten_minute import step_peaks, ten_minute_wind

YEAR = slice("2015", "2015")
PAIRS = list(combinations(CAUSES, 2))
# A headline may be 10% off. Only the notes on these causes excuse more, and only so much.
EXCUSED = [
    ({spoiling.many_gaps}, 0.2),  # a fifth of the rows is gone, with the stops that they alone held
    ({spoiling.negative_power_blanked}, 0.25),  # a blank next to a gap looks like more of the gap
    ({spoiling.hourly_values_repeated}, 0.25),  # the stops are then those of restored wind
    ({spoiling.zeroed_rows, spoiling.hourly_values_repeated}, 0.7),  # a mean hides its zeros
    ({spoiling.idle_rows_dropped}, np.inf),  # the stops themselves are gone, as a grave note says
]


def headlines(frame, with_power):
    """The stops, the long ones, the time stopped and the chance of a window; and the notes."""
    with collected_warnings() as notes:
        power = frame.power_kw if with_power else None
        site, wind = site_from(frame.speed, Stated(), power=power)
        ten_minute = ten_minute_wind(site, wind, SPACE, 0)
        status = status_of(site, ten_minute, SPACE)
    figures = summary(status.steps).drop("storms")
    figures["window"] = window_chance(step_peaks(ten_minute.speed, site.wind))
    return figures, " ".join(notes)


@cache
def clean(with_power):
    figures, notes = headlines(spoiling.turbine(YEAR), with_power)
    assert not notes
    return figures


def check(ways, with_power):
    frame, rng = spoiling.turbine(YEAR), np.random.default_rng(0)
    for spoil in ways:
        spoil(frame, rng)
    figures, notes = headlines(frame, with_power)
    off = (figures / clean(with_power) - 1).abs()
    named = {way for way in ways if re.search(CAUSES[way], notes)}
    allowed = max([0.1, *(error for causes, error in EXCUSED if causes <= named)])
    assert (off <= allowed).all(), f"{off.round(2).to_dict()}: {notes}"
    return off


@pytest.mark.parametrize("with_power", [False, True])
@pytest.mark.parametrize("way", CAUSES)
def test_each_way_alone(way, with_power):
    check([way], with_power)


@pytest.mark.parametrize("ways", PAIRS, ids=lambda ways: "+".join(way.__name__ for way in ways))
def test_each_pair(ways):
    check(ways, with_power=False)
    check(ways, with_power=True)


@pytest.mark.parametrize(
    "way",
    [
        spoiling.scattered_gaps,
        spoiling.midnight_rows_lost,
        spoiling.idle_noise,
        spoiling.idle_offset,
        spoiling.negative_power_blanked,
        spoiling.zeroed_rows,
        spoiling.shifted_power,
    ],
)
def test_what_can_be_mended_is_mended_and_not_only_noted(way):
    assert check([way], with_power=True).max() <= 0.1


@pytest.fixture(scope="module")
def with_references(tmp_path_factory):
    """The turbine's wind with scattered gaps: alone, with a good reference and with poor ones."""
    folder, rng = tmp_path_factory.mktemp("references"), np.random.default_rng(0)
    frame = spoiling.turbine()
    spoiling.scattered_gaps(frame, rng)
    frame[["speed"]].to_parquet(folder / "own.parquet")
    poor = spoiling.poor_references(rng)
    references = {"good": record("turbine-merra2")} | {name: each[0] for name, each in poor.items()}
    sites = [{"name": "alone", "file": "own.parquet", "unit": "m/s"}]
    for name, speed in references.items():
        speed.rename("speed_m/s").to_frame().to_parquet(folder / f"{name}.parquet")
        sites.append(sites[0] | {"name": name, "reference": f"{name}.parquet"})
    return analysed(folder, sites=sites, analyses=["stops"], turbine={"cut_in": 3.5}), poor


@pytest.mark.slow(one_process=True)
def test_a_poor_reference_never_spoils_the_stops(with_references):
    results, poor = with_references
    best = results["stops"].merge(results["stop_bases"].query("best"))
    stops = best.query("cause == 'any' and min_duration_h == 0").set_index("site").per_year
    is_calm = spoiling.turbine().speed.dropna() < 3.5  # in the two years without the gaps
    assert stops["alone"] == pytest.approx((is_calm.astype(int).diff() == 1).sum() / 2, rel=0.03)
    assert stops.tolist() == pytest.approx([stops["alone"]] * len(stops), rel=0.1)
    for name, (_, words) in poor.items():
        notes = " ".join(results.of("notes", [name]).message)
        assert re.search(words, notes), f"{name}: {notes}"


@pytest.mark.slow(one_process=True)
def test_a_drift_is_taken_out_of_the_long_term_mean(with_references):
    rows = with_references[0]["long_term"].set_index("site")
    assert not {"short", "unrelated"} & set(rows.index)
    means = rows.long_mean[["trend", "step", "another clock"]]
    assert means.tolist() == pytest.approx([rows.long_mean["good"]] * 3, rel=0.04)
    assert rows.lag_h["another clock"] == pytest.approx(rows.lag_h["good"] - 9)
    assert pd.notna(rows.long_mean["daily"])
