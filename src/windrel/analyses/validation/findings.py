"""Which model fits the record best, where no held-out score says more."""

from collections.abc import Iterator

from windrel.core.names import MODEL_LABELS
from windrel.core.study_tables import StudyTables


def findings(results: StudyTables, site: str) -> Iterator[str]:
    errors = results.of("model_comparison", [site])
    if "skill_pooled" in results or errors.model.nunique() < 2 or errors.rmse.isna().all():
        return
    mean = errors.groupby(["conditioning", "model"], sort=False).rmse.mean().dropna()
    winners = [
        f"{MODEL_LABELS[rows.idxmin()[1]]} under the {conditioning.replace('_', '-')} conditioning"
        for conditioning, rows in mean.groupby("conditioning", sort=False)
    ]
    yield f"The model that fits the record best is {'; '.join(winners)}."
