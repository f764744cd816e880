"""One self-contained HTML page for a study."""

import base64
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml
from PIL import Image

from windrel import __version__
from windrel.analyses import ANALYSES, TABLES
from windrel.analyses.common.choices import Plot
from windrel.analyses.common.palette import LABELS, MODEL_LABELS, site_look
from windrel.analyses.common.results import Results
from windrel.analyses.common.wording import shown
from windrel.core.names import CURVES, FEW_SITES
from windrel.core.storage import write_text
from windrel.report.headlines import HEADLINES, headlines, said_by
from windrel.report.tasks import Presenting, caption

_HERE = Path(__file__).parent
_MOST_ROWS = 20_000
_MOST_NOTES = 300
_CURVE_POINTS = 70


@dataclass
class Grid:
    """A table for the page. Each cell is its text, and the value to sort it by."""

    title: str
    headings: list[str]
    rows: list[list[tuple[str, Any]]]

    @classmethod
    def of(cls, title: str, frame: pd.DataFrame, form: str = ".4g") -> "Grid":
        def cell(value: Any) -> tuple[str, Any]:
            number = (
                isinstance(value, int | float) and not isinstance(value, bool) and pd.notna(value)
            )
            whole = number and (value % 1 == 0 or abs(value) >= 1_000)
            return shown(value, ",.0f" if whole else form), value if number else None

        rows = [
            [cell(value) for value in row.values()] for row in frame[:_MOST_ROWS].to_dict("records")
        ]
        return cls(title, [str(name).replace("_", " ") for name in frame.columns], rows)


def write_report(task: Presenting) -> None:
    folder, results = task.folder, Results(task.folder / "tables", task.tables)
    settings_text = (folder / "settings.yaml").read_text("utf-8")
    settings = yaml.load(settings_text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    total = len(settings["sites"])
    few, notes = total <= FEW_SITES, results["notes"]
    if not few:
        settings_text = yaml.safe_dump(
            settings | {"sites": f"{total:,}; see settings.yaml"}, sort_keys=False
        )
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
    )
    facts = results["provenance"].set_index("site").facts[:FEW_SITES].map(json.loads)
    page = environment.get_template("page.html").render(
        name=folder.name,
        version=__version__,
        settings=settings,
        settings_text=settings_text,
        total=total,
        stand_ins=results.stand_ins,
        failed=notes[notes.level == "failed"][:_MOST_NOTES].to_dict("records"),
        findings=[_findings(results, site) for site in results.sites] if few else [],
        spread=None if few else _spread(results),
        comparison=_comparison(results),
        explorer=_explorer(results, settings["first_state"]) if few else None,
        sections=_sections(results, task.plots, folder, settings, few),
        extracts=[
            Grid.of(f"{name}. {results.about(name)['caption']}", results[name])
            for name in _extra(results)
        ],
        quality=_quality(results),
        notes=Grid.of("", notes[["site", "level", "message"]][:_MOST_NOTES]),
        note_count=len(notes),
        provenance={
            site: json.dumps(each, indent=1, ensure_ascii=False) for site, each in facts.items()
        },
        citations=results.about("sites")["provenance"]["citations"],
    )
    write_text(folder / "report.html", page)


def _extra(results: Results) -> list[str]:
    return [*sorted(results.names - TABLES.keys()), *({"published"} & results.names)]


def _spread(results: Results) -> Grid:
    return Grid.of(
        "Over all sites.", headlines(results)[list(HEADLINES)].quantile([0, 0.5, 1]), ".3g"
    )


def _comparison(results: Results) -> Grid:
    return Grid.of(
        "", headlines(results).sort_values("producing", ascending=False).reset_index(), ".3g"
    )


def _quality(results: Results) -> Grid:
    sites = results["sites"][:_MOST_NOTES]
    days = {key: sites[key].dt.strftime("%Y-%m-%d") for key in ("start", "end")}
    columns = [
        "site",
        "source",
        "start",
        "end",
        "clock",
        "step_minutes",
        "n_valid",
        "n_missing",
        "n_discarded",
    ]
    cut = f"The first {len(sites)} sites; tables/sites.parquet has all." * (
        len(sites) < len(results.sites)
    )
    return Grid.of(
        cut, sites.assign(**days)[columns].rename(columns=lambda name: name.removeprefix("n_"))
    )


def _sections(
    results: Results, plots: list[Plot], folder: Path, settings: dict[str, Any], few: bool
) -> list[dict[str, Any]]:
    """The figures by analysis; those that a study chose itself stay in its order."""

    def figure(plot: Plot, label: str = "") -> dict[str, str]:
        text = caption(plot, settings["sites"][0]["name"], settings["first_state"])
        return {
            "image": _embedded(folder / "figures" / f"{plot.name}.png"),
            "caption": label + text,
        }

    def grid(name: str, title: str) -> Grid:
        frame = results[name].drop(columns="file", errors="ignore")
        return Grid.of(title, frame.replace({"model": MODEL_LABELS}), ".3g")

    if settings["plots"] is not None:
        return [{"title": "", "figures": [figure(p, f"{p.name}. ") for p in plots], "tables": []}]
    sections = [
        {
            "title": each.title,
            "figures": [figure(plot) for plot in plots if plot.kind in each.figures],
            "tables": [grid(*item) for item in each.shown.items() if few and item[0] in results],
        }
        for each in ANALYSES
    ]
    return [section for section in sections if section["figures"] or section["tables"]]


def _findings(results: Results, site: str) -> dict[str, Any]:
    return {
        "site": site,
        "sentences": [text for each in ANALYSES for text in said_by(each, results, site)],
    }


def _embedded(path: Path) -> str:
    """A figure in 256 colours, which takes a third of the space, as base64."""
    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(packed, "png")
    return base64.b64encode(packed.getvalue()).decode()


def _explorer(results: Results, first_state: int) -> dict[str, Any] | None:
    """The indicator curves, thinned to what a screen can show, for the page's own chart."""
    table, states = results["indicators"], results["states"]
    if table.availability.isna().all():
        return None
    times, size = table.time_h.unique(), states.state.nunique()
    kept = np.unique(np.rint(np.linspace(0, 1, _CURVE_POINTS) ** 2 * (len(times) - 1)).astype(int))
    columns = [name for name in table.columns if name.partition("_")[0] in CURVES]

    def curves(values: pd.Series) -> list[list[float | None]]:
        rows = values.to_numpy().reshape(size, -1)[:, kept].tolist()
        return [
            [float(f"{value:.4g}") if abs(value) < 1e30 else None for value in row] for row in rows
        ]

    sites = []
    for number, (site, own) in enumerate(table.groupby("site", sort=False)):
        colour, dash = site_look(number)
        rare = states.rare[states.site == site].tolist()
        data = {name: curves(own[name]) for name in columns}
        sites.append({"name": site, "colour": colour, "dash": dash, "rare": rare, "curves": data})
    labels = [
        f"{row.state + first_state}: "
        f"{row.lower:g}{' m/s or more' if np.isinf(row.upper) else f' to {row.upper:g} m/s'}, "
        + ("producing" if row.working else "stopped")
        for row in states[:size].itertuples()
    ]
    titles = [[name, *LABELS[name]] for name in CURVES]
    return {"times": times[kept].tolist(), "states": labels, "sites": sites, "indicators": titles}
