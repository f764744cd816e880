"""The model's long-run rates beside the record's own, in plain words."""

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
    counted, modelled = (
        f"{shown(each['tmr'], '#.3g')} per hour (TMR), of which {shown(each['rocof'], '#.3g')} are "
        "stops (ROCOF)"
        for each in (rows.observed, rows.value)
    )
    yield f"In the record's {step} values, the changes of state are {counted}."
    if rows.value["tmr"] > (1 + _ALIKE) * rows.observed["tmr"]:
        yield (
            f"In the model they are {modelled}. It lies above the count because it runs in "
            "continuous time, and so adds the changes that it infers between two values."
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
    which = "These are also the turbine's stops above."
    if not is_same:
        which = (
            "They are not the turbine's stops above, which draw on its power or on 10-minute wind."
        )
    yield f"A stop here is a move of the {step} values out of the working range. {which}"
