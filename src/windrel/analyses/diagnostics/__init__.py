"""Whether the Markov assumption holds, and the record's own figures by month, hour and year."""

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec

ANALYSIS = Analysis(
    __name__,
    "diagnostics",
    "The calendar, and the Markov assumption",
    runs="default",
    on_demand=True,
    steps=("check_assumption",),
    tables={
        "breakdown": TableSpec(
            "site:text by:text group:int",
            "n:int availability rocof tmr",
            "The record's own figures `by` month, hour or year, from `n` steps.",
        ),
        "markov_check": TableSpec(
            "site:text",
            "holds:bool sojourn_distance sojourn_noise step_distance step_noise verdict:text",
            "How far the record is from a Markov chain, and how far chance alone would put it.",
        ),
        "sojourn_lengths": TableSpec(
            "site:text state:int duration:int",
            "at_risk:int observed geometric",
            "The chance that a sojourn lasts longer than `duration` steps.",
        ),
        "k_step": TableSpec(
            "site:text lag:int from_state:int to_state:int",
            "count:int observed chain",
            "Transition probabilities over `lag` steps.",
        ),
    },
    figures={
        "breakdown": Drawing(
            "The record's own availability, rate of stops (ROCOF) and restlessness (TMR) by"
            " month, by hour of day on the record's clock, and by year. Grey means no data."
        ),
        "markov_check": Drawing(
            "The Markov assumption at {site}. Left: how long sojourns last, against the "
            "geometric law that the chain implies. Right: transitions over several steps, "
            "against the chain's.",
            one_site=True,
        ),
    },
    method="The Markov property was checked against the record's sojourn times and multi-step "
    "transitions.",
)
