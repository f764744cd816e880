"""Words and numbers as LaTeX, and about how wide they come out."""

import math
import re
import textwrap
from typing import Any

import pandas as pd

from windrel.report.columns import SWEPT_COLUMNS

_SPECIAL = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # which after the end of a row would be read as a length
    "*": "{*}",
    "°": r"\textdegree{}",
    "\u2212": "$-$",
    "\u2013": "--",
    "\u2020": r"\dag{}",
}
_DIGITS = 3  # significant ones, of the usual value of a column
_LAST_OF_LATIN_1 = 0xFF
_NARROW_SIGNS = ".,:;()' -iltfj"


def escaped(text: str) -> str:
    return "".join(_SPECIAL.get(sign, sign) for sign in " ".join(text.split()))


def needs_unicode_engine(latex: str) -> bool:
    """pdfLaTeX stops at a Greek or a Chinese letter, and at some others beyond Latin-1."""
    return any(ord(sign) > _LAST_OF_LATIN_1 for sign in latex)


def stacked(lines: list[str]) -> str:
    if len(lines) == 1:
        return lines[0]
    return r"\shortstack{" + r"\\".join(lines) + "}"


def heading_lines(words: str, unit: str) -> list[str]:
    lines = textwrap.wrap(words, 8, break_long_words=False) + [f"({unit})"] * bool(unit)
    return [escaped(line) for line in lines or [""]]


def width_in_digits(latex: str) -> float:
    """A digit is half an em in LaTeX's own font."""
    text = re.sub(r"\\[a-z]+(\{\})?|--", "0", latex.replace("$-$", "M")).replace("\\", "")
    widths = (0.67 if sign in _NARROW_SIGNS else 1.5 if sign.isupper() else 1.05 for sign in text)
    return sum(widths)


def cells(values: pd.Series, like: pd.Series) -> list[str]:
    """All numbers of a column have the decimals that suit the values `like`."""
    if pd.api.types.is_bool_dtype(values):
        return ["yes" if value else "no" for value in values]
    if not pd.api.types.is_numeric_dtype(values):
        return ["--" if pd.isna(text) else escaped(str(text)) for text in values]
    if like.name in SWEPT_COLUMNS:
        return [_number(value, "g") for value in values]
    if like.name == "difference":  # each row is of another indicator, and so of another size
        return [
            _number(value, f".{_decimals(pd.Series([size]), _DIGITS - 1)}f")
            for value, size in zip(values, like, strict=True)
        ]
    decimals = 2 if like.name in ("lat", "lon") else _decimals(like, _DIGITS)
    return [_number(value, f".{decimals}f") for value in values]


def _decimals(like: pd.Series, digits: int) -> int:
    sizes = like.abs()[lambda size: (size > 0) & (size < math.inf)]
    if not (sizes % 1 > 0).any():
        return 0
    return max(digits - 1 - math.floor(math.log10(sizes.median())), 0)


def _number(value: Any, form: str) -> str:
    if pd.isna(value):
        return "--"
    return r"$\infty$" if math.isinf(value) else format(value, form).replace("-", "$-$")
