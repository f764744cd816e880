"""Which differences are significant, and what the p-values rest on."""

from collections.abc import Iterator

import pandas as pd

from windrel.core.errors import counted, joined_by_and
from windrel.core.indicators import INDICATORS, LEADING
from windrel.core.study_tables import StudyTables

_LEVEL = 0.05
_MOST_PAIRS = 4  # that each get a sentence


def findings(results: StudyTables, _: str) -> Iterator[str]:
    table = results["differences"].dropna(subset="p_value")
    table = table[table.indicator.isin(LEADING)]
    if table.empty:
        yield "No difference could be tested. The notes say why."
        return
    pairs = table.groupby(["site", "other"], sort=False)
    if len(pairs) <= _MOST_PAIRS:
        for (site, other), rows in pairs:
            yield _verdict(site, other, rows)
    else:
        for name, rows in table.groupby("indicator", sort=False):
            yield (
                f"In {INDICATORS[name].in_words}, {(rows.p_value < _LEVEL).sum():,} of "
                f"{counted(len(rows), 'pair')} differ at the 5% level."
            )
    yield (
        "The p-values are not corrected for the number of comparisons. Where nothing differs, one "
        "in twenty is below 0.05."
    )


def _verdict(site: str, other: str, rows: pd.DataFrame) -> str:
    is_sure = rows.p_value < _LEVEL
    words = rows.indicator.map(lambda name: INDICATORS[name].in_words)
    directions = rows.difference.map(lambda difference: "higher" if difference > 0 else "lower")
    if is_sure.any():
        found = joined_by_and("a " + directions[is_sure] + " " + words[is_sure])
        text = f"At the 5% level, {site} has {found} than {other}."
        if not is_sure.all():
            text += f" The records show no difference in {joined_by_and(words[~is_sure], 'or')}."
    else:
        text = (
            f"At the 5% level, the records show no difference between {site} and {other} in "
            f"{joined_by_and(words, 'or')}."
        )
    if rows.paired.any():
        text += " The time that they share was resampled together."
    return text
