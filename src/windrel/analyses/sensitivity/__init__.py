"""A sweep over the choices of the Markov model, to see whether a result depends on them."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.analyses.sensitivity.sweep import CROSSED, Sensitivity, check_sweep
from windrel.core.names import COLUMN_MM
from windrel.core.tables import TableSpec

_CAPTION = (
    "The Markov model's long-run indicators under each combination of settings. Any ranges are "
    "95% confidence intervals."
)

ANALYSIS = Analysis(
    __name__,
    "sensitivity",
    "Sensitivity",
    runs="always",
    sections={"sensitivity": Sensitivity},
    needs_key=" or ".join(f"sensitivity.{key}" for key in CROSSED),
    check=check_sweep,
    question="Does the answer depend on the settings?",
    across_sites=True,
    in_summary=True,
    leads=True,
    steps=("sweep_settings",),
    tables={
        "sensitivity": TableSpec(
            "site:text width generator:text cut_in cut_out step_minutes indicator:text",
            "value observed lower upper note:text",
            "The columns of `long_run` for each combination. The bounds need `uncertainty`. The "
            "`note` says why a combination has no `value`, or that its model misses the record. "
            "`width` is null where the study's own `edges` are used.",
        )
    },
    figures={"sensitivity": Drawing(_CAPTION, width_mm=COLUMN_MM)},
    extracts={"sensitivity": _CAPTION},
    shown={"sensitivity": _CAPTION},
)
