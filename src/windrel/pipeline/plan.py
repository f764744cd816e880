"""What a run has to do. The Snakefile and the command line both ask here."""

import math
import re
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from windrel.analyses.registry import tables_of
from windrel.core.errors import InputError, about
from windrel.core.marks import is_windrel_table
from windrel.core.storage import published_model
from windrel.pipeline.batches import make_batches, recorded_batches
from windrel.pipeline.gallery import plots_of
from windrel.plotting.choices import Plot
from windrel.sources import power_curves
from windrel.sources.cache import Cache
from windrel.sources.files.options import ReadOptions
from windrel.sources.grid import Cell
from windrel.sources.iec_curves import iec_curve
from windrel.sources.merra2 import login
from windrel.sources.origins import CellOrigin, Entry, FileOrigin, Origin
from windrel.sources.products import PRODUCTS, Span, download_span, reference_span
from windrel.study.loading import (
    Config,
    absolute,
    load_config,
    load_study,
    shipped_studies,
    study_path,
)
from windrel.study.sites import Reference, SiteSpec

_ABOUT_A_SITE = (
    "lat",
    "lon",
    "stand_in_for",
    "note",
    "timezone",
    "kind",
    "sampling",
    "surface",
    "idle_power",
)
_PAPERS = ("paper-indexed", "paper-mobility", "paper-second-order", "paper-variability")
_PAPERS_OFFLINE = ("paper-indexed", "offline-mobility", "paper-second-order", "offline-variability")
_PLOTS_IN_A_JOB = 12  # drawing so many takes a few times as long as starting the job


class Plan:
    """One study: its settings, its batches of sites, and the files that it delivers."""

    def __init__(self, path: Path, config: Config) -> None:
        self.name = path.stem
        self.study = load_study(path, config.source, config.record)
        self.folder = Path(config.results).expanduser() / self.name
        study = self.study
        self.cache = Cache(
            absolute(Path(config.cache).expanduser()), study.source, study.allow_geos_it
        )
        self.span: Span | None = None
        with about(path.name):
            if not all(site.file for site in study.sites):
                self.span = download_span(
                    study.source, study.period.start, study.period.end, date.today()
                )
            self.curve = self._power_curve()
        self.analyses = study.running()
        self.plots = plots_of(study)
        self.has_pdfs = study.plots is not None  # figures that a study chose are meant for print
        self.batches = make_batches(study, recorded_batches(self.folder / "work"))

    def _power_curve(self) -> power_curves.Curve | None:
        turbine = self.study.turbine
        if not (curve := turbine.power_curve):
            return None
        if curve.rated_speed and curve.rated_power_kw:
            return power_curves.rated_curve(
                turbine.cut_in, curve.rated_speed, curve.rated_power_kw, turbine.cut_out
            )
        if curve.file:
            is_json = curve.file.lower().endswith(".json")
            return (iec_curve if is_json else power_curves.csv_curve)(Path(curve.file))
        return power_curves.catalogue_curve(curve.name or "")

    def entry(self, site: SiteSpec) -> Entry:
        resample = site.resample or self.study.resample
        columns = {"power": site.power} if site.power else {}
        if site.waves or any(each.reads_waves for each in self.analyses):
            columns["waves"] = site.waves or ""
        about = {key: getattr(site, key) for key in _ABOUT_A_SITE}
        long = site.reference
        reference = self._origin(long, long.resample, {}) if long else None
        return Entry(self._origin(site, resample, columns), about, reference)

    def _origin(self, place: Reference, resample: str | None, columns: dict[str, str]) -> Origin:
        period = self.study.period
        if place.file:
            given = {key: getattr(place, key) for key in ReadOptions.model_fields}
            given["resample"] = resample
            options = ReadOptions.model_construct(
                **{k: v for k, v in given.items() if v is not None}
            )
            return FileOrigin(place.file, options, (period.start, period.end), columns)
        span = (
            self.span
            if isinstance(place, SiteSpec)
            else reference_span(self.study.source, period.start, period.end, date.today())
        )
        assert span
        return CellOrigin(
            self.cache,
            Cell.nearest(place.lat or 0, place.lon or 0),
            span,
            resample,
            period.end is None,
        )

    @cached_property
    def entries(self) -> dict[str, dict[str, Entry]]:
        """By batch and site."""
        return {
            batch: {site.name: self.entry(site) for site in sites}
            for batch, sites in self.batches.items()
        }

    def origins(self, batch: str) -> list[Origin]:
        return [origin for entry in self.entries[batch].values() for origin in entry.origins()]

    def downloads(self, batch: str) -> list[CellOrigin]:
        return [origin for origin in self.origins(batch) if isinstance(origin, CellOrigin)]

    def data_files(self, batch: str) -> list[str]:
        """The user's own files that a batch reads."""
        origins = [origin for origin in self.origins(batch) if isinstance(origin, FileOrigin)]
        return list(dict.fromkeys(file for origin in origins for file in origin.files))

    @cached_property
    def cells(self) -> list[Cell]:
        return [origin.cell for batch in self.batches for origin in self.downloads(batch)]

    def wanted_downloads(self) -> list[CellOrigin]:
        """Those that the cache does not hold yet."""
        origins = (origin for batch in self.batches for origin in self.downloads(batch))
        return [origin for origin in origins if origin.version() is None]

    def check_credentials(self) -> None:
        if PRODUCTS[self.study.source].needs_login and self.wanted_downloads():
            login.strategy()

    def check_tables_are_ours(self) -> None:
        """Snakemake deletes a job's outputs before it runs, whoever wrote them."""
        for name in self.tables():
            path = self.folder / "tables" / f"{name}.parquet"
            if path.is_file() and not is_windrel_table(path):
                raise InputError(
                    f"{path} is not as windrel wrote it, and a run would replace it. Move it "
                    "away or delete it."
                )

    def steps(self) -> list[str]:
        return [step for analysis in self.analyses for step in analysis.steps]

    def jobs(self) -> list[str]:
        """The names of the jobs' settings, apart from the downloads'. See job_settings.py."""
        jobs = [f"compute_speeds/{batch}" for batch in self.batches]
        jobs += [step for step in self.steps() if step != "compute_speeds"]
        jobs += ["join_tables", "write_settings", "check_results"]
        jobs += [f"draw_figures/{number + 1}" for number in range(len(self.plot_groups()))]
        if self.model_files():
            jobs.append("publish_models")
        if self.extracts():
            jobs.append("extract_tables")
        if self.study.figures:
            jobs.append("write_report")
        return jobs

    def tables(self) -> list[str]:
        return [name for analysis in self.analyses for name in tables_of(analysis)] + ["notes"]

    def headline_tables(self) -> list[str]:
        """The tables that are joined first. They are all, if the headline is not among them."""
        first = [analysis for analysis in self.analyses if analysis.leads]
        if not any(analysis.file("headlines").is_file() for analysis in first):
            return self.tables()
        return [name for analysis in first for name in tables_of(analysis)]

    def other_tables(self) -> list[str]:
        joined_first = self.headline_tables()
        return [name for name in self.tables() if name not in joined_first]

    def extracts(self) -> list[str]:
        names = [extract.name for extract in self.study.extracts]
        return [*names, "published"] if self.study.paper else names

    def plot_groups(self) -> list[list[Plot]]:
        """The plots, dealt out to the jobs that draw them."""
        jobs = math.ceil(len(self.plots) / _PLOTS_IN_A_JOB)
        return [self.plots[first::jobs] for first in range(jobs)]

    def model_files(self) -> list[str]:
        if "models" not in self.tables():
            return []
        fitted = self.study.fitted
        return [published_model(site.name, model) for site in self.study.sites for model in fitted]

    def products(self) -> list[str]:
        """Every file that the study delivers, within its folder."""
        files = ["settings.yaml"]
        files += [f"tables/{name}.parquet" for name in self.tables() + self.extracts()]
        files += [f"tables/{name}.csv" for name in self.extracts()]
        files += self.model_files()
        files += [f"figures/{plot.name}.png" for plot in self.plots]
        if self.has_pdfs:
            files += [f"figures/{plot.name}.pdf" for plot in self.plots]
        if self.study.figures:
            files.append("report.html")
        return files

    def resolved(self) -> dict[str, Any]:
        """A study file that spells out every setting."""
        sites = [site.model_dump(mode="json", exclude_none=True) for site in self.study.sites]
        resolved: dict[str, Any] = {"sites": sites}
        resolved |= self.study.model_dump(mode="json", exclude={"sites"})
        if self.span and not any(site.file for site in self.study.sites):
            resolved["period"] = {key: str(day) for key, day in self.span._asdict().items()}
            if not self.study.period.end and (self.span.end.month, self.span.end.day) != (12, 31):
                del resolved["period"]["end"]  # it is wherever the published data end
        return resolved


class Run:
    """The configured studies, and those that the targets `papers` and `papers_offline` add."""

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
        self.papers = list(_PAPERS)
        self.papers_offline = list(_PAPERS_OFFLINE)
        shipped = shipped_studies()
        chosen = {name: shipped[name] for name in (*_PAPERS, *_PAPERS_OFFLINE)}
        chosen |= {path.stem: path for path in paths}
        self.plans = {name: Plan(path, self.config) for name, path in chosen.items()}
        self.results = Path(self.config.results).expanduser().as_posix()

    def rule_labels(self) -> dict[str, str]:
        """A word for each study, by which its own rules are named."""
        labels: dict[str, str] = {}
        for name in self.plans:
            label = re.sub(r"[^A-Za-z0-9]", "_", name)
            while label in labels.values():
                label += "_"
            labels[name] = label
        return labels
