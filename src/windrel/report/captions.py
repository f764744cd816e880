"""An extract's caption: what it shows, the settings that decide it, and any grave note."""

from collections.abc import Callable
from typing import Any

from windrel.analyses.registry import EXTRACTS
from windrel.core.errors import joined_by_and, listing
from windrel.core.study_tables import StudyTables
from windrel.core.wording import states_in_words, step_in_words
from windrel.plotting.choices import Extract

_MOST_NOTES = 3
_STEPS_OF_THE_MODEL = ("markov", "uncertainty", "compare")


def caption_of(extract: Extract, results: StudyTables, notes: list[dict[str, Any]]) -> str:
    """`notes` are those of the steps behind the table. A caption of the user's keeps them too."""
    sentences = [extract.caption or EXTRACTS[extract.kind].extracts[extract.kind]]
    settings_in_words = _SETTINGS.get(extract.kind)
    if settings_in_words and not extract.caption:
        sentences.append(settings_in_words(results, extract))
    if settings_in_words is _of_markov_model:
        sentences += _grave(notes)
    return " ".join(sentences).replace("`", "")


def _of_states(results: StudyTables, _: Extract) -> str:
    states = states_in_words(results.about("sites")["settings"]["space"])
    steps = joined_by_and(dict.fromkeys(map(step_in_words, results.step_h.values())) or ["no"])
    return f"The records have {steps} values, in {states}."


def _of_markov_model(results: StudyTables, extract: Extract) -> str:
    used = results["generators"].query("used").method.unique()
    generator = f" The generator is {joined_by_and(used, 'or')}." if len(used) else ""
    return _of_states(results, extract) + generator


def _of_comparison(results: StudyTables, extract: Extract) -> str:
    conditioning = extract.conditioning or "entry"
    words = f"The conditioning is {conditioning.replace('_', '-')}."
    if conditioning == "indexed" or "indexed" in set(results["model_comparison"].model):
        words += f" The memory is {memory_in_words(results)}."
    return words


def memory_in_words(results: StudyTables) -> str:
    """The indexed model's m, and how it was chosen."""
    given = results.about("sites")["settings"]["memory"]
    if given != "auto":
        return f"m = {given}"
    chosen = results["models"].dropna(subset="memory").groupby("memory").site.agg(list)
    if chosen.empty:
        return "the m with the best held-out likelihood"
    if len(chosen) == 1:
        return f"m = {chosen.index[0]:.0f}, chosen by held-out likelihood"
    each = [f"m = {memory:.0f} at {listing(sites, 3)}" for memory, sites in chosen.items()]
    return f"{joined_by_and(each)}, chosen by held-out likelihood"


def _grave(notes: list[dict[str, Any]]) -> list[str]:
    sites_by_message: dict[str, list[str]] = {}
    for note in notes:
        if note["grave"] and note["step"] in _STEPS_OF_THE_MODEL:
            sites_by_message.setdefault(note["message"], []).append(note["site"])
    lines = [f"Note, {listing(sites, 4)}: {text}" for text, sites in sites_by_message.items()]
    if len(lines) > _MOST_NOTES:
        return [*lines[:_MOST_NOTES], f"There are {len(lines) - _MOST_NOTES:,} more such notes."]
    return lines


_SETTINGS: dict[str, Callable[[StudyTables, Extract], str]] = {
    "long_run": _of_markov_model,
    "mean_times": _of_markov_model,
    "differences": _of_markov_model,
    "generators": _of_states,
    "models": _of_comparison,
}
