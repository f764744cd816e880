"""Whether two records differ in the Markov model's long-run indicators."""

import pandas as pd

from windrel.core.errors import about, whole_number
from windrel.core.false_readings import speeds_to_fit
from windrel.core.states import StateSpace
from windrel.stats.differences import differences


def compare_rates(
    speed: pd.Series, other: pd.Series, space: StateSpace, generator: str = "mle", seed: int = 0
) -> pd.DataFrame:
    """The long-run indicators of `speed` less those of `other`, with intervals and p-values.

    Both records are refitted on a block bootstrap that keeps the seasons in place. From five years
    of data the blocks are whole years. Blocks that both have are drawn together, since neighbours
    share their weather. The spread of the difference gives its 95% confidence interval and its
    two-sided p-value, by Student's t. Nothing is corrected for the number of comparisons.

    Args:
        speed: Speeds in m/s on a DatetimeIndex, as `MarkovModel.fit` takes them.
        other: Another site, season or period. The finer record is averaged to the other's step.
        space: The states of both, and which of them work.
        generator: A method of `estimate_generator`.
        seed: The same seed gives the same table.

    Returns:
        The rows of the table `differences`: for each `indicator`, the `difference`, its `lower`
        and `upper` bounds, the `p_value`, and whether any blocks were `paired`.

    Raises:
        InputError: If either record never both stops and restarts, or no generator fits it.
    """
    records = {}
    for name, given in {"`speed`": speed, "`other`": other}.items():
        with about(name):
            records[name] = speeds_to_fit(given, space)
    return differences(records, space, generator, whole_number("seed", seed, 0, 2**63 - 1))
