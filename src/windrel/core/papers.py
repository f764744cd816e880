"""The four papers: their titles, their own states, and the record that two of them use."""

from datetime import date
from typing import Any, NamedTuple

HOURLY_STATES: dict[str, Any] = {"width": 2, "count": 11, "cut_in": 4, "cut_out": 18}
LASTEM_STATES: dict[str, Any] = {
    "width": 1,
    "count": 8,
    "cut_in": 2,
    "cut_out": None,
    "closed": "upper",
}
LASTEM = "Lastem"
LASTEM_DAYS = (date(2006, 10, 25), date(2011, 6, 28))
LASTEM_COUNTS = (1_135, 55_407, 92_659, 49_347, 18_031, 7_397, 3_698, 1_874)  # their table 1
# The (state, index, backward time) of the curves in the indexed paper's tables 2 to 4, from 0.
INDEXED_CURVES = {
    "availability": ((2, 2, 1), (2, 2, 3), (2, 1, 1), (2, 1, 3)),
    "reliability": ((2, 1, 1), (2, 1, 2), (2, 3, 1), (2, 3, 3)),
    "maintainability": ((1, 1, 1), (1, 1, 3), (1, 3, 1), (1, 3, 3)),
}


class Paper(NamedTuple):
    authors: str
    title: str


PAPERS = {
    "mobility": Paper(
        "D'Amico and Petroni",
        "Instantaneous Failure, Repair and Mobility Rates for Markov Reliability Systems: A "
        "Wind-Farm application",
    ),
    "variability": Paper("D'Amico, Masala and Petroni", "Variability indexes for wind power"),
    "second_order": Paper(
        "D'Amico, Petroni and Prattico",
        "Reliability measures of second order semi-Markov chain applied to wind energy production",
    ),
    "indexed": Paper(
        "D'Amico, Petroni and Prattico",
        "Reliability measures for indexed semi-Markov chains applied to wind energy production",
    ),
}
PAPERS["mobility_cells"] = PAPERS["mobility"]
