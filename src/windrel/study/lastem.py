"""Whether a file is the Lastem record of the two papers on semi-Markov chains."""

from functools import cache
from typing import Any

import numpy as np

from windrel.core.errors import InputError, collected_warnings
from windrel.core.papers import LASTEM_COUNTS, LASTEM_DAYS, LASTEM_STATES
from windrel.core.states import StateSpace, occupancy

_MOST_DAYS_OFF = 7
_MOST_MISPLACED = 0.03  # of the values, since the papers do not say which state holds an edge


@cache
def is_lastem(files: tuple[str, ...]) -> bool:
    """Its first and last days and its table 1 must be the papers'."""
    from windrel.sources.files.reader import read_series

    try:
        with collected_warnings():  # the run reports them
            speed = read_series(list(files))
    except InputError as error:
        raise InputError(
            f"{error}\n`record` takes only a file that needs no further keys. Write a study with "
            "`windrel init my-paper.yaml --paper indexed` (or second-order), and give the file "
            "and its keys under `sites` there."
        ) from None
    days = [speed.index[0].date(), speed.index[-1].date()]
    if any(
        abs((own - its).days) > _MOST_DAYS_OFF for own, its in zip(days, LASTEM_DAYS, strict=True)
    ):
        return False
    for closed in ("upper", "lower"):
        settings: dict[str, Any] = LASTEM_STATES | {"closed": closed}
        space = StateSpace(**settings)
        counts = occupancy(space.encode(speed), len(space))
        if np.abs(counts - LASTEM_COUNTS).sum() <= _MOST_MISPLACED * sum(LASTEM_COUNTS):
            return True
    return False
