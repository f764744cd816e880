"""The record itself: its speeds as they are analysed, their statistics and their provenance."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "record",
    "The wind",
    runs="always",
    question="What wind is this based on?",
    in_headline=True,
    steps=("clean_site",),
    tables={
        "sites": TableSpec(
            "site:text",
            "lat lon start:time end:time step_minutes n_valid:int n_missing:int "
            "n_discarded:int mean std skewness kurtosis min max weibull_scale "
            "weibull_shape zero_share height source:text clock:text stand_in_for:text "
            "note:text kind:text kind_from:text timezone:text sampling:text surface:text "
            "air_density season:text",
            "The record as analysed, in m/s, at hub height if one is set. `start` and "
            "`end` follow `clock`. Discarded values are the impossible, lost and frozen ones, "
            "and are not also counted as missing. "
            "`std` uses n - 1, and a normal law has kurtosis 3. The Weibull fit leaves "
            "out the zeros. `kind` says whether the site's own wind is measured or "
            "modelled, and `kind_from` how that is known. `sampling` is mean or spot, and "
            "`surface` land, sea or null. `season` names the chosen months, if not all are "
            "analysed.",
        ),
        "long_term": TableSpec(
            "site:text",
            "overlap_h lag_h correlation short_mean long_mean",
            "For each site with a `reference`. The measurement's clock is `lag_h` ahead "
            "of the reference's. The means, in m/s, are those of the measurement and of "
            "the corrected long record.",
        ),
        "histogram": TableSpec("site:text lower", "upper count:int density", "Speeds in bins."),
        "provenance": TableSpec(
            "site:text",
            "facts:text",
            "As JSON: where the record came from and what was dropped.",
        ),
    },
    figures={
        "map": Drawing("Where the sites are. Coastline from Natural Earth.", standard="located"),
        "histograms": Drawing(
            "How often each wind speed occurs, with the Weibull law fitted to it."
        ),
    },
    extracts={
        "coordinates": "The sites whose coordinates are known, in degrees north and east.",
        "statistics": "Statistics of the wind speed, in m/s.",
        "weibull": "Weibull scale (m/s) and shape, by maximum likelihood.",
    },
)
