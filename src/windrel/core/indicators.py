"""Every indicator, declared once. The tables, the settings and the figures derive from this."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from windrel.core.arrays import ratio

Values = Mapping[str, Any]


class Indicator(NamedTuple):
    """A model solves the indicators that have no `formula`. The others follow from those above.

    A `curve` has a value at each time, and one `in_long_run` has a value under the stationary law.
    """

    label: str
    kind: Literal["probability", "rate", "ratio", "time"]
    formula: Callable[[Values], Any] | None = None
    curve: bool = True
    in_long_run: bool = True

    @property
    def unit(self) -> str:
        return {"rate": "1/h", "time": "h"}.get(self.kind, "")

    @property
    def label_with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def in_words(self) -> str:
        """The label within a sentence, where only an abbreviation keeps its capitals."""
        return self.label if self.label.isupper() else self.label.lower()


INDICATORS = {
    "availability": Indicator("Availability", "probability"),
    "reliability": Indicator("Reliability", "probability", in_long_run=False),
    "maintainability": Indicator("Maintainability", "probability", in_long_run=False),
    "rocof": Indicator("ROCOF", "rate"),
    "rocor": Indicator("ROCOR", "rate"),
    "roi": Indicator("ROI", "rate"),
    "tmr": Indicator("TMR", "rate", lambda x: x["rocof"] + x["rocor"] + x["roi"]),
    "rr": Indicator(
        "RR = ROCOF / ROCOR", "ratio", lambda x: ratio(x["rocof"], x["rocor"]), in_long_run=False
    ),
    "mean_up_h": Indicator(
        "Mean run", "time", lambda x: ratio(x["availability"], x["rocof"]), curve=False
    ),
    "mean_down_h": Indicator(
        "Mean stop", "time", lambda x: ratio(1 - x["availability"], x["rocor"]), curve=False
    ),
}
CURVES = tuple(name for name, each in INDICATORS.items() if each.curve)
LONG_RUN = tuple(name for name, each in INDICATORS.items() if each.in_long_run)
PROBABILITIES = ("availability", "reliability", "maintainability")  # those that a record shows
RATES = tuple(name for name in CURVES if INDICATORS[name].kind == "rate")
LEADING = ("availability", "rocof", "tmr")  # what a short answer gives of the long run

if TYPE_CHECKING:
    CurveName = str
else:
    CurveName = Literal[CURVES]


def completed(solved: Values, names: tuple[str, ...]) -> dict[str, Any]:
    """The indicators of these `names`, from those that a model has `solved`."""
    values = dict(solved)
    for name in names:
        if formula := INDICATORS[name].formula:
            values[name] = formula(values)
    return {name: values[name] for name in names}
