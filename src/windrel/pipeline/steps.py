"""Run a step on the sites of a batch, from its rule's inputs to its rule's outputs.

A step is a plain function. Its arguments are the rule's inputs and settings, by name, so one that
the rule does not declare is an error. It may also take the site's `name`, and `say` to report its
progress. It returns what it has made, by the names of the rule's outputs.
"""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from inspect import signature
from typing import Any, get_args

import pandas as pd

from windrel.pipeline.job import Job
from windrel.analyses.declaration import Analysis, Outputs
from windrel.core.errors import (
    FailureWarning,
    GraveWarning,
    InputError,
    NoModelError,
    SetAsideWarning,
    collected_warnings,
    listing,
)
from windrel.core.names import ALL_SITES
from windrel.core.parquet import TableWriter, as_table, schema_of
from windrel.core.storage import atomic
from windrel.core.tables import NOTES, NOTES_STEP
from windrel.pipeline.logs import NOTE, Say, marked, now_and_then
from windrel.pipeline.work_files import SAVED_MODELS, ArchiveWriter, EveryBatch, opened

Step = Callable[..., Outputs]
_MOST_SAID = 6  # The terminal shows this many of a job's grave notes. Its log has them all.


def for_each_site(step: Step, analysis: Analysis, job: Job) -> None:
    """Run a step on each site of a batch.

    A site that lacks an input is passed over, since an earlier step's note says why.

    The step gets None instead if its argument's type allows that.
    """
    settings = job.settings(step)
    # An input is empty if the study does not run the rule that makes it.
    inputs = {key: path for key, path in job.input.items() if key != "settings"}
    files = {key: opened(path) if path else {} for key, path in inputs.items()}
    signature(step).bind(**files, **settings, **_offered(step, "", job.say))
    required = [file for key, file in files.items() if not _may_be_none(step, key)]
    names = [name for name in required[0] if all(name in file for file in required)]

    def arguments(name: str) -> dict[str, Any]:
        return {key: file.get(name) for key, file in files.items()} | settings

    run_on_sites(step, names, arguments, analysis, job)


def across_sites(step: Step, analysis: Analysis, job: Job) -> None:
    """Run a step once. Each input has a file for each batch, and comes as a mapping by site."""
    settings = job.settings(step)
    batch_of_site = settings.pop("batch_of_site")
    files = {
        key: EveryBatch(list(paths), batch_of_site)
        for key, paths in job.input.items()
        if key != "settings"
    }
    run_on_sites(step, [ALL_SITES], lambda _: files | settings, analysis, job)


def run_on_sites(
    step: Step,
    names: list[str],
    arguments: Callable[[str], dict[str, Any]],
    analysis: Analysis,
    job: Job,
) -> None:
    say = now_and_then(job.say)
    grave: dict[str, list[str]] = {}
    with _writing(analysis, job.output) as write:
        for done, name in enumerate(names):
            say(f"{step.__name__}: {done:,} of {len(names):,} sites are done.")
            made = _with_notes(step, arguments(name) | _offered(step, name, say))
            write(name, made)
            job.log(f"{name}: made {listing(key for key in made if key != 'notes') or 'nothing'}.")
            for note in made["notes"].itertuples() if "notes" in made else ():
                job.log(f"{name}, {note.level}: {note.message}")
                if note.grave:
                    grave.setdefault(note.message, []).append(name)
    for message, sites in list(grave.items())[:_MOST_SAID]:
        sys.stderr.write(marked(f"{NOTE}{job.study}, {listing(sites, 4)}: ", message))


def _offered(step: Step, name: str, say: Say) -> dict[str, Any]:
    offered = {"name": name, "say": say}
    return {key: value for key, value in offered.items() if key in signature(step).parameters}


def _may_be_none(step: Step, key: str) -> bool:
    return type(None) in get_args(signature(step).parameters[key].annotation)


def _with_notes(step: Step, arguments: Mapping[str, Any]) -> Outputs:
    """Turn one site's warnings and bad data into notes, so that the other sites go on."""
    made: Outputs = {}
    ending = []
    with (
        collected_warnings() as warnings,
        collected_warnings(GraveWarning) as grave,
        collected_warnings(SetAsideWarning) as set_aside,
        collected_warnings(FailureWarning) as failures,
    ):
        try:
            made = step(**arguments)
        except NoModelError as error:
            ending = [("declined", str(error))]
        except InputError as error:
            ending = [("failed", str(error))]
    notes = [("declined", text) for text in set_aside]
    notes += [("warning", text) for text in grave + warnings]
    notes += [("failed", text) for text in failures]
    notes += ending
    if notes:
        table = pd.DataFrame(notes, columns=["level", "message"])
        table["grave"] = (table.level != "warning") | table.message.isin(grave)
        return made | {"notes": table}
    return made


@contextmanager
def _writing(analysis: Analysis, outputs: Any) -> Iterator[Callable[[str, Outputs], None]]:
    """Yield a function that adds a site's results to the outputs, which appear whole at the end."""
    specs = analysis.tables | {"notes": NOTES}
    step = NOTES_STEP.get(analysis.name, analysis.name)
    tables = {}
    archives = {}
    with ExitStack() as stack:
        for key, output in outputs.items():
            path = stack.enter_context(atomic(output))
            if key in specs:
                tables[key] = stack.enter_context(closing(TableWriter(path, schema_of(specs[key]))))
            else:
                archives[key] = stack.enter_context(closing(ArchiveWriter(path)))

        def write(site: str, made: Outputs) -> None:
            for key, value in made.items():
                if key in specs:
                    tables[key].add(as_table(tables[key].schema, value, site=site, step=step))
                elif key == SAVED_MODELS:
                    archives[key].add_models(site, value)
                else:
                    archives[key].add(site, value)

        yield write
