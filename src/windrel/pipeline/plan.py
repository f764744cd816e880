"""What one study has to do."""

from dataclasses import replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from windrel.core.errors import about, warn
from windrel.core.marks import has_any_mark
from windrel.core.storage import published_model
from windrel.pipeline.batches import make_batches, recorded_batches
from windrel.pipeline.entries import Entry
from windrel.plotting.choices import Extract
from windrel.site.facts import Stated
from windrel.sources.cache import Cache, Wanted
from windrel.sources.files.logs.source import StatusLog
from windrel.sources.files.options import ReadOptions
from windrel.sources.grid import Cell
from windrel.sources.origins import CellOrigin, FileOrigin, Origin
from windrel.sources.products import Span, download_span, reference_span
from windrel.study.curves import power_curve
from windrel.study.farms import farm_of, turbine_of
from windrel.study.gallery import figure_files, plots_of
from windrel.study.groups import groups_of, joins_of
from windrel.study.loading import (
    Config,
    absolute,
    load_study,
)
from windrel.study.period import Period
from windrel.study.sites import Reference, SiteSpec

_BY_BATCH = ("download_sites", "clean_site")
_OTHER_JOBS = (
    *("split_farms", "ask_neighbours", "join_notes", "publish_models"),
    *("write_methods", "write_report", "check_results"),
)
_READ_FOR_METHODS = ("sites", "provenance", "long_term", "generators", "models")


def _methods_file(folder: Path) -> list[str]:
    """The name of methods.md, unless the user has a file of that name, which was once allowed."""
    path = folder / "methods.md"
    if path.is_file() and not has_any_mark(path):
        warn(f"{path} is your own file, so windrel's paragraph on the methods is only on the page.")
        return []
    return [path.name]


class Plan:
    """One study: its settings, its batches of sites, and the files that it delivers."""

    def __init__(self, path: Path, config: Config) -> None:
        self.name = path.stem
        self.folder = Path(config.results).expanduser() / self.name
        self.study = load_study(path, config.source, config.record, self.folder / "work")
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
            self.curve, self._curve_remarks = power_curve(study.turbine)
        self.stated_hub_height = self.curve.hub_height if self.curve else None
        self.analyses = study.running()
        self.plots = plots_of(study)
        self.joins = joins_of(self.analyses)
        self.figure_groups = groups_of(self.plots, self.joins)
        published = [Extract(name="published", kind="published")] if study.paper else []
        self.extract_groups = groups_of([*study.extracts, *published], self.joins)
        self.batches = make_batches(study, recorded_batches(self.folder / "work"))
        self.methods_file = _methods_file(self.folder)

    def entry(self, site: SiteSpec) -> Entry:
        period = self.study.period.with_keys_of(site.period)
        origin = self._origin(site, site.resample or self.study.resample, period)
        if isinstance(origin, FileOrigin):
            origin = self._with_companions(origin, site)
        long = site.reference
        return Entry(
            origin,
            Stated(**{key: getattr(site, key) for key in Stated._fields}),
            reference=self._origin(long, long.resample, period) if long else None,
            months=tuple(period.months) if period.months and len(period.months) < 12 else (),
            has_curve=self.curve is not None,
            # A turbine's own wind is at its hub already.
            curve_hub_height=None if site.power else self.stated_hub_height,
            remarks=tuple(self._curve_remarks) if site is self.study.sites[0] else (),
        )

    def _with_companions(self, origin: FileOrigin, site: SiteSpec) -> FileOrigin:
        columns = {"power": site.power} if site.power else {}
        # Of several files, one may hold only waves.
        if site.waves or len(origin.files) > 1 or any(each.reads_waves for each in self.analyses):
            columns["waves"] = site.waves or ""
        if site.status:
            origin = replace(origin, causes={str(k): v for k, v in site.status.causes.items()})
            if site.status.file:
                origin = replace(origin, log=self._log_of(site))
            else:
                columns["status"] = site.status.column or ""
        jobs = self.study.setting("jobs")
        needs_wind = not jobs or any(job.max_wind for job in jobs)
        return replace(origin, columns=columns, each=site.each, needs_wind=needs_wind)

    def _log_of(self, site: SiteSpec) -> StatusLog:
        assert site.status and site.status.file
        names = (turbine_of(site),) if site.each else (site.name, *(site.where or {}).values())
        return StatusLog(
            tuple(site.status.file),
            start=tuple(site.status.start or ()),
            end=tuple(site.status.end or ()),
            own_names=names,
            farm=tuple(turbine_of(each) for each in self.farms.get(farm_of(site), [])),
            **site.status.model_dump(include={"column", "turbine", "duration", "timezone"}),
        )

    @cached_property
    def farms(self) -> dict[str, list[SiteSpec]]:
        """The turbines with power that `each` has found in the same files."""
        farms: dict[str, list[SiteSpec]] = {}
        for site in self.study.sites:
            if site.each and site.power:
                farms.setdefault(farm_of(site), []).append(site)
        return farms

    def turbines_of_farms(self) -> list[list[str]]:
        """The names of each farm's turbines, where there are several."""
        return [[site.name for site in farm] for farm in self.farms.values() if len(farm) > 1]

    def _origin(self, place: Reference, resample: str | None, period: Period) -> Origin:
        if place.file:
            given = {key: getattr(place, key) for key in ReadOptions.model_fields}
            given["resample"] = resample
            options = ReadOptions.model_construct(
                **{k: v for k, v in given.items() if v is not None}
            )
            return FileOrigin(place.file, options, (period.start, period.end), {})
        span_of = download_span if isinstance(place, SiteSpec) else reference_span
        span = span_of(self.study.source, period.start, period.end, date.today())
        return CellOrigin(
            self.cache,
            Cell.nearest(place.lat or 0, place.lon or 0),
            span,
            resample,
            period.end is None,
        )

    @cached_property
    def entries(self) -> dict[str, dict[str, Entry]]:
        """What is needed to read each site, by batch and by site."""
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
        files = [file for origin in origins for file in origin.files]
        files += [file for origin in origins if origin.log for file in origin.log.files]
        return list(dict.fromkeys(files))

    @cached_property
    def turbines(self) -> dict[str, list[FileOrigin]]:
        """By batch, the sites whose rows are split from a farm's files."""
        found: dict[str, list[FileOrigin]] = {}
        for batch, sites in self.batches.items():
            for site in sites:
                if site.each and isinstance(
                    origin := self.entries[batch][site.name].origin, FileOrigin
                ):
                    found.setdefault(batch, []).append(origin)
        return found

    def farm_files(self) -> list[str]:
        origins = (origin for batch in self.turbines.values() for origin in batch)
        return list(dict.fromkeys(file for origin in origins for file in origin.files))

    def split_rows(self) -> dict[str, str]:
        """For each batch, the archive of its turbines' rows, within the study's folder."""
        return {batch: f"work/{batch}/split_farms/rows.zip" for batch in self.turbines}

    @cached_property
    def cells(self) -> list[Wanted]:
        return [origin.wanted for batch in self.batches for origin in self.downloads(batch)]

    def wanted_downloads(self) -> list[CellOrigin]:
        """The downloads that the cache does not hold yet."""
        origins = (origin for batch in self.batches for origin in self.downloads(batch))
        return [origin for origin in origins if origin.version() is None]

    def steps(self) -> list[str]:
        return [step for analysis in self.analyses for step in analysis.steps]

    def jobs(self) -> list[str]:
        """The names of the jobs that the study may have. See job_settings.py."""
        jobs = [f"{rule}/{batch}" for rule in _BY_BATCH for batch in self.batches]
        jobs += [step for step in self.steps() if step not in _BY_BATCH]
        jobs += [f"join_tables/{join.name}" for join in self.joins]
        jobs += [f"draw_figures/{name}" for name in self.figure_groups]
        jobs += [f"extract_tables/{name}" for name in self.extract_groups]
        return [*jobs, *_OTHER_JOBS]

    def joined_notes(self) -> list[str]:
        return [join.notes for join in self.joins]

    def extracts(self) -> list[str]:
        return [each.name for group in self.extract_groups.values() for each in group.choices]

    def table_files(self) -> list[str]:
        return [f"tables/{name}.parquet" for name in self.study.tables() + self.extracts()]

    def tables_of_methods(self) -> list[str]:
        made = self.study.tables()
        return [f"tables/{name}.parquet" for name in _READ_FOR_METHODS if name in made]

    def model_files(self) -> list[str]:
        if "fit_semi_markov" not in self.steps():
            return []
        fitted = self.study.fitted
        return [published_model(site.name, model) for site in self.study.sites for model in fitted]

    def products(self) -> list[str]:
        """Every file that the study delivers, within its folder."""
        files = ["settings.yaml", *self.methods_file, *self.table_files(), *self.model_files()]
        files += [f"tables/{name}.{kind}" for name in self.extracts() for kind in ("csv", "tex")]
        files += [file for plot in self.plots for file in figure_files(plot)]
        if self.study.figures:
            files.append("report.html")
        return files

    @cached_property
    def resolved(self) -> dict[str, Any]:
        """A study file that spells out every setting."""
        sites = [site.model_dump(mode="json", exclude_none=True) for site in self.study.sites]
        resolved: dict[str, Any] = {"sites": sites}
        resolved |= self.study.model_dump(mode="json", exclude={"sites"})
        if self.span and not any(site.file for site in self.study.sites):
            resolved["period"] |= {key: str(day) for key, day in self.span._asdict().items()}
            if not self.study.period.end and (self.span.end.month, self.span.end.day) != (12, 31):
                del resolved["period"]["end"]  # The record ends wherever the published data do.
        return resolved
