"""Which model forecasts best, in plain words."""

from collections.abc import Iterator

from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables


def findings(results: StudyTables, site: str) -> Iterator[str]:
    scores = results.of("skill_pooled", [site])
    if len(scores) < 2:
        return
    best = scores[scores.best].iloc[0]
    name = MODEL_LABELS[best.model]
    if level := [MODEL_LABELS[each] for each in scores.model[~scores.beaten & ~scores.best]]:
        names = f"{', '.join([name, *level[:-1]])} and {level[-1]}"
        yield f"The record cannot tell the {names} models apart; {name} scores highest."
    else:
        gain = f", with {best.skill:.1%} less error than the Markov chain" if best.skill else ""
        yield f"The {name} model forecasts held-out data best{gain}."
