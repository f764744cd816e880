"""What a run has to do. The Snakefile and the command line both ask here."""

import json
import uuid
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from windrel.errors import InputError, about
from windrel.pipeline.batches import make_batches, recorded_batches
from windrel.pipeline.gallery import plots_of
from windrel.sources import power_curves
from windrel.sources.nasa import login
from windrel.sources.nasa.cache import Cache
from windrel.sources.nasa.grid import Cell
from windrel.sources.nasa.products import Span, download_span
from windrel.storage import digest, slug, write_text
from windrel.study.loading import (
    Config,
    absolute,
    load_config,
    load_study,
    shipped_studies,
    study_path,
)
from windrel.study.outputs import STEP_OF_KIND, Plot
from windrel.tables.catalogue import tables_of

Settings = dict[str, Any]


class Plan:
    """One study: its settings, its batches of sites, and what each step may know."""

    def __init__(self, path: Path, config: Config) -> None:
        self.path, self.name = path, path.stem
        self.rule_name = slug(self.name).replace("-", "_")
        self.study = study = load_study(path, config.source, config.record)
        self.folder = Path(config.results).expanduser() / self.name
        self.steps = study.steps()
        self.cache = Cache(
            absolute(Path(config.cache).expanduser()), study.source, study.allow_geos_it
        )
        self.span: Span | None = None
        with about(path.name):
            if not all(site.file for site in study.sites):
                period = study.period
                self.span = download_span(study.source, period.start, period.end, date.today())
            self.curve = self._power_curve()
        self.batches = make_batches(study, recorded_batches(self.folder / "work"))
        self.plots = plots_of(study)

    def _power_curve(self) -> power_curves.Curve | None:
        turbine = self.study.turbine
        if not (curve := turbine.power_curve):
            return None
        if curve.rated_speed and curve.rated_power_kw:
            return power_curves.rated_curve(
                turbine.cut_in, curve.rated_speed, curve.rated_power_kw, turbine.cut_out
            )
        if curve.file:
            return power_curves.csv_curve(Path(curve.file))
        return power_curves.catalogue_curve(curve.name or "")

    def cells(self, batch: str) -> list[Cell]:
        """The cells of a batch's downloaded sites."""
        return [Cell.nearest(s.lat or 0, s.lon or 0) for s in self.batches[batch] if not s.file]

    def _missing(self, batch: str) -> list[tuple[Cell, list[Span]]]:
        holes = (
            (cell, self.cache.missing(cell, self.span)) for cell in self.cells(batch) if self.span
        )
        return [(cell, spans) for cell, spans in holes if spans]

    def check_credentials(self) -> None:
        if self.study.source == "merra2" and any(map(self._missing, self.batches)):
            login.strategy()

    @cached_property
    def download_tickets(self) -> dict[str, str]:
        """A batch's ticket changes only when it lacks something, which reruns its download.

        Worked out once, since Snakemake asks again after it has removed the receipt.
        """
        tickets: dict[str, Any] = {}
        for batch in self.batches:
            path, missing = self.folder / "work" / batch / "download.json", self._missing(batch)
            last = json.loads(path.read_bytes()) if path.exists() else {"ticket": "", "refused": {}}
            tickets[batch] = (
                digest(last, missing)[:16] if missing or last["refused"] else last["ticket"]
            )
        return tickets

    def reading(self, batch: str) -> Settings:
        """The sites of a batch, with each file's size and time in place of its content."""
        sites = self.batches[batch]
        stats = [Path(file).stat() for site in sites for file in site.file or ()]
        return self.settings("read", bool(self.cells(batch))) | {
            "sites": [site.model_dump(mode="json", exclude_none=True) for site in sites],
            "files": digest([(stat.st_size, stat.st_mtime_ns) for stat in stats]),
            "cache": str(self.cache.root) if self.cells(batch) else None,
        }

    def settings(self, step: str, downloads: bool = True) -> Settings:
        """Only the settings that a step uses, so that a change reruns only what it affects."""
        given, study = self._dumped, self.study
        if step == "read":
            turbine = given["turbine"] if study.turbine.hub_height else {}
            chosen = {key: given[key] for key in ("period", "max_speed", "resample")}
            chosen |= {key: turbine.get(key) for key in ("hub_height", "shear")}
            if self.span and downloads:
                chosen |= {key: given[key] for key in ("source", "allow_geos_it")}
                chosen["span"] = [day.isoformat() for day in self.span]
            return chosen
        models = given["semi_markov"]["models"]
        known = given | given["markov"] | given["semi_markov"] | given["planning"]
        known["fitted"] = list(dict.fromkeys([*models, *["seasonal"] * ("planning" in self.steps)]))
        known["curve"] = self.curve and self.curve._asdict()
        return {"space": self._space} | {key: known[key] for key in _USES[step].split()}

    def made_with(self, step: str) -> Settings:
        """Every setting behind a step's tables, for their metadata."""
        steps = {"curves": [self.source_of("curves")], "notes": self.steps}.get(step, [step])
        fitted = ["fit"] if step in ("validation", "planning", "energy") else []
        return {k: v for each in ("read", *fitted, *steps) for k, v in self.settings(each).items()}

    def source_of(self, step: str) -> str:
        """The curves come with bands from `uncertainty`, if that runs."""
        if step == "curves":
            return "uncertainty" if "uncertainty" in self.steps else "markov"
        return step

    def tables(self, step: str | None = None) -> list[str]:
        """The tables that drawing from one step needs, or else all of the study's."""
        steps = [*self.steps, "curves", "notes"] if step is None else _DRAWS_ON.get(step, [step])
        return list(dict.fromkeys(name for each in ("read", *steps) for name in tables_of(each)))

    def plots_by_step(self) -> dict[str, list[Plot]]:
        steps = [STEP_OF_KIND[plot.kind] for plot in self.plots]
        return {step: [p for p in self.plots if STEP_OF_KIND[p.kind] == step] for step in steps}

    def figure_files(self, plots: list[Plot]) -> list[str]:
        endings = ("png",) if self.study.plots is None else ("png", "pdf")
        return [f"figures/{plot.name}.{ending}" for plot in plots for ending in endings]

    def extract_files(self) -> list[str]:
        names = [spec.name for spec in self.study.extracts] + ["published"] * bool(self.study.paper)
        return [f"tables/{name}.{ending}" for name in names for ending in ("parquet", "csv")]

    def products(self) -> list[str]:
        """Everything that the study delivers, as paths within its folder."""
        files = [f"tables/{name}.parquet" for name in self.tables()]
        files += [*self.extract_files(), *self.figure_files(self.plots), "settings.yaml"]
        return files + ["report.html"] * self.study.figures

    def contents(self) -> Settings:
        """What belongs in the study's folder. The rest of an earlier run's work is outdated."""
        listed = {"products": self.products(), "batches": list(self.batches), "steps": self.steps}
        return {"folder": str(self.folder)} | listed

    def claim(self) -> None:
        """Note that this working folder's Snakemake records describe the results."""
        write_text(self.folder / "work" / "origin", self._origin())

    def made_elsewhere(self) -> bool:
        """Snakemake keeps its records where it runs; from elsewhere it cannot see a change."""
        origin = self.folder / "work" / "origin"
        return origin.exists() and origin.read_text("utf-8") != self._origin()

    def _origin(self) -> str:
        mark = Path(".snakemake", "windrel-id")
        if not mark.exists():
            write_text(mark, uuid.uuid4().hex)
        return f"{mark.read_text()} {self.folder}"

    def resolved(self) -> Settings:
        """A study file that spells out every setting."""
        sites = [site.model_dump(mode="json", exclude_none=True) for site in self.study.sites]
        resolved = {"sites": sites} | self._dumped
        if self.span and not any(site.file for site in self.study.sites):
            resolved["period"] = {key: str(day) for key, day in self.span._asdict().items()}
        return resolved

    @cached_property
    def _dumped(self) -> Settings:
        return self.study.model_dump(mode="json", exclude={"sites"})

    @cached_property
    def _space(self) -> Settings:
        return self.study.space().to_dict()


_USES = {
    "markov": "generator horizon_h step_h",
    "diagnostics": "seed",
    "uncertainty": "generator horizon_h step_h seed",
    "fit": "fitted memory",
    "validation": "models memory horizon trajectories seed",
    "skill": "models memory seed",
    "planning": "models limits durations_h seed",
    "energy": "models curve seed",
}
_DRAWS_ON = {
    "markov": ["markov", "curves"],
    "validation": ["markov", "validation"],
    "diagnostics": ["markov", "diagnostics"],
}


class Run:
    """The configured studies, and the paper studies that the target `papers` adds."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = load_config(config)
        paths = list(dict.fromkeys(study_path(name) for name in self.config.studies))
        self.studies = [path.stem for path in paths]
        if len({name.casefold() for name in self.studies}) < len(paths):
            raise InputError(
                "Two studies have one file name, and so one results folder. Rename one."
            )
        for text in (*self.studies, self.config.results):
            if "{" in text or "}" in text:
                raise InputError(
                    f"Snakemake reads the braces in {text!r} as a wildcard. Rename it."
                )
        papers = {
            name: path for name, path in shipped_studies().items() if name.startswith("paper-")
        }
        self.papers = list(papers)
        chosen = papers | {path.stem: path for path in paths}
        self.plans = {name: Plan(path, self.config) for name, path in chosen.items()}
        self.results = str(Path(self.config.results).expanduser())
