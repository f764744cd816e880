"""Run one step of an analysis, and write its part of each table."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import pandas as pd

from windrel.analyses import HOME, STEPS, upstream
from windrel.analyses.common.site import Batch, Site, Skip, model_file
from windrel.core.errors import InputError, NoModelError, SetAsideWarning, collected_warnings
from windrel.core.names import ALL_SITES, EVERY_SITE
from windrel.core.parquet import TableWriter, as_table, schema_of
from windrel.core.series_store import SeriesWriter
from windrel.core.tables import NOTES
from windrel.pipeline.batches import record_batch
from windrel.pipeline.leftovers import job_files
from windrel.pipeline.running import Say, now_and_then
from windrel.pipeline.tasks import Analysing


def analyse(task: Analysing, folder: Path, say: Say) -> None:
    step, say = STEPS[task.step], now_and_then(say)
    function, earlier = HOME[step.name].function("compute", step.name), upstream(step.needs)
    batch = lru_cache(2)(lambda name: Batch(task.work / name, [each.name for each in earlier]))
    for old in job_files(folder):
        old.unlink()
    folder.mkdir(parents=True, exist_ok=True)
    tables = {
        name: TableWriter(folder / f"{name}.parquet", schema_of(spec))
        for name, spec in (step.tables | {"notes": NOTES}).items()
    }
    stores = {name: SeriesWriter(folder / f"{name}.parquet") for name in step.series}

    def sites() -> Iterator[Site]:
        for number, (name, member) in enumerate(task.sites.items()):
            say(f"{step.name}: {number:,} of {len(task.sites):,} sites are done.")
            yield Site(name, batch(member), say, task.entries.get(name))

    for site in [Site(EVERY_SITE, batch(ALL_SITES), say)] if step.across_sites else sites():
        with _noting(site):
            function(site, task.settings, *[sites] * step.across_sites)
        for name, columns in site.tables.items():
            constants = {"site": site.name, "step": HOME[step.name].name}
            tables[name].add(as_table(tables[name].schema, columns, **constants))
        for name, values in site.kept.items():
            stores[name].add(site.name, values)
        for name, model in site.models.items():
            model.save(folder / model_file(site.name, name))
    for writer in (tables | stores).values():
        writer.close()
    if task.entries:
        record_batch(folder.parent, list(task.sites))


@contextmanager
def _noting(site: Site) -> Iterator[None]:
    """Turn one site's warnings and bad data into notes, so that the other sites go on."""
    notes = []
    with collected_warnings() as warnings, collected_warnings(SetAsideWarning) as set_aside:
        try:
            yield
        except Skip:
            pass
        except NoModelError as error:
            notes.append(("declined", str(error)))
        except InputError as error:
            notes.append(("failed", str(error)))
    notes[:0] = [("warning", text) for text in warnings]
    notes[:0] = [("declined", text) for text in set_aside]
    if notes:
        site.tables["notes"] = pd.DataFrame(notes, columns=["level", "message"])
