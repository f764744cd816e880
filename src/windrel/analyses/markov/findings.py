"""How restless the wind is, in plain words."""

from collections.abc import Iterator

from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown, step_in_words


def findings(results: Results, site: str) -> Iterator[str]:
    rows = results.of("long_run", [site]).set_index("indicator")
    yield from results.of("notes", [site]).query("level == 'declined' and step == 'markov'").message
    if rows.empty:
        return
    moves = rows.balanced["tmr"] * 24
    yield (
        f"The wind moves from one class of speed to another {shown(moves, '.1f')} times a day, on "
        f"the record's {step_in_words(results.step_h[site])} values."
    )
