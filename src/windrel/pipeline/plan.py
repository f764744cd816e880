"""What a run has to do. The Snakefile and the command line both ask here."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from windrel.analyses import tables_of, upstream
from windrel.analyses.common.declaration import Analysis, Step
from windrel.core.errors import InputError, about
from windrel.pipeline.batches import make_batches, recorded_batches
from windrel.pipeline.freshness import plain
from windrel.pipeline.gallery import plots_of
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
from windrel.study.settings import Reference, SiteSpec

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


class Plan:
    """One study: its settings, its batches of sites, and what each step may know."""

    def __init__(self, path: Path, config: Config) -> None:
        self.name, self.study = path.stem, load_study(path, config.source, config.record)
        self.folder, study = Path(config.results).expanduser() / self.name, self.study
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
        self.analyses, self.plots = study.running(), plots_of(study)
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

    def entry(self, site: SiteSpec, batch: str) -> Entry:
        resample = site.resample or self.study.resample
        columns = {"power": site.power} if site.power else {}
        if site.waves or any(each.reads_waves for each in self.analyses):
            columns["waves"] = site.waves or ""
        about = {key: getattr(site, key) for key in _ABOUT_A_SITE}
        long = site.reference
        reference = self._origin(long, batch, long.resample, {}) if long else None
        return Entry(self._origin(site, batch, resample, columns), about, reference)

    def _origin(
        self, place: Reference, batch: str, resample: str | None, columns: dict[str, str]
    ) -> Origin:
        period = self.study.period
        if place.file:
            given = {key: getattr(place, key) for key in ReadOptions.model_fields}
            options = ReadOptions.model_construct(**given).model_copy(update={"resample": resample})
            return FileOrigin(place.file, options, (period.start, period.end), columns)
        span = (
            self.span
            if isinstance(place, SiteSpec)
            else reference_span(self.study.source, period.start, period.end, date.today())
        )
        assert span
        refusals = self.folder / "work" / batch / "download_sites" / "refused.json"
        return CellOrigin(
            self.cache,
            Cell.nearest(place.lat or 0, place.lon or 0),
            span,
            resample,
            refusals,
            period.end is None,
        )

    @cached_property
    def entries(self) -> dict[str, dict[str, Entry]]:
        """By batch and site."""
        return {
            batch: {site.name: self.entry(site, batch) for site in sites}
            for batch, sites in self.batches.items()
        }

    def downloads(self, batch: str) -> list[CellOrigin]:
        origins = (
            o for each in self.entries[batch].values() for o in (each.origin, each.reference)
        )
        return [origin for origin in origins if isinstance(origin, CellOrigin)]

    def check_credentials(self) -> None:
        origins = (origin for batch in self.batches for origin in self.downloads(batch))
        if PRODUCTS[self.study.source].needs_login and any(o.version() is None for o in origins):
            login.strategy()

    def settings(self, step: Step) -> Any:
        """Only the settings that a step declares, so that a change reruns only what it affects."""
        turbine = self.study.turbine
        found = {
            "curve": self.curve,
            "cuts": self.curve.cuts if self.curve else (),
            "hub_shear": turbine.hub_height and turbine.shear,
        }
        names = step.settings._fields
        return step.settings(*(found[n] if n in found else self.study.setting(n) for n in names))

    def made_with(self, steps: Iterable[str]) -> dict[str, Any]:
        """Every setting behind these steps, for their tables' metadata."""
        keys = {"period", "resample", *(("source", "allow_geos_it") if self.span else ())}
        made = self.study.model_dump(mode="json", include=keys)
        made |= {"span": list(map(str, self.span))} if self.span else {}
        made |= {k: v for step in upstream(steps) for k, v in plain(self.settings(step)).items()}
        made.setdefault("shear", made.pop("hub_shear", None))
        options: dict[str, Any] = made.pop("options", {})
        return made | options

    def tables(self, analyses: Iterable[Analysis] | None = None) -> list[str]:
        """The tables of some analyses, or else all of the study's."""
        names = [name for each in analyses or self.analyses for name in tables_of(each)]
        return names if analyses else [*names, "notes"]

    def products(self) -> list[str]:
        """What the study delivers under names that every study shares, within its folder."""
        files = [f"tables/{name}.parquet" for name in self.tables()]
        return files + ["settings.yaml"] + ["report.html"] * self.study.figures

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
