"""How restless the wind is, in plain words."""

from collections.abc import Iterator

from windrel.core.names import HOURS_PER_YEAR, TEN_MINUTES_H
from windrel.core.study_tables import StudyTables
from windrel.core.wording import shown, step_in_words

_ALIKE = 0.02  # the two counts treat short gaps differently


def findings(results: StudyTables, site: str) -> Iterator[str]:
    rows = results.of("long_run", [site]).set_index("indicator")
    yield from results.of("notes", [site]).query("level == 'declined' and step == 'markov'").message
    if rows.empty:
        return
    step = step_in_words(results.step_h[site])
    moves = rows.balanced["tmr"] * 24
    yield (
        f"The wind moves from one class of speed to another {shown(moves, '.1f')} times a day, on "
        f"the record's {step} values."
    )
    if "stops" not in results:
        return
    best = results.of("stop_bases", [site]).query("best").merge(results.of("stops", [site]))
    best = best.query("cause == 'any' and min_duration_h == 0 and basis != 'record'")
    if best.empty:
        return
    crossings = rows.balanced["rocof"] * HOURS_PER_YEAR
    is_same = results.step_h[site] <= TEN_MINUTES_H and best.basis.item() != "turbine"
    is_same = is_same and abs(best.per_year.item() - crossings) <= _ALIKE * crossings
    which = "These are also the turbine's stops on the first screen."
    if not is_same:
        which = (
            "They are not the turbine's stops on the first screen, which draw on its power or on "
            "10-minute wind."
        )
    yield (
        f"Those values leave the working range {crossings:,.0f} times a year, and lie within it "
        f"{rows.balanced['availability']:.1%} of the time. The papers' rates below are "
        f"those of the {step} model, which describes these crossings. {which}"
    )
