"""The steps that analyse each site of a batch. Each imports only the science that it runs."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from windrel.analyses import markov
from windrel.errors import NoModelError, collected_warnings
from windrel.names import LONG_RUN
from windrel.pipeline.job import Say, now_and_then
from windrel.pipeline.parts import Parts, whole_folder
from windrel.pipeline.records import stored_series
from windrel.states import StateSpace
from windrel.storage import digest, slug
from windrel.tables.catalogue import tables_of

if TYPE_CHECKING:
    from windrel.models.semi_markov import SemiMarkovModel

WINDOW_MODEL = "windows"  # the seasonal model with the planning limits among its edges


def model_file(folder: Path, site: str, model: str) -> Path:
    return folder / f"{slug(site)}.{model}.json"


@dataclass
class Task:
    """One site in one step. Whatever is in `tables` is kept, even if the step then gives up."""

    name: str
    speed: pd.Series
    space: StateSpace
    settings: dict[str, Any]
    folder: Path
    models: Path | None
    say: Say
    tables: dict[str, Any] = field(default_factory=dict)

    def seed(self, *purpose: str) -> int:
        """From the study's seed and the site's name, so that batches and cores do not matter."""
        return int(digest(self.settings["seed"], self.name, purpose)[:15], 16)

    def model(self, name: str) -> "SemiMarkovModel":
        from windrel.models.semi_markov import SemiMarkovModel

        assert self.models is not None
        return SemiMarkovModel.load(model_file(self.models, self.name, name))

    @property
    def chain(self) -> markov.Chain:
        return markov.Chain(self.speed, self.space)

    @property
    def times(self) -> Any:
        return markov.time_grid(self.settings["horizon_h"], self.settings["step_h"])


def _markov(task: Task) -> None:
    chain = task.chain
    task.tables |= markov.record_tables(chain)
    markov.add_model(task.tables, chain, task.settings["generator"], task.times)


def _uncertainty(task: Task) -> None:
    from windrel.analyses.uncertainty import bootstrap

    try:
        with collected_warnings():  # the `markov` step has said all this
            _markov(task)
    except NoModelError:
        return
    finally:
        every, task.tables = task.tables, {name: task.tables[name] for name in tables_of("curves")}
    method = every["generators"]["method"][every["generators"]["used"].index(True)]
    resampled = bootstrap(task.chain, method, task.seed("uncertainty"))
    bounds = resampled.long_run()
    for side, bound in enumerate(("lower", "upper")):
        task.tables["long_run"][bound] = [bounds[name][side] for name in LONG_RUN]
    for name, (lower, upper) in resampled.curves(task.times).items():
        task.tables["indicators"] |= {
            f"{name}_lower": lower.ravel(),
            f"{name}_upper": upper.ravel(),
        }


def _diagnostics(task: Task) -> None:
    from windrel.analyses.diagnostics import breakdown, markov_check

    task.tables["breakdown"] = breakdown(task.chain)
    task.tables |= markov_check(task.chain, task.seed("diagnostics"))


def _fit(task: Task) -> None:
    from windrel.models.semi_markov import SemiMarkovModel

    assert task.models is not None
    rows = []
    for name in task.settings["fitted"]:
        model = SemiMarkovModel.fit(task.speed, task.space, name, task.settings["memory"])
        path = model_file(task.models, task.name, name)
        model.save(path)
        row = {
            key: getattr(model, key)
            for key in ("model", "memory", "log_likelihood", "fallback_share")
        }
        rows.append(row | {"file": f"models/{task.folder.parent.name}/{path.name}"})
    task.tables["models"] = pd.DataFrame(rows)


def _validation(task: Task) -> None:
    from windrel.analyses.validation import Validation
    from windrel.models.semi_markov import SemiMarkovModel

    settings, parts = task.settings, []
    models = {name: task.model(name) for name in settings["models"]}
    indexed = models.get("indexed") or SemiMarkovModel.fit(
        task.speed, task.space, "indexed", settings["memory"]
    )
    validation = Validation(task.speed, task.space, settings["horizon"], indexed.memory or 0)
    total = settings["trajectories"]
    for name, model in models.items():

        def progress(done: int, name: str = name) -> None:
            task.say(f"{task.name}: {done:,} of {total:,} trajectories of the {name} model.")

        parts.append(validation.tables(model, total, task.seed("validation", name), progress))
    task.tables |= {table: pd.concat([part[table] for part in parts]) for table in parts[0]}


def _skill(task: Task) -> None:
    from windrel.analyses.skill import skill_tables

    names, memory = task.settings["models"], task.settings["memory"]
    task.tables |= skill_tables(task.speed, task.space, names, memory, task.seed("skill"))


def _planning(task: Task) -> None:
    from windrel.analyses.lulls import lull_table
    from windrel.analyses.outlook import HOURS, outlook_table, usual_job
    from windrel.analyses.synthetic import fidelity_table
    from windrel.analyses.windows import window_table, with_limits
    from windrel.models.semi_markov import SemiMarkovModel

    limits, durations = task.settings["limits"], task.settings["durations_h"]
    seed, refined = task.seed("planning"), with_limits(task.space, limits)
    seasonal = finer = task.model("seasonal")
    task.tables["lulls"] = pd.concat(
        lull_table(task.speed, task.space, task.model(name), seed)
        for name in task.settings["models"]
    )
    task.tables["synthetic"] = fidelity_table(task.speed, seasonal, seed)
    if len(refined) > len(task.space):
        with collected_warnings():  # they would number the states in another way
            finer = SemiMarkovModel.fit(task.speed, refined, "seasonal")
    finer.save(model_file(task.folder, task.name, WINDOW_MODEL))
    task.tables["windows"] = window_table(task.speed, finer, limits, durations, seed)
    job = usual_job(limits, durations, seasonal.step_h)
    with collected_warnings():  # they are about `windrel outlook`'s recent observations
        table = outlook_table(
            task.speed, task.speed, (seasonal, finer), HOURS, job, task.settings["seed"]
        )
    task.tables["outlook"] = table.assign(time=table.time.dt.tz_localize(None))


def _energy(task: Task) -> None:
    from windrel.analyses.energy import energy_tables
    from windrel.sources.power_curves import Curve

    names = task.settings["models"] if _has_models(task) else []
    curve, models = Curve(**task.settings["curve"]), map(task.model, names)
    task.tables |= energy_tables(task.speed, task.space, curve, models, task.seed("energy"))


def _has_models(task: Task) -> bool:
    return task.models is not None and any(task.models.glob(f"{slug(task.name)}.*.json"))


_STEPS: dict[str, Callable[[Task], None]] = {
    "markov": _markov,
    "uncertainty": _uncertainty,
    "diagnostics": _diagnostics,
    "fit": _fit,
    "validation": _validation,
    "skill": _skill,
    "planning": _planning,
    "energy": _energy,
}


def analyse_batch(
    step: str, settings: dict[str, Any], series: Path, models: Path | None, output: Path, say: Say
) -> None:
    """Run one step on every site of a batch. `fit` writes `models`; later steps read it."""
    space, say = StateSpace(**settings["space"]), now_and_then(say)
    tables = tables_of(step) + (tables_of("curves") if step in ("markov", "uncertainty") else [])
    with ExitStack() as stack:
        folder = stack.enter_context(whole_folder(output))
        if step == "fit" and models:
            models = stack.enter_context(whole_folder(models))
        parts = Parts(folder, step, tables)
        for number, (name, speed) in enumerate(stored_series(series)):
            say(f"{step}: {number} sites of a batch are done.")
            task = Task(name, speed, space, settings, folder, models, say)
            if step not in ("validation", "planning") or _has_models(task):
                with parts.noting(name):
                    _STEPS[step](task)
                parts.add(name, task.tables)
        parts.close()
