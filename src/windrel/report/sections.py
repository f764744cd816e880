"""The report's sections: what each analysis has to say, to chart and to show."""

import base64
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from PIL import Image

from windrel.analyses.declaration import Analysis
from windrel.analyses.markov.headlines import rates_in_words
from windrel.analyses.registry import ANALYSES, FIGURES
from windrel.core.names import FEW_SITES
from windrel.core.study_tables import StudyTables
from windrel.plotting.charts import Chart
from windrel.plotting.choices import Extract, Plot
from windrel.report.columns import SWEPT_COLUMNS, for_readers, with_constants_in_caption
from windrel.report.grids import Grid
from windrel.report.headlines import findings_of, has_run, has_wind

_ROOM_FOR_FIGURES = 3_000_000  # bytes
_RATES = "The Markov model's long-run values. Any ranges are 95% confidence intervals."
_WIDEST = 1_500  # pixels


@dataclass
class Section:
    """The page opens on the sections that `lead`, and each section on its `openings`.

    `findings` are by the site's number, which is None for those on all sites.
    """

    analysis: Analysis
    leads: bool
    openings: list[Grid] = field(default_factory=list)
    findings: dict[int | None, list[str]] = field(default_factory=dict)
    charts: list[dict[str, Any]] = field(default_factory=list)
    figures: list[dict[str, Any]] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)

    @property
    def is_folded(self) -> bool:
        """Whether its figures and tables wait behind a click. Those of a comparison do not."""
        is_comparison = self.analysis.leads and bool(self.analysis.extracts)
        return bool(self.charts or self.findings) and not is_comparison


def sections(results: StudyTables, figures: list[dict[str, Any]], few: bool) -> list[Section]:
    """Among many sites, only the leading analyses and those across sites keep their details."""
    record, *others = ANALYSES
    found = []
    for analysis in (*others, record):
        if not has_run(analysis, results) or not (analysis.reads_waves or has_wind(results)):
            continue
        # A study that counts no stops is one of the Markov model.
        leads = analysis.leads or (analysis.name == "markov" and "stops" not in results)
        section = Section(analysis, leads, _openings(analysis, results))
        section.figures = [figure for figure in figures if figure["kind"] in analysis.figures]
        is_detailed = few or analysis.across_sites
        if is_detailed or (analysis.in_headline and analysis is not record):
            section.charts = _charts(analysis, results)
        if is_detailed and analysis is not record:  # the record's are on the first screen
            section.findings = _findings(analysis, results)
            section.grids = _grids(analysis, results)
        if (
            section.openings
            or section.findings
            or section.charts
            or section.figures
            or section.grids
        ):
            found.append(section)
    return sorted(found, key=lambda section: section.analysis.name == "markov" and section.leads)


def _openings(analysis: Analysis, results: StudyTables) -> list[Grid]:
    if analysis.name == "markov":
        rates = rates_in_words(results, FEW_SITES).rename_axis("Site").reset_index()
        return [Grid.of(_RATES, rates)] if len(rates) else []
    opening = analysis.function("opening", "opening")
    return [Grid.of_opening(title, rows) for title, rows in opening(results)] if opening else []


def _charts(analysis: Analysis, results: StudyTables) -> list[dict[str, Any]]:
    charts = analysis.function("charts", "charts")
    if charts is None:
        return []
    packed = (_packed(chart, results) for chart in charts(results))
    return [chart for chart in packed if chart]


def _findings(analysis: Analysis, results: StudyTables) -> dict[int | None, list[str]]:
    """The sentences about each site, by its number. Those across the sites have None."""
    subjects: dict[int | None, str] = dict(enumerate(results.sites))
    if analysis.across_sites:
        subjects = {None: ""}
    sentences = {number: findings_of(analysis, results, site) for number, site in subjects.items()}
    return {number: said for number, said in sentences.items() if said}


def _grids(analysis: Analysis, results: StudyTables) -> list[Grid]:
    sites = () if analysis.across_sites else results.sites
    grids = []
    for name, title in analysis.shown.items():
        if name not in results or results[name].empty:
            continue
        if name in analysis.shown_columns:
            grids.append(Grid.of_columns(title, results[name], analysis.shown_columns[name], sites))
        elif name in analysis.extracts:
            grids.append(_grid_of_extract(analysis, name, results, sites))
        else:
            grids.append(Grid.of(title, results[name], ".3g", sites))
    return grids


def _grid_of_extract(
    analysis: Analysis, kind: str, results: StudyTables, sites: Sequence[str]
) -> Grid:
    table = analysis.function("extracts", kind)(results, Extract(name=kind, kind=kind))
    swept = [name for name in SWEPT_COLUMNS if name in table]
    table, title = with_constants_in_caption(for_readers(table, 0), analysis.shown[kind], swept)
    return Grid.of_extract(title, table, sites)


def label_of(name: str) -> str:
    """fig05 is Figure 5, and table01 is Table 1. Any other name stands for itself."""
    found = re.fullmatch(r"(?i)(fig|figure|table)[-_]?0*(\d+[a-z]?)", name)
    if not found:
        return name
    return f"{'Table' if found[1].lower() == 'table' else 'Figure'} {found[2]}"


def caption(plot: Plot, first_site: str, first_state: int) -> str:
    if plot.caption:
        return plot.caption
    standard = FIGURES[plot.kind].figures[plot.kind].caption
    if callable(standard):
        return standard(plot)
    site = plot.sites[0] if plot.sites else first_site
    state = plot.initial_state + first_state
    start = f"the law \u201c{plot.initial}\u201d" if plot.initial else f"state {state}"
    return standard.format(site=site, state=state, start=start)


def figures_of(
    plots: list[Plot], paths: list[Path], results: StudyTables, first_site: str, first_state: int
) -> list[dict[str, Any]]:
    crowded = sum(path.stat().st_size for path in paths) > _ROOM_FOR_FIGURES
    found = []
    for plot, path in zip(plots, paths, strict=True):
        own = [results.sites.index(site) for site in plot.sites or () if site in results.step_h]
        found.append(
            {
                "name": plot.name,
                "label": label_of(plot.name),
                "kind": plot.kind,
                "site": own[0] if len(own) == 1 else None,
                "image": base64.b64encode(_for_screen(path, crowded)).decode(),
                "formats": plot.formats,
                "caption": caption(plot, first_site, first_state),
            }
        )
    return found


def _for_screen(path: Path, crowded: bool) -> bytes:
    """No wider than a screen. Among many figures it has 256 colours, in a third of the space."""
    with Image.open(path) as stored:
        if stored.width <= _WIDEST and not crowded:
            return path.read_bytes()
        image = stored.convert("RGB")
    image.thumbnail((_WIDEST, image.height))
    packed = io.BytesIO()
    if crowded:
        image = image.quantize(method=Image.Quantize.FASTOCTREE)
    image.save(packed, "png")
    return packed.getvalue()


def _packed(chart: Chart, results: StudyTables) -> dict[str, Any] | None:
    """A chart for the page's script: its columns by site and by choice, to five digits."""
    labels = [name for name in chart.rows if name not in ("site", "choice", "x")]
    rows = chart.rows.assign(**{key: "" for key in ("site", "choice") if key not in chart.rows})
    if rows[labels].isna().all(axis=None):
        return None
    number: dict[str, Any] = {site: n for n, site in enumerate(results.sites)} | {"": "all"}
    values = rows[["x", *labels]].to_numpy(float)
    data = dict[str, list[Any]]()
    groups = rows.groupby(["site", "choice"], sort=False).indices
    for (site, choice), at in sorted(groups.items(), key=lambda group: group[1][0]):
        columns = [
            [float(f"{value:.5g}") if abs(value) < 1e30 else None for value in column]
            for column in values[at].T.tolist()
        ]
        data.setdefault(str(number[site]), []).append([choice, columns])
    return chart._asdict() | {"rows": data, "labels": labels}
