"""How often the 95% intervals hold the truth of a seasonal, long-memory wind."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.known_wind import coverage
from benchmarks.measuring import Figure

YEARS = (10, 5, 2)
SERIES = 200


def measure() -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:
        for years, covered in zip(
            YEARS, pool.map(coverage, YEARS, [SERIES] * len(YEARS)), strict=True
        ):
            for name, share in covered.items():
                yield Figure(
                    f"{SERIES} records of {years} years: coverage of {name}", share, 0.90, 0.98
                )
