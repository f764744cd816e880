"""Apply what is known of a format to a table, whatever kind of file it was saved as."""

import re
from typing import Any

import pandas as pd

from windrel.core.errors import Question, listing
from windrel.sources.files.known import Known, recognised
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.table import Table, texts
from windrel.sources.files.text import text_table
from windrel.sources.files.units import named_unit

_ROW_NUMBERS = re.compile(r"column 1|Unnamed: 0|index|__index_level_0__")


def recognised_table(table: Table) -> tuple[Table, Known | None]:
    """The format that the table's heading and first row show, and the table as that reads it."""
    columns = [at for at, name in enumerate(table.names) if not _ROW_NUMBERS.fullmatch(name)]
    names = [table.names[at] for at in columns]
    first_row = ["".join(texts(table.head[at][:1])) for at in columns]
    known = recognised("\n".join([",".join(names), ",".join(first_row), *table.preamble]))
    if known and known.as_table:
        text = pd.concat(table.load(columns), axis=1, keys=names).to_csv(index=False)
        rewritten = text_table(text.encode(), None)
        rewritten.facts = table.facts
        return rewritten, known
    return table, known


def with_specification(table: Table, known: Known, options: ReadOptions) -> ReadOptions:
    """The options, with what the specification says wherever the user says nothing.

    Its unit and height hold for its own speed column only, and yield to what that column states.
    The unit of a format with no one such column is left to `parts._speeds`.
    """
    own = next(
        (
            at
            for at, name in enumerate(table.names)
            if known.speed and re.fullmatch(known.speed, name)
        ),
        None,
    )
    stated: dict[str, Any] = {"time": list(known.time) or None, "date_format": known.date_format}
    asked = table.find(options.speed, "speed") if options.speed else own
    if not options.u and (not known.speed or (own is not None and asked == own)):
        stated["height"] = known.height
        if own is not None:
            stated["speed"] = table.names[own]
            stated["unit"] = named_unit(f"{table.names[own]} {table.details[own]}") or known.unit
            if known.units and not (stated["unit"] or options.unit):
                raise Question(
                    f"{known.name} comes in {listing(known.units)}, and nothing tells which.",
                    ({"unit": unit} for unit in known.units),
                )
    update = {key: value for key, value in stated.items() if getattr(options, key) is None}
    return options.model_copy(
        update=update | {"missing": [*(options.missing or ()), *known.missing]}
    )
