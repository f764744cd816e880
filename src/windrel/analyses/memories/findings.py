"""Which model follows the record most closely at each memory."""

from collections.abc import Iterator

from windrel.core.errors import joined_by_and
from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables
from windrel.plotting.errors_by_model import MEASURES


def findings(results: StudyTables, site: str) -> Iterator[str]:
    table = results.of("memories", [site])
    if table.empty:
        return
    for column, curves in MEASURES.items():
        errors = table.pivot_table(column, "memory", "model", sort=False).dropna()
        if errors.shape[1] < 2 or errors.empty:
            continue
        winners = [
            f"the {MODEL_LABELS[model]} model at m = {joined_by_and(rows.index)}"
            for model, rows in errors.groupby(errors.idxmin(axis=1), sort=False)
        ]
        yield f"On {curves}, the closest to the record is {'; '.join(winners)}."
    best = table.memory[table.chosen].iloc[0]
    own = results.of("models", [site]).memory.max()
    yield (
        f"Of the listed values, m = {best} suits held-out data best. The study's own indexed model "
        f"has m = {own:.0f}."
    )
