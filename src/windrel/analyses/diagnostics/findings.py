"""The verdict on the Markov assumption."""

from collections.abc import Iterator

from windrel.core.study_tables import StudyTables


def findings(results: StudyTables, site: str) -> Iterator[str]:
    yield from results.of("markov_check", [site]).verdict
