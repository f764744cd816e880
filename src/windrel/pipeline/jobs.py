"""The jobs of a study, and the order in which they need each other."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from windrel.analyses import STEPS, tables_of, upstream
from windrel.analyses.common.declaration import Step
from windrel.core.names import ALL_SITES
from windrel.core.storage import digest
from windrel.pipeline.freshness import Stamp, code_hash, plain
from windrel.pipeline.leftovers import leftovers
from windrel.pipeline.plan import Plan
from windrel.pipeline.tasks import SAVED_MODELS, Analysing, Contents, Downloading, Joining
from windrel.report.tasks import Presenting


class Job:
    """One run of a rule on a batch, on an analysis or on the whole study: its `scope`."""

    def __init__(
        self,
        root: Path,
        rule: str,
        scope: str,
        task: Any,
        needs: Sequence["Job"],
        key: str,
        products: Sequence[str] = (),
    ) -> None:
        self.task, self.needs = task, needs
        folder = (
            root
            / "work"
            / (f"{ALL_SITES}/draw_{scope}" if rule == "draw_figures" else f"{scope}/{rule}")
        )
        self.stamp: Stamp = Stamp(
            root, folder, key, [job.stamp.folder for job in needs], list(products)
        )
        self.identity: str = digest(key, [job.identity for job in needs])

    @property
    def fresh(self) -> bool:
        untidy = isinstance(self.task, Contents) and leftovers(self.task)
        return not untidy and self.stamp.vouches_for(self.identity)


class Jobs(dict[tuple[str, str], Job]):
    """Every job of a study, by rule and scope."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.steps = plan, [step for each in plan.analyses for step in each.steps]
        batch_of = {site.name: batch for batch, sites in plan.batches.items() for site in sites}
        self.sites = {site.name: batch_of[site.name] for site in plan.study.sites}
        self._download()
        for step in self.steps:
            self._analyse(step)
        self._present(
            {
                each.name: self._join(each.name, tables_of(each))
                for each in plan.analyses
                if tables_of(each)
            }
            | {"notes": self._join("notes", ["notes"])}
        )

    def _add(
        self,
        rule: str,
        scope: str,
        task: Any,
        needs: Sequence[Job],
        *seen: Any,
        products: Sequence[str] = (),
    ) -> Job:
        """`seen` is all that the results depend on, apart from the code and the jobs before."""
        key = digest(code_hash(isinstance(task, Presenting)), plain(seen))
        self[rule, scope] = Job(self.plan.folder, rule, scope, task, needs, key, products)
        return self[rule, scope]

    def _of(self, step: str, batches: Iterable[str]) -> list[Job]:
        return [
            self[step, scope] for scope in ([ALL_SITES] if STEPS[step].across_sites else batches)
        ]

    def _download(self) -> None:
        origins = {batch: self.plan.downloads(batch) for batch in self.plan.batches}
        cells = [origin.cell for own in origins.values() for origin in own]
        for batch in filter(origins.__getitem__, origins):
            task = Downloading(origins[batch], cells)
            self["download_sites", batch] = Job(
                self.plan.folder, "download_sites", batch, task, [], task.key()
            )

    def _analyse(self, step: Step) -> None:
        plan, settings = self.plan, self.plan.settings(step)
        for scope in [ALL_SITES] if step.across_sites else plan.batches:
            sites = self.sites if step.across_sites else dict.fromkeys(plan.entries[scope], scope)
            needs = [
                job for name in step.needs for job in self._of(name, dict.fromkeys(sites.values()))
            ]
            entries = {} if step.needs else plan.entries[scope]
            needs += [self["download_sites", scope]] if entries and plan.downloads(scope) else []
            task = Analysing(step.name, settings, plan.folder / "work", sites, entries)
            self._add(
                step.name,
                scope,
                task,
                needs,
                settings,
                list(sites),
                [each.key() for each in entries.values()],
            )

    def _join(self, name: str, tables: list[str]) -> Job:
        makers = {
            table: [step.name for step in self.steps if table in step.tables][-1:]
            or [step.name for step in self.steps]
            for table in tables
        }
        steps = list(dict.fromkeys(step for own in makers.values() for step in own))
        needs = [
            job
            for step in dict.fromkeys(["compute_speeds", *steps])
            for job in self._of(step, self.plan.batches)
        ]
        task = Joining(self.plan.folder, makers, self.sites, self.plan.made_with(steps))
        products = [f"tables/{table}.parquet" for table in tables] + [SAVED_MODELS] * (
            "models" in tables
        )
        return self._add(
            f"join_{name}",
            ALL_SITES,
            task,
            needs,
            list(self.sites),
            task.settings,
            products=products,
        )

    def _present(self, joins: dict[str, Job]) -> None:
        plan, study = self.plan, self.plan.study
        resolved, endings = plan.resolved(), ("png",) if study.plots is None else ("png", "pdf")
        made = [
            self._add(
                "write_settings", ALL_SITES, resolved, [], resolved, products=["settings.yaml"]
            )
        ]

        def add(rule: str, scope: str, needs: Sequence[Job], task: Presenting) -> None:
            files = ["report.html"] if rule == "write_report" else task.files()
            made.append(
                self._add(
                    rule, scope, task, needs, replace(task, folder=Path(plan.name)), products=files
                )
            )

        for analysis in plan.analyses:
            if plots := [plot for plot in plan.plots if plot.kind in analysis.figures]:
                steps = upstream(step.name for step in analysis.steps)
                behind = [each for each in plan.analyses if each.steps[0] in steps]
                task = Presenting(
                    plan.folder, plan.tables(behind), plots, study.first_state, endings=endings
                )
                add(
                    "draw_figures",
                    analysis.name,
                    [joins[each.name] for each in behind if each.name in joins],
                    task,
                )
        extracts = Presenting(
            plan.folder, plan.tables(), extracts=[*study.extracts], paper=study.paper
        )
        if extracts.files():
            add("extract_tables", ALL_SITES, [*joins.values()], extracts)
        if study.figures:
            tables = plan.tables() + [Path(file).stem for file in extracts.files()[::2]]
            add(
                "write_report",
                ALL_SITES,
                [*joins.values(), *made],
                Presenting(plan.folder, tables, plan.plots, study.first_state),
            )
        work = [job.stamp.folder.relative_to(plan.folder).as_posix() for job in self.values()]
        files = plan.products() + [file for job in made for file in job.stamp.products]
        contents = Contents(
            plan.folder,
            files,
            [*work, f"work/{ALL_SITES}/check_results"],
            "models" in plan.tables(),
        )
        self._add("check_results", ALL_SITES, contents, [*joins.values(), *made])
