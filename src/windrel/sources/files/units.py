"""Units of speed, as people spell them."""

import re
from typing import Literal

UNITS = {
    "m/s": 1.0,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
    "knots": 1_852 / 3_600,
    "ft/s": 0.3048,
    "cm/s": 0.01,
    "0.1 m/s": 0.1,
    "0.1 knots": 185.2 / 3_600,
}

_PER = r"\s*(?:/|per|p)\s*"
_INVERSE = r"(?:\^|\*\*)?[-\u2212\u207b][1\u00b9]"
_SECOND = r"s(?:ec(?:ond)?s?)?"
_HOUR = r"h(?:(?:ou)?r)?"
_SPELLINGS = {
    "m/s": rf"m(?:et(?:er|re)s?)?{_PER}{_SECOND}|m[ .\u00b7*]?s{_INVERSE}",
    "km/h": rf"(?:km|kilomet(?:er|re)s?){_PER}{_HOUR}|km[ .]?h(?:{_INVERSE})?|kph|km/u",
    "mph": rf"mph|mi(?:les?)?{_PER}{_HOUR}",
    "knots": r"knots?|knoten|noeuds?|nudos",
    "ft/s": rf"f(?:ee)?t{_PER}{_SECOND}",
    "cm/s": rf"cm{_PER}{_SECOND}|cm ?s{_INVERSE}",
}
# In running text, these short forms would as often mean something else.
_SHORT = {"m/s": r"(?<![\d.])m ?s", "knots": r"kts?|kn|s?knt"}
_TENTHS = r"(?P<tenths>(?:0[.,]1|1/10|tenths?(?: of)?(?: an?)?)\s*)?"


def units_in(text: str, *, short: bool) -> set[str]:
    """Every unit of speed that a text names. `short` admits forms such as 'kt' and '_ms'."""
    found = set()
    spaced = text.lower().replace("_", " ")
    for unit, spelling in _SPELLINGS.items():
        pattern = f"{spelling}|{_SHORT[unit]}" if short and unit in _SHORT else spelling
        for match in re.finditer(rf"(?<![a-z]){_TENTHS}(?:{pattern})(?![a-z\u00b2^]|/?2)", spaced):
            tenths = f"0.1 {unit}"
            found.add(tenths if match["tenths"] and tenths in UNITS else unit)
    if short and "tenths" in spaced and found <= {"m/s"}:
        return {"0.1 m/s"}
    return found


def named_unit(text: str) -> str | None:
    found = units_in(text, short=True)
    return found.pop() if len(found) == 1 else None


PowerUnit = Literal["W", "kW", "MW", "kWh", "MWh", "share", "percent"]
TO_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
