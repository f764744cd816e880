"""The papers' conclusions, each as a check that can fail."""

from windrel.analyses.declaration import Analysis
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "claims",
    "The paper's conclusions",
    runs="always",
    needs_key="paper",
    across_sites=True,
    steps=("judge_claims",),
    tables={
        "claims": TableSpec(
            "claim:text site:text",
            "value lower upper holds:bool verdict:text statement:text section:text kind:text",
            "A conclusion of the study's paper, put to each site's wind. It `holds` if the whole "
            "95% interval of the `value` agrees with it. The `verdict` is holds, fails (none of "
            "it agrees) or unclear. All are null if the record cannot measure it. "
            "The `statement` may end with the winning model, or with the pair of sites that was "
            "compared. `section` is where the paper says it. `kind` is finding, or slip for a "
            "sentence that the paper's own definitions rule out. A claim on the sites together "
            "has the site `all sites`.",
        )
    },
    method="The paper's conclusions were tested on its own states, each with a 95% interval.",
)
