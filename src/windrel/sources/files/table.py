"""What every file format is reduced to, and how its names and numbers are read."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windrel.core.arrays import Array
from windrel.core.errors import InputError, listing

HEAD_ROWS = 500
# This maps full-width characters to plain ones.
_NARROW = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
NUMBER = r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?"
BLANKS = frozenset(
    {"", "-", "--", "---", "?", "*", ".", "/", "//", "///", "m", "mm", "na", "n/a", "#n/a"}
    | {"nan", "-nan", "nat", "null", "none", "nil", "missing", "nodata", "no data", "inf", "-inf"}
    | {"n/e"}  # ENTSO-E's "not expected"
)


class NoWindError(InputError):
    """A table holds no wind record. Among several in an archive or workbook, it is passed over."""


@dataclass
class Table:
    """Named columns, with the text around them. Only the columns that are needed get loaded."""

    names: list[str]
    details: list[str]  # Each column's unit rows or attributes.
    preamble: list[str]
    head: list[pd.Series]  # the first rows of each column
    load: Callable[[Sequence[int]], list[pd.Series]]
    facts: dict[str, object] = field(default_factory=dict)
    selected: bool = False  # whether `where` has been applied already
    heading_lines: int = 0  # The lines above the first values, in a text file.
    # The days by which its serial dates start later than a usual spreadsheet's.
    serial_days: int = 0

    def __post_init__(self) -> None:
        self.names = _distinct(self.names, self.details)

    def find(self, name: str | int, option: str) -> int:
        """The column of this name, whatever its case and padding, or of this number from 1."""
        text = str(name)
        for simplify in (str.strip, squashed, lambda s: squashed(re.sub(r"[(\[].*", "", s))):
            wanted = simplify(text)
            found = [i for i, each in enumerate(self.names) if wanted and simplify(each) == wanted]
            if len(found) == 1:
                return found[0]
        if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(self.names):
            return int(text) - 1
        raise InputError(
            f"`{option}` asks for {text!r}, but no one column has that name. "
            f"The columns are: {listing(map(repr, self.names), 40)}."
        )

    def only(self, rows: Array) -> "Table":
        """The same table with these of its rows."""

        def load(columns: Sequence[int]) -> list[pd.Series]:
            return [column[rows].reset_index(drop=True) for column in self.load(columns)]

        head = [column[rows[: len(column)]].reset_index(drop=True) for column in self.head]
        if len(head[0]) < min(rows.sum(), 20):
            head = [column[:HEAD_ROWS] for column in load(range(len(self.names)))]
        return replace(self, head=head, load=load)


def _distinct(names: list[str], details: list[str]) -> list[str]:
    names = [name or f"column {number}" for number, name in enumerate(names, 1)]
    for endings in (details, [f"(column {number + 1})" for number in range(len(names))]):
        repeated = pd.Index(names).duplicated(keep=False)
        names = [
            f"{name} {ending}".strip() if twin else name
            for name, ending, twin in zip(names, endings, repeated, strict=True)
        ]
    return names


def unaccented(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words(text: str) -> list[str]:
    """Lower-case words and numbers, also split where the case changes: 'Spd80mN' gives four."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", unaccented(text))
    return re.findall(r"\d+(?:\.\d+)?|[^\W\d_]+", spaced.lower())


def squashed(text: str) -> str:
    return "".join(words(text))


def texts(column: pd.Series) -> pd.Series:
    """A column as trimmed text, without the marks that spreadsheets put around it."""
    return column.astype("str").fillna("").str.strip(" \t\u00a0\u202f\u200b\ufeff\"'=")


def filled(column: pd.Series) -> pd.Series:
    """The texts of the cells that are not blank."""
    text = texts(column)
    return text[~text.str.lower().isin(BLANKS)]


def numbers(column: pd.Series) -> Array:
    """A column as floats, with NaN for whatever is not a number. Decimal commas are read."""
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.to_numpy(float, na_value=np.nan, copy=True))
    if pd.api.types.is_datetime64_any_dtype(column):
        return np.full(len(column), np.nan)
    text = texts(column).str.replace("\u2212", "-", regex=False)
    if (odd := ~text.str.fullmatch(NUMBER).to_numpy(bool)).any():
        text[odd] = _respelled(text[odd])
    if text.str.contains(",", regex=False).any():
        # Where most numbers have a point, a comma groups thousands.
        if text.str.contains(".", regex=False).mean() > 0.5:
            text = text.str.replace(r",(\d{3})\b", r"\1", regex=True)
        text = text.str.replace(",", ".", regex=False)
    readable = pa.array(text.where(text.str.fullmatch(NUMBER)), from_pandas=True)
    return np.array(pc.cast(readable, pa.float64()).to_numpy(zero_copy_only=False))


def _respelled(text: pd.Series) -> pd.Series:
    """The numbers in plain digits, with no grouping of thousands and with minus signs in front."""
    if text.str.contains("[\uff01-\uff5e]").any():
        text = text.str.translate(_NARROW)
    grouped = text.str.fullmatch(
        "-?[0-9]{1,3}((\\.[0-9]{3})+,[0-9]+|([ \u00a0\u202f'][0-9]{3})+([.,][0-9]+)?)"
    )
    text = text.mask(
        grouped, text[grouped].str.replace("[ \u00a0\u202f']|\\.(?=.*,)", "", regex=True)
    )
    return text.str.replace(r"^(?:\(([0-9.,]+)\)|([0-9.,]+)-)$", r"-\1\2", regex=True)


def is_numeric(column: pd.Series) -> bool:
    """Whether most of a column's entries are numbers. One with no entries may still be."""
    filled = ~texts(column).str.lower().isin(BLANKS).to_numpy()
    return bool(np.isfinite(numbers(column)[filled]).sum() >= filled.sum() / 2)
