"""Differences between sites, seasons or periods, each with an interval and a p-value."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.names import COLUMN_MM
from windrel.core.tables import TableSpec

_CAPTION = (
    "Differences of the Markov model's long-run indicators, with 95% confidence intervals. The "
    "p-values are two-sided, and not corrected for the number of comparisons."
)

ANALYSIS = Analysis(
    __name__,
    "compare",
    "Differences",
    runs="always",
    needs_key="compare",
    question="Do the sites differ?",
    across_sites=True,
    in_summary=True,
    leads=True,
    steps=("compare_sites",),
    tables={
        "differences": TableSpec(
            "site:text other:text indicator:text",
            "difference lower upper p_value paired:bool",
            "The long-run value of `site` less that of `other`, on the same states and step, with "
            "its 95% confidence interval and its two-sided p-value. `paired` says whether the "
            "records share blocks of time, which are then resampled together.",
        )
    },
    reads={"differences": ("differences", "generators")},
    figures={"differences": Drawing(_CAPTION, width_mm=COLUMN_MM)},
    extracts={"differences": _CAPTION},
    method="Differences were tested by Student's t on their spread over such resamples, in which "
    "the blocks that both records have were drawn together. The p-values are two-sided, and not "
    "corrected for the number of comparisons.",
)
