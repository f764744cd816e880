"""What a reader must know of the record before trusting any number."""

import json
from collections.abc import Iterator

from windrel.core.study_tables import StudyTables


def unit_caveat(facts: str) -> Iterator[str]:
    if json.loads(facts).get("unit_assumed"):
        yield (
            "The file gives no unit, so m/s was assumed. If that is wrong, so is every number here."
        )


def findings(results: StudyTables, site: str) -> Iterator[str]:
    yield from unit_caveat(results.of("provenance", [site]).facts.iloc[0])
    notes = results.of("notes", [site]).message
    yield from notes[notes.str.startswith(("Seasons are missing", "The speeds are rounded"))]
    for row in results.of("long_term", [site]).itertuples():
        yield (
            f"The measurement's mean of {row.short_mean:.2f} m/s becomes {row.long_mean:.2f} m/s "
            f"over the long term. It shares {row.overlap_h / 24:,.0f} days with its reference, at "
            f"a correlation of {row.correlation:.2f} and a clock offset of {row.lag_h:+.1f} h."
        )
