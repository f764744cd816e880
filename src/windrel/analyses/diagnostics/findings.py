"""The verdict on the Markov assumption."""

from collections.abc import Iterator

from windrel.core.results import Results


def findings(results: Results, site: str) -> Iterator[str]:
    yield from results.of("markov_check", [site]).verdict
