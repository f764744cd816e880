"""The step that sets pairs of sites against each other."""

from collections.abc import Callable, Mapping

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.errors import NoModelError, set_aside
from windrel.core.indicators import LONG_RUN
from windrel.core.states import StateSpace
from windrel.stats.differences import differences


def compare_sites(
    records: Mapping[str, pd.Series],
    pairs: list[tuple[str, str]],
    space: StateSpace,
    generator: str,
    seed: int,
    say: Callable[[str], None],
) -> Outputs:
    """A pair that cannot be compared has null rows, and a note that says why."""
    tables = []
    for done, (site, other) in enumerate(pairs):
        say(f"compare_sites: {done:,} of {len(pairs):,} pairs are done.")
        try:
            both = {name: _record_of(name, records) for name in (site, other)}
            rows = differences(both, space, generator, seed)
        except NoModelError as error:
            set_aside(f"{site} was not compared with {other}. {error}")
            rows = pd.DataFrame({"indicator": LONG_RUN})
        tables.append(rows.assign(site=site, other=other))
    return {"differences": pd.concat(tables, ignore_index=True)}


def _record_of(name: str, records: Mapping[str, pd.Series]) -> pd.Series:
    if name not in records:
        raise NoModelError(f"{name} has no record of the wind.")
    return records[name]
