"""What each paper concludes, and the values that would bear it out.

The bounds are our reading of the papers' words. They were fixed before any record was tried.
"""

import math
from typing import NamedTuple


class Estimate(NamedTuple):
    """A value and its 95% range from sampling noise. NaN if the record cannot tell."""

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


class Claim(NamedTuple):
    """It is true if the `measure` lies `between` two bounds, or with none, if it is not 0."""

    statement: str
    measure: str
    between: tuple[float, float] | None = None

    def verdict(self, estimate: Estimate) -> str | None:
        _, lower, upper = estimate
        if math.isnan(lower) or math.isnan(upper):
            return None
        if self.between is None:  # no record can show that a difference is exactly 0
            return "holds" if lower > 0 or upper < 0 else "unclear"
        least, most = self.between
        if least < lower and upper < most:
            return "holds"
        if upper <= least or lower >= most:
            return "fails"
        return "unclear"


_POSITIVE = (0, math.inf)
_ABOUT_EQUAL = (0.8, 1.25)
_CHANCE = "The chance of four more steps of work from the lowest working state"
_GAIN = "The share by which its Brier score is lower on the last quarter of the record"

CLAIMS = {
    "mobility": {
        "like_laws_differ": Claim(
            "Sites with like Weibull laws differ markedly in mobility.",
            "The greatest ratio of long-run TMR to a site whose scale and shape are both within "
            "15%; above 1.25.",
            (1.25, math.inf),
        ),
        "settles_in_a_day": Claim(
            "A day after a calm, the four rates have reached their long-run values.",
            "The hours until all stay within 10% of them; 24 at most.",
            (-math.inf, 24.1),
        ),
        "failures_lead_near_cut_in": Claim(
            "From 4 to 6 m/s, the first moves are mostly failures.",
            "ROCOF over TMR at the start; above a half.",
            (0.5, math.inf),
        ),
        "repairs_peak_in_an_hour": Claim(
            "From 4 to 6 m/s, repairs peak within the first hour.",
            "The hour at which ROCOR comes within 1% of its peak; 1 at most.",
            (-math.inf, 1.1),
        ),
        "matched_in_mid_range": Claim(
            "From 12 to 14 m/s, failures and repairs stay closely matched.",
            "ROCOF over ROCOR after 6 hours; from 0.8 to 1.25.",
            _ABOUT_EQUAL,
        ),
    },
    "variability": {
        "start_matters": Claim(
            "The wind at the start shapes the hours that follow.",
            "Availability after 6 hours from 8 to 10 m/s, less that from a calm; above 0.1.",
            (0.1, math.inf),
        ),
        "balance_in_15_hours": Claim(
            "After a calm, ROCOF and ROCOR balance in about 15 hours.",
            "The hours until they stay within 10% of each other; from 10 to 20.",
            (10, 20),
        ),
        "repairs_start_high": Claim(
            "From 0 to 2 m/s, ROCOR starts high.",
            "Its first value over its peak; above 0.75.",
            (0.75, math.inf),
        ),
        "repairs_start_high_near_cut_in": Claim(
            "From 2 to 4 m/s, which the paper may have meant, ROCOR starts high.",
            "Its first value over its peak; above 0.75.",
            (0.75, math.inf),
        ),
        "ratio_above_4": Claim(
            "From 8 to 10 m/s, RR is above 4 in the first hours.",
            "ROCOF over ROCOR after 3 hours; above 4.",
            (4, math.inf),
        ),
        "balanced_after_strong_wind": Claim(
            "From 16 to 18 m/s, RR is close to 1 after the first hours.",
            "ROCOF over ROCOR after 6 hours; from 0.8 to 1.25.",
            _ABOUT_EQUAL,
        ),
    },
    "second_order": {
        "previous_state": Claim(
            "Reliability depends on the previous state.",
            f"{_CHANCE}, entered from above less entered from below; not 0.",
        ),
        "previous_length": Claim(
            "Reliability depends on the previous sojourn's length, when the wind came from above.",
            f"{_CHANCE}, after one step in the state above less after three or more; not 0.",
        ),
        "previous_length_from_below": Claim(
            "Reliability depends on the previous sojourn's length, when the wind came from below.",
            f"{_CHANCE}, after one step in the state below less after three or more; not 0.",
        ),
        "shorter_is_safer": Claim(
            "Reliability is higher after a short sojourn in the state above than after a long one.",
            f"{_CHANCE}, after one step in the state above less after three or more; above 0.",
            _POSITIVE,
        ),
        "second_order_beats_chain": Claim(
            "The second-order model follows the record more closely than the Markov chain.",
            f"{_GAIN}; above 0.",
            _POSITIVE,
        ),
    },
    "indexed": {
        "index": Claim(
            "Reliability is higher when the index is high.",
            f"{_CHANCE}, with the index above that state less with it below; above 0.",
            _POSITIVE,
        ),
        "backward_time": Claim(
            "Reliability depends on the backward time.",
            f"{_CHANCE}, three or more steps after entering it less one step after; not 0.",
        ),
        "indexed_beats_all": Claim(
            "The indexed model beats the Markov chain and both other semi-Markov models.",
            f"{_GAIN}, against the best of the three; above 0.",
            _POSITIVE,
        ),
    },
}
