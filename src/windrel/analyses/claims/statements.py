"""What each paper concludes, and the values that would bear it out.

The papers give their conclusions in words, so a bound is ours unless its measure says otherwise.
"""

import math
from typing import Literal, NamedTuple


class Estimate(NamedTuple):
    """A value and its 95% interval from sampling noise. NaN if the record cannot tell.

    The `remark` is a sentence on how the value came about.
    """

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    remark: str = ""


class Claim(NamedTuple):
    """It is true if the `measure` lies `between` two bounds, or with none, if it is not 0.

    A `slip` is a sentence that the paper's own definitions rule out. A `caveat` is shown beside
    the verdict.
    """

    section: str
    statement: str
    measure: str
    between: tuple[float, float] | None = None
    kind: Literal["finding", "slip"] = "finding"
    caveat: str = ""

    def verdict(self, estimate: Estimate) -> str | None:
        lower, upper = estimate.lower, estimate.upper
        if math.isnan(lower) or math.isnan(upper):
            return None
        if self.between is None:
            if lower > 0 or upper < 0:
                return "holds"
            return "fails" if max(-lower, upper) < _NEGLIGIBLE else "unclear"
        least, most = self.between
        if least < lower and upper < most:
            return "holds"
        if upper <= least or lower >= most:
            return "fails"
        return "unclear"


_NEGLIGIBLE = 0.03  # a difference of chances that is surely smaller is none to speak of
_POSITIVE = (0, math.inf)
_CLOSER = (0.05, math.inf)
_ABOUT_EQUAL = (0.8, 1.25)
_OURS = "Our stricter test:"
_CHANCE = "We count the chance of four more steps of work from the lowest working state."
_NOT_ZERO = (
    f"The claim holds if that is not 0, and fails if it is surely within {_NEGLIGIBLE} of 0."
)
_FIT = (
    "The value is the share by which the model's simulated curves lie closer to the record's than "
    "its best rival's do, over the frequent conditions of its own conditioning. It must be above "
    "0.05. The range is that of single trajectories."
)
_GAIN = (
    "The value is the share by which the model's Brier score is below its best rival's, on the "
    "last quarter of the record. It must be above 0."
)
_RR_MISREAD = (
    "The paper takes this for more repairs than failures, but an RR above 1 means more failures."
)

CLAIMS = {
    "mobility": {
        "like_laws_differ": Claim(
            "3.3, 3.6",
            "Sites with like Weibull laws can differ markedly in mobility.",
            "The value is the greatest ratio of long-run TMR between two records from one source, "
            "whose scales are within 15% and shapes within 40%, as in the paper's own pair. It "
            "must be above 1.25.",
            (1.25, math.inf),
        ),
        "settles_in_a_day": Claim(
            "3.3",
            "After a calm, the four rates converge gradually once the first day is over.",
            "The value is the furthest that any rate is from its long-run value after 48 hours, "
            "where the paper's figure ends. It must be under a quarter of that long-run value.",
            (-math.inf, 0.25),
        ),
        "settled_after_24_hours": Claim(
            "3.3",
            f"{_OURS} they have reached their long-run values after one day.",
            "The value is the hours until all four stay within 10% of their long-run values. It "
            "must be 24 at most.",
            (-math.inf, 24.1),
        ),
        "failures_lead_near_cut_in": Claim(
            "3.4",
            "From 4 to 6 m/s, the rate of failures is high at first.",
            "The value is ROCOF at the start over its long-run value. It must be above 1.5.",
            (1.5, math.inf),
        ),
        "most_first_moves_fail": Claim(
            "3.4",
            f"{_OURS} from 4 to 6 m/s, most first moves are failures.",
            "The value is ROCOF over TMR at the start. It must be above a half.",
            (0.5, math.inf),
        ),
        "repairs_peak_in_an_hour": Claim(
            "3.4",
            "From 4 to 6 m/s, repairs peak within the first hour.",
            "The value is the hour at which ROCOR comes within 1% of its peak. It must be 1 at "
            "most, as printed.",
            (-math.inf, 1.1),
            "slip",
            "A repair must follow a failure, which at the paper's own rates takes hours.",
        ),
        "matched_in_mid_range": Claim(
            "3.4",
            "From 12 to 14 m/s, failures and repairs stay closely matched.",
            "The value is the widest gap between ROCOF and ROCOR in 48 hours, over the peak of "
            "TMR. It must be under 0.1.",
            (-math.inf, 0.1),
        ),
        "roi_leads_in_mid_range": Claim(
            "3.4",
            "From 12 to 14 m/s, ROI makes up most of the mobility.",
            "The value is the least share of ROI in TMR in 48 hours. It must be above a half.",
            (0.5, math.inf),
        ),
    },
    "variability": {
        "start_matters": Claim(
            "4.4",
            "The wind at the start shapes the hours that follow.",
            "The value is the availability 6 hours after 8 to 10 m/s, minus that 6 hours after a "
            "calm. It must be above 0.1.",
            (0.1, math.inf),
        ),
        "balance_in_15_hours": Claim(
            "4.1",
            "After a calm, ROCOF and ROCOR balance in about 15 hours.",
            "The value is the hours until they stay within 10% of each other. It must be from 10 "
            "to 20.",
            (10, 20),
        ),
        "repairs_start_high": Claim(
            "4.1",
            "From 0 to 2 m/s, ROCOR starts high.",
            "The value is ROCOR at the start over its peak. It must be above 0.75.",
            (0.75, math.inf),
            "slip",
            "The next state up does not work either, so a repair needs two moves.",
        ),
        "repairs_start_high_near_cut_in": Claim(
            "4.1",
            "From 2 to 4 m/s, which the paper may have meant, ROCOR starts high.",
            "The value is ROCOR at the start over its peak. It must be above 0.75.",
            (0.75, math.inf),
        ),
        "ratio_above_4": Claim(
            "4.2",
            "From 8 to 10 m/s, RR reaches values above 4 in the first hours.",
            "The value is ROCOF over ROCOR after half an hour. It must be above 4, as printed. "
            "ROCOR starts at 0 from any working state, so this holds almost by construction.",
            (4, math.inf),
            caveat=_RR_MISREAD,
        ),
        "ratio_above_4_after_3_hours": Claim(
            "4.2",
            f"{_OURS} RR is still above 4 after three hours.",
            "The value is ROCOF over ROCOR after 3 hours. It must be above 4.",
            (4, math.inf),
        ),
        "balanced_after_strong_wind": Claim(
            "4.3",
            "From 16 to 18 m/s, RR is close to 1 after the first hours.",
            "The value is ROCOF over ROCOR after 6 hours. It must be from 0.8 to 1.25.",
            _ABOUT_EQUAL,
        ),
    },
    "second_order": {
        "previous_state": Claim(
            "4",
            "Reliability depends on the previous state.",
            f"{_CHANCE} The value is how much higher it is when the wind came from above than when "
            f"it came from below. {_NOT_ZERO}",
        ),
        "previous_length": Claim(
            "4",
            "Reliability depends on the previous sojourn's length, when the wind came from above.",
            f"{_CHANCE} The value is how much higher it is after one step in the state above than "
            f"after three or more. {_NOT_ZERO}",
        ),
        "previous_length_from_below": Claim(
            "4",
            "Reliability depends on the previous sojourn's length, when the wind came from below.",
            f"{_CHANCE} The value is how much higher it is after one step in the state below than "
            f"after three or more. {_NOT_ZERO}",
        ),
        "shorter_is_safer": Claim(
            "4",
            "Reliability is higher after one step in the state above than after three.",
            f"{_CHANCE} The value is how much higher it is after one step in the state above than "
            "after exactly three. It must be above 0, as printed.",
            _POSITIVE,
        ),
        "second_order_beats_chain": Claim(
            "4",
            "The second-order model follows the record more closely than the Markov chain.",
            _FIT,
            _CLOSER,
        ),
        "second_order_beats_chain_held_out": Claim(
            "4", f"{_OURS} it also forecasts better on data that it has not seen.", _GAIN, _POSITIVE
        ),
    },
    "indexed": {
        "index": Claim(
            "4",
            "Reliability is higher when the index is high.",
            f"{_CHANCE} The value is how much higher it is with the index above that state than "
            "with the index below it. It must be above 0, as printed.",
            _POSITIVE,
        ),
        "backward_time": Claim(
            "4",
            "At a given index, reliability depends on the backward time.",
            f"{_CHANCE} The index is below that state. The value is how much higher the chance is "
            f"three or more steps after entering the state than one step after. {_NOT_ZERO}",
        ),
        "indexed_beats_all": Claim(
            "4, table 5",
            "The indexed model follows the record more closely than the other three.",
            "The value is the share by which its error is below its best rival's, on the twelve "
            "curves that the paper draws. The error is the mean of table 5's three percentages. "
            "The value must be above 0.05. Its range is over resamples of the trajectories, and so "
            "leaves out the record's own noise.",
            _CLOSER,
        ),
        "indexed_beats_all_pooled": Claim(
            "4, table 5",
            f"{_OURS} it is also closer over all the conditions that are frequent in the record.",
            _FIT,
            _CLOSER,
        ),
        "indexed_beats_all_held_out": Claim(
            "4, table 5",
            f"{_OURS} it also forecasts better than each on data that it has not seen.",
            _GAIN,
            _POSITIVE,
        ),
    },
}
