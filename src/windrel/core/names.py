"""Names shared by the settings and the science. Importing them costs nothing."""

from typing import Literal, get_args

Method = Literal["mle", "log", "projection", "holding"]
ModelName = Literal["markov", "first_order", "second_order", "indexed", "seasonal"]
Sojourn = Literal["empirical", "geometric", "poisson", "weibull", "negative_binomial"]
Conditioning = Literal["entry", "second_order", "indexed"]

METHODS: tuple[Method, ...] = get_args(Method)
MODELS: tuple[ModelName, ...] = get_args(ModelName)
CONDITIONINGS: tuple[Conditioning, ...] = get_args(Conditioning)
CONDITION_KEYS = ("state", "previous_state", "previous_duration", "index", "backward")

STUDY_FOLDER = "study"  # The jobs that see every site keep their work here, in place of a batch.
ALL_SITES = "all sites"  # Their notes and rows have this in place of a site's name.
FEW_SITES = 24  # up to here each site has its own curve in the figures
MIN_COUNT = 20  # completed sojourns that a context needs for a law of its own
# Previous sojourns of this many steps or more share one context. Caps of 6 and 8 forecast worse.
DURATION_CAP = 4
CAUSES = ("any", "low_wind", "storm")
LEAST_HOURS = (0, 1, 3, 6, 12, 24)
TEN_MINUTES_H = 0.17  # with room for rounding; a longer step hides a turbine's short stops
MAX_SPEED = 50.0
HOURS_PER_YEAR = 8_766.0
TURBINE_LABEL = "the turbine's own power"  # the best basis, in words
MODEL_LABELS = {
    "markov": "Markov",
    "first_order": "first-order",
    "second_order": "second-order",
    "indexed": "indexed",
    "seasonal": "seasonal",
    "speed": "speed",
    "unweighted": "indexed without fading",
    "observed": "record",
}
COLUMN_MM = 90  # the width of one column of a journal
