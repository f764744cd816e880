"""What each paper concludes, and the values that would bear it out.

The papers give their conclusions in words, so a bound is ours unless its measure says otherwise.
"""

import math
from typing import Literal, NamedTuple


class Estimate(NamedTuple):
    """A value and its 95% range from sampling noise. NaN if the record cannot tell.

    The `remark` is a sentence on how the value came about.
    """

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    remark: str = ""


class Claim(NamedTuple):
    """It is true if the `measure` lies `between` two bounds, or with none, if it is not 0.

    A `slip` is a sentence that the paper's own definitions rule out.
    """

    section: str
    statement: str
    measure: str
    between: tuple[float, float] | None = None
    kind: Literal["finding", "slip"] = "finding"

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
_CHANCE = "The chance of four more steps of work from the lowest working state"
_NOT_ZERO = f"not 0. It fails if it is surely within {_NEGLIGIBLE} of 0."
_FIT = (
    "The share by which its simulated curves lie closer to the record's, on the record that it "
    "was fitted to and under its own conditioning; above 0.05. The range is over trajectories."
)
_GAIN = "The share by which its Brier score is lower on the last quarter of the record; above 0."

CLAIMS = {
    "mobility": {
        "like_laws_differ": Claim(
            "3.3, 3.6",
            "Sites with like Weibull laws can differ markedly in mobility.",
            "The greatest ratio of long-run TMR between two records from one source, whose scales "
            "are within 15% and shapes within 40%, as are the paper's own pair's; above 1.25.",
            (1.25, math.inf),
        ),
        "settles_in_a_day": Claim(
            "3.3",
            "After a calm, the four rates converge gradually once the first day is over.",
            "The furthest that any is from its long-run value after 48 hours, where the paper's "
            "figure ends; under a quarter of that value.",
            (-math.inf, 0.25),
        ),
        "settled_after_24_hours": Claim(
            "3.3",
            f"{_OURS} they have reached their long-run values after one day.",
            "The hours until all stay within 10% of them; 24 at most.",
            (-math.inf, 24.1),
        ),
        "failures_lead_near_cut_in": Claim(
            "3.4",
            "From 4 to 6 m/s, the rate of failures is high at first.",
            "ROCOF at the start over its long-run value; above 1.5.",
            (1.5, math.inf),
        ),
        "most_first_moves_fail": Claim(
            "3.4",
            f"{_OURS} from 4 to 6 m/s, most first moves are failures.",
            "ROCOF over TMR at the start; above a half.",
            (0.5, math.inf),
        ),
        "repairs_peak_in_an_hour": Claim(
            "3.4",
            "From 4 to 6 m/s, repairs peak within the first hour.",
            "The hour at which ROCOR comes within 1% of its peak; 1 at most, as printed. A repair "
            "must follow a failure, which at the paper's own rates takes hours.",
            (-math.inf, 1.1),
            "slip",
        ),
        "matched_in_mid_range": Claim(
            "3.4",
            "From 12 to 14 m/s, failures and repairs stay closely matched.",
            "The widest gap between ROCOF and ROCOR in 48 hours, over the peak of TMR; under 0.1.",
            (-math.inf, 0.1),
        ),
        "roi_leads_in_mid_range": Claim(
            "3.4",
            "From 12 to 14 m/s, ROI makes up most of the mobility.",
            "The least share of ROI in TMR in 48 hours; above a half.",
            (0.5, math.inf),
        ),
    },
    "variability": {
        "start_matters": Claim(
            "4.4",
            "The wind at the start shapes the hours that follow.",
            "Availability after 6 hours from 8 to 10 m/s, less that from a calm; above 0.1.",
            (0.1, math.inf),
        ),
        "balance_in_15_hours": Claim(
            "4.1",
            "After a calm, ROCOF and ROCOR balance in about 15 hours.",
            "The hours until they stay within 10% of each other; from 10 to 20.",
            (10, 20),
        ),
        "repairs_start_high": Claim(
            "4.1",
            "From 0 to 2 m/s, ROCOR starts high.",
            "Its first value over its peak; above 0.75. The next state up does not work either, "
            "so by the paper's own states a repair needs two moves.",
            (0.75, math.inf),
            "slip",
        ),
        "repairs_start_high_near_cut_in": Claim(
            "4.1",
            "From 2 to 4 m/s, which the paper may have meant, ROCOR starts high.",
            "Its first value over its peak; above 0.75.",
            (0.75, math.inf),
        ),
        "ratio_above_4": Claim(
            "4.2",
            "From 8 to 10 m/s, RR reaches values above 4 in the first hours.",
            "ROCOF over ROCOR after half an hour; above 4, as printed. ROCOR starts at 0 from any "
            "working state, so this holds almost by construction.",
            (4, math.inf),
        ),
        "ratio_above_4_after_3_hours": Claim(
            "4.2",
            f"{_OURS} RR is still above 4 after three hours.",
            "ROCOF over ROCOR after 3 hours; above 4.",
            (4, math.inf),
        ),
        "balanced_after_strong_wind": Claim(
            "4.3",
            "From 16 to 18 m/s, RR is close to 1 after the first hours.",
            "ROCOF over ROCOR after 6 hours; from 0.8 to 1.25.",
            _ABOUT_EQUAL,
        ),
    },
    "second_order": {
        "previous_state": Claim(
            "4",
            "Reliability depends on the previous state.",
            f"{_CHANCE}, entered from above less entered from below; {_NOT_ZERO}",
        ),
        "previous_length": Claim(
            "4",
            "Reliability depends on the previous sojourn's length, when the wind came from above.",
            f"{_CHANCE}, after one step in the state above less after three or more; {_NOT_ZERO}",
        ),
        "previous_length_from_below": Claim(
            "4",
            "Reliability depends on the previous sojourn's length, when the wind came from below.",
            f"{_CHANCE}, after one step in the state below less after three or more; {_NOT_ZERO}",
        ),
        "shorter_is_safer": Claim(
            "4",
            "Reliability is higher after one step in the state above than after three.",
            f"{_CHANCE}, after one step there less after exactly three; above 0, as printed.",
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
            f"{_CHANCE}, with the index above that state less with it below; above 0, as printed.",
            _POSITIVE,
        ),
        "backward_time": Claim(
            "4",
            "At a given index, reliability depends on the backward time.",
            f"{_CHANCE}, with the index below that state: three or more steps after entering it, "
            f"less one step after; {_NOT_ZERO}",
        ),
        "indexed_beats_all": Claim(
            "4, table 5",
            "The indexed model follows the record more closely than the other three.",
            "The share by which its error is below its best rival's, on the twelve curves that the "
            "paper draws; above 0.05. The error is the mean of table 5's three percentages. The "
            "range is over resamples of the trajectories, so it leaves out the record's own noise.",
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
