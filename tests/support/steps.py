"""Run a study's steps in this process and in memory, many times faster than the workflow does.

A step's arguments are named after earlier outputs and after settings, so no rule is needed to wire
them. test_steps.py checks that the tables are those of the workflow.
"""

import json
import re
from inspect import signature

import pyarrow as pa

from support.data import ROOT
from windrel.analyses.registry import TABLES
from windrel.core.errors import collected_warnings
from windrel.core.marks import write_marked_yaml
from windrel.core.names import ALL_SITES
from windrel.core.parquet import as_table, described, schema_of, write_table
from windrel.core.storage import published_model
from windrel.core.study_tables import StudyTables
from windrel.core.tables import NOTES_STEP
from windrel.pipeline import joining, reading, steps
from windrel.pipeline.job_settings import JobSettings
from windrel.pipeline.plan import Plan
from windrel.pipeline.splitting import split_farms
from windrel.site.neighbours import neighbours_of
from windrel.study.gallery import figure_files, picture_file
from windrel.study.loading import load_config
from windrel.study.yaml_text import dump_yaml

RULES = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
KEYS = {
    rule: re.findall(r'"(\w+)"', keys)
    for rule, keys in re.findall(r'settings_of\(\s*"(\w+)[^"]*"([^)]*)\)', RULES)
}
OF_EVERY_SITE = {"sites": "site", "records": "record", "statuses": "status", "chains": "chain"}


class InMemory:
    def __init__(self, path, without=()):
        config = {"results": str(path.parent / "results"), "cache": str(path.parent / "cache")}
        with collected_warnings():
            self.plan = plan = Plan(path, load_config(config))
        self.folder = plan.folder
        self.settings = JobSettings(plan, KEYS, plan.folder)
        self.made = {site.name: {} for site in plan.study.sites} | {ALL_SITES: {}}
        self.notes = {name: {} for name in self.made}
        self.schemas = {}
        for analysis in plan.analyses:
            self.schemas |= {name: schema_of(spec) for name, spec in analysis.tables.items()}
            for rule in analysis.steps:
                if rule == "clean_site":
                    self._clean(analysis)
                elif rule not in without:
                    self._step(analysis, rule)
        self._write_tables()

    def _clean(self, analysis):
        plan = self.plan
        split = {batch: str(self.folder / file) for batch, file in plan.split_rows().items()}
        with collected_warnings():
            split_farms(list(split.values()), list(plan.turbines.values()))
        for batch, entries in plan.entries.items():
            given = {key: self.settings._value(key, batch) for key in KEYS["clean_site"]}
            given |= {"refused": {}, "split_rows": split.get(batch)}
            for name in entries:
                self._run(analysis, reading.clean_site, name, given)
        for farm in plan.turbines_of_farms():
            for name, neighbours in neighbours_of(self._of_every_site("site"), farm):
                self.made[name]["neighbours"] = neighbours

    def _of_every_site(self, key):
        return {name: made[key] for name, made in self.made.items() if key in made}

    def _step(self, analysis, rule):
        step = analysis.function("compute", rule)
        given = {key: self.settings._value(key) for key in KEYS[rule] if key != "batch_of_site"}
        inputs = set(signature(step).parameters) - set(given) - {"name", "say"}
        if "batch_of_site" in KEYS[rule]:
            given |= {key: self._of_every_site(OF_EVERY_SITE[key]) for key in inputs}
            self._run(analysis, step, ALL_SITES, given)
            return
        for name in list(self.made)[:-1]:
            found = {key: self._input(name, key) for key in inputs}
            if all(steps._may_be_none(step, key) for key in found if found[key] is None):
                self._run(analysis, step, name, given | found)

    def _input(self, name, key):
        value = self.made[name].get(key)
        if isinstance(value, pa.Table):
            return value.drop_columns("site").to_pandas() if len(value) else None
        return value

    def _run(self, analysis, step, name, arguments):
        made = steps._with_notes(step, arguments | steps._offered(step, name, lambda _: None))
        labels = {"site": name, "step": NOTES_STEP.get(analysis.name, analysis.name)}
        for key, value in made.items():
            if key == "notes":
                for note in value.to_dict("records"):
                    self.notes[name].setdefault(note["message"], note | labels)
            elif key in analysis.tables:
                self.made[name][key] = as_table(self.schemas[key], value, **labels)
            elif key == "saved_models":
                self._save(name, value)
            else:
                self.made[name][key] = value

    def _save(self, name, models):
        files = {kind: self.folder / published_model(name, kind) for kind in models}
        for kind, model in models.items():
            files[kind].parent.mkdir(parents=True, exist_ok=True)
            model.save(files[kind])
        self.made[name].setdefault("saved_models", files)

    def _write_tables(self):
        facts = self._of_every_site("provenance").values()
        provenance = joining._provenance(row for part in facts for row in part.to_pylist())
        metadata = described(self.settings._value("made_with"), provenance)
        tables = self.folder / "tables"
        for name, schema in self.schemas.items():
            parts = [part.cast(schema) for part in self._of_every_site(name).values()]
            write_table(tables / f"{name}.parquet", schema, parts, metadata)
        schema = schema_of(TABLES["notes"])
        notes = [note for own in self.notes.values() for note in own.values()]
        write_table(
            tables / "notes.parquet", schema, [pa.Table.from_pylist(notes, schema)], metadata
        )
        study = json.loads(json.dumps(self.plan.resolved, default=str))
        write_marked_yaml(self.folder / "settings.yaml", dump_yaml(study))

    def present(self):
        """Write the extracts, the figures and the page."""
        from windrel.report.drawing import draw_figures
        from windrel.report.extracts import write_extracts
        from windrel.report.methods import write_methods
        from windrel.report.page import write_report

        plan, folder = self.plan, self.folder
        study = plan.study
        notes = [note for own in self.notes.values() for note in own.values()]
        for group in plan.extract_groups.values():
            names = [
                f"{e.name}.{kind}" for e in group.choices for kind in ("parquet", "csv", "tex")
            ]
            paths = [folder / "tables" / name for name in names]
            read = StudyTables(folder / "tables", group.tables)
            write_extracts(read, notes, paths, group.choices, study.paper, study.first_state)
        for group in plan.figure_groups.values():
            paths = [folder / file for plot in group.choices for file in figure_files(plot)]
            read = StudyTables(folder / "tables", group.tables)
            draw_figures(read, paths, group.choices, study.look())
        ran = [analysis.name for analysis in plan.analyses]
        write_methods(self.tables(), folder / "methods.md", ran)
        if study.figures:
            pictures = [folder / picture_file(plot) for plot in plan.plots]
            page = folder / "report.html"
            write_report(self.tables(), pictures, folder / "settings.yaml", page, plan.plots, ran)

    def tables(self):
        return StudyTables(self.folder / "tables", self.plan.study.tables() + self.plan.extracts())
