"""The indexed model's memory m, which its paper does not state, tried at several values."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.names import COLUMN_MM
from windrel.core.tables import TableSpec

_CAPTION = (
    "Root mean square error of each model under the indexed conditioning, in percent of the "
    "observed mean, for each memory m."
)

ANALYSIS = Analysis(
    __name__,
    "memories",
    "The memory",
    runs="always",
    needs_key="sensitivity.memory",
    requires=("semi_markov",),
    models=("indexed",),
    question="Does the best model depend on the memory m?",
    in_summary=True,
    leads=True,
    steps=("sweep_memory",),
    tables={
        "memories": TableSpec(
            "site:text memory:int model:text indicator:text",
            "rmse_percent paper_rmse_percent held_out_log_likelihood chosen:bool",
            "The errors of `model_comparison` under the `indexed` conditioning, for each m of "
            "`sensitivity.memory`. `held_out_log_likelihood` is the indexed model's, over four "
            "folds. `chosen` flags the listed m at which it is highest.",
        )
    },
    figures={
        "memories": Drawing(f"{_CAPTION} The site is {{site}}.", one_site=True, width_mm=COLUMN_MM)
    },
    extracts={"memories": _CAPTION},
    shown={"memories": _CAPTION},
)
