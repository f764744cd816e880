"""Run a step of an analysis on the sites of a batch, from a rule's inputs to its outputs.

A step is a function of a Site and of the settings that its rule names. The names of the rule's
outputs say what it writes: tables of the analysis, `notes`, `saved_models`, or else series.
"""

import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.analyses.declaration import Analysis
from windrel.analyses.site import Batch, Site, Skip
from windrel.core.errors import InputError, NoModelError, SetAsideWarning, collected_warnings
from windrel.core.names import EVERY_SITE
from windrel.core.parquet import TableWriter, as_table, schema_of
from windrel.core.series_store import SeriesWriter
from windrel.core.storage import atomic, model_file
from windrel.core.tables import NOTES
from windrel.pipeline.logs import Say, now_and_then
from windrel.pipeline.settings_files import read_settings

Step = Callable[..., None]


def for_each_site(
    step: Step, analysis: Analysis, inputs: Any, outputs: Any, say: Say, **more: Any
) -> None:
    """`more` are further arguments of the step."""
    settings = read_settings(inputs["settings"], step) | more
    batch = Batch(dict(inputs.items()))
    # The first step is told its sites. The later ones take those that it could read.
    names = list(settings["entries"]) if "entries" in settings else batch.site_names()
    say = now_and_then(say)
    with _writing(analysis, outputs) as write:
        for done, name in enumerate(names):
            say(f"{step.__name__}: {done:,} of {len(names):,} sites are done.")
            site = Site(name, batch, say)
            with _noting(site):
                step(site, **settings)
            write(site)


def across_sites(step: Step, analysis: Analysis, inputs: Any, outputs: Any, say: Say) -> None:
    """Run a step once, on every site. Each of the rule's inputs has one file for each batch.

    The step's first argument holds its results. The second yields the sites when it is called.
    """
    settings = read_settings(inputs["settings"], step)
    batch_of_site = settings.pop("batch_of_site")
    files = {name: paths for name, paths in inputs.items() if name != "settings" and paths}
    say = now_and_then(say)

    @lru_cache(2)  # so that memory does not grow with the number of batches
    def batch(number: int) -> Batch:
        return Batch({name: paths[number] for name, paths in files.items()})

    def every_site() -> Iterator[Site]:
        for done, (name, number) in enumerate(batch_of_site.items()):
            say(f"{step.__name__}: {done:,} of {len(batch_of_site):,} sites are done.")
            yield Site(name, batch(number), say)

    together = Site(EVERY_SITE, Batch({}), say)
    with _writing(analysis, outputs) as write:
        with _noting(together):
            step(together, every_site, **settings)
        write(together)


@contextmanager
def _noting(site: Site) -> Iterator[None]:
    """Turn one site's warnings and bad data into notes, so that the other sites go on."""
    ending = []
    with collected_warnings() as warnings, collected_warnings(SetAsideWarning) as set_aside:
        try:
            yield
        except Skip:
            pass
        except NoModelError as error:
            ending = [("declined", str(error))]
        except InputError as error:
            ending = [("failed", str(error))]
    notes = [("declined", text) for text in set_aside]
    notes += [("warning", text) for text in warnings]
    notes += ending
    if notes:
        site.tables["notes"] = pd.DataFrame(notes, columns=["level", "message"])


@contextmanager
def _writing(analysis: Analysis, outputs: Any) -> Iterator[Callable[[Site], None]]:
    """Yield a function that adds a site's results to the outputs, which appear whole at the end."""
    specs = analysis.tables | {"notes": NOTES}
    tables = {}
    series = {}
    archive = None
    with ExitStack() as stack:
        for name, output in outputs.items():
            path = stack.enter_context(atomic(output))
            if name in specs:
                tables[name] = stack.enter_context(
                    closing(TableWriter(path, schema_of(specs[name])))
                )
            elif name == "saved_models":
                archive = stack.enter_context(zipfile.ZipFile(path, "w"))
            else:
                series[name] = stack.enter_context(closing(SeriesWriter(path)))

        def write(site: Site) -> None:
            for name, columns in site.tables.items():
                rows = as_table(tables[name].schema, columns, site=site.name, step=analysis.name)
                tables[name].add(rows)
            for name, values in site.kept.items():
                series[name].add(site.name, values)
            if archive is not None:
                _add_models(archive, site.name, site.models.items())

        yield write


def _add_models(archive: zipfile.ZipFile, site: str, models: Iterable[tuple[str, Any]]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, model in models:
            path = Path(folder, model_file(site, name))
            model.save(path)
            archive.write(path, path.name)
