"""Every analysis, in the order in which they run and are reported."""

from windrel.analyses import (
    access,
    claims,
    compare,
    diagnostics,
    downtime,
    droughts,
    energy,
    fleet,
    initial_laws,
    markov,
    memories,
    planning,
    record,
    semi_markov,
    sensitivity,
    skill,
    status,
    stops,
    uncertainty,
    validation,
)
from windrel.analyses.declaration import Analysis
from windrel.core.tables import NOTES, PUBLISHED, SERIES

ANALYSES = [
    record.ANALYSIS,
    status.ANALYSIS,
    stops.ANALYSIS,
    downtime.ANALYSIS,
    markov.ANALYSIS,
    diagnostics.ANALYSIS,
    uncertainty.ANALYSIS,
    initial_laws.ANALYSIS,
    semi_markov.ANALYSIS,
    validation.ANALYSIS,
    compare.ANALYSIS,
    sensitivity.ANALYSIS,
    memories.ANALYSIS,
    skill.ANALYSIS,
    planning.ANALYSIS,
    access.ANALYSIS,
    energy.ANALYSIS,
    droughts.ANALYSIS,
    fleet.ANALYSIS,
    claims.ANALYSIS,
]
TABLES = {name: spec for analysis in ANALYSES for name, spec in analysis.tables.items()}
TABLES |= {"notes": NOTES, "published": PUBLISHED, "series": SERIES}
# The analysis that each kind of figure, and each kind of extract, belongs to.
FIGURES = {kind: analysis for analysis in ANALYSES for kind in analysis.figures}
EXTRACTS = {kind: analysis for analysis in ANALYSES for kind in analysis.extracts}


def tables_of(analysis: Analysis) -> list[str]:
    """The tables that this analysis is the first to declare."""
    earlier = ANALYSES[: ANALYSES.index(analysis)]
    taken = {name for other in earlier for name in other.tables}
    return [name for name in analysis.tables if name not in taken]
