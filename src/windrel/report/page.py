"""One self-contained HTML page for a study."""

import base64
import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
import yaml
from PIL import Image

from windrel import __version__
from windrel.figures.captions import caption
from windrel.figures.palette import LABELS, MODEL_LABELS, site_look
from windrel.names import CURVES, FEW_SITES
from windrel.report.findings import HEADLINES, NONE, findings, headlines, shown
from windrel.storage import write_text
from windrel.study.outputs import STEP_OF_KIND, Plot
from windrel.tables.catalogue import TABLES
from windrel.tables.results import Results

_HERE = Path(__file__).parent
_MOST_ROWS = 20_000
_MOST_NOTES = 300
_CURVE_POINTS = 70
_SECTIONS = {
    "read": "The wind",
    "markov": "The Markov model",
    "diagnostics": "The calendar, and the Markov assumption",
    "validation": "Models against the record",
    "skill": "Forecast skill",
    "planning": "Weather windows, lulls, outlook and synthetic wind",
    "energy": "Energy",
}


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


def write_report(inputs: Sequence[Path], plots: list[dict[str, Any]], output: Path) -> None:
    folder = output.parent
    results = Results(
        folder / "tables", [path.stem for path in inputs if path.suffix == ".parquet"]
    )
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
        findings=findings(results) if few else [],
        spread=None if few else _spread(results),
        comparison=_comparison(results),
        explorer=_explorer(results, settings["first_state"]) if few else None,
        sections=_sections(results, [Plot(**given) for given in plots], folder, settings, few),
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
    write_text(output, page)


def _extra(results: Results) -> list[str]:
    return [*sorted(results.names - TABLES.keys()), *({"published"} & results.names)]


def _spread(results: Results) -> Grid:
    table = headlines(results, "observed").quantile([0, 0.5, 1])
    table.columns = [heading for heading, *_ in HEADLINES.values()]
    table.insert(0, "Site", ["lowest", "median", "highest"])
    return Grid.of("What the records show, over all sites.", table, ".3g")


def _comparison(results: Results) -> Grid:
    value, lower, upper = (headlines(results, column) for column in ("value", "lower", "upper"))
    ranked = value.sort_values("producing", ascending=False, kind="stable").index[:_MOST_ROWS]
    sites, rows = results["sites"].set_index("site").loc[ranked], []
    columns = [
        [frame[name][ranked].tolist() for frame in (value, lower, upper)] for name in HEADLINES
    ]
    for number, (site, mean) in enumerate(sites["mean"].items()):
        row = [(site, None), (f"{mean:.2f}", mean)]
        for (middle, low, high), (*_, form) in zip(columns, HEADLINES.values(), strict=True):
            within = (
                f" ({low[number]:{form}}{NONE}{high[number]:{form}})"
                if pd.notna(low[number])
                else ""
            )
            known = pd.notna(middle[number])
            row.append((shown(middle[number], form) + within, middle[number] if known else None))
        rows.append(row)
    title = "The Markov model's long-run values, with any 95% intervals. Click a heading to sort."
    if len(value) > len(rows):
        title += f" These are the {len(rows):,} most available of {len(value):,} sites."
    return Grid(
        title, ["Site", "Mean wind (m/s)", *(heading for heading, *_ in HEADLINES.values())], rows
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
    """The figures by topic; those that a study chose itself stay in its order."""
    first_site, sections = settings["sites"][0]["name"], dict[str, dict[str, Any]]()
    for plot in plots:
        step = STEP_OF_KIND[plot.kind]
        title = _SECTIONS[step] if settings["plots"] is None else ""
        image = _embedded(folder / "figures" / f"{plot.name}.png")
        if title not in sections:
            sections[title] = {
                "title": title,
                "figures": [],
                "tables": _tables(results, step) if few and title else [],
            }
        text = caption(plot, first_site, settings["first_state"])
        label = "" if title else f"{plot.name}. "
        sections[title]["figures"].append({"image": image, "caption": label + text})
    return list(sections.values())


def _embedded(path: Path) -> str:
    """A figure in 256 colours, which takes a third of the space, as base64."""
    packed = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(packed, "png")
    return base64.b64encode(packed.getvalue()).decode()


def _tables(results: Results, step: str) -> list[Grid]:
    wanted = {
        "markov": [
            (
                "generators",
                "The four ways to estimate the generator, and their long-run rates per hour.",
            )
        ],
        "validation": [
            (
                "models",
                "The fitted models, and the share of sojourns that fall back to a simpler one.",
            )
        ],
        "skill": [("skill_pooled", "Pooled skill, with its 95% interval.")],
        "planning": [
            ("windows", "Weather windows and waits, from the seasonal model and from the record.")
        ],
        "energy": [("energy", "Energy in MWh a year. P90 is not bankable.")],
    }
    grids = []
    for name, title in wanted.get(step, []):
        frame = results[name].drop(columns="file", errors="ignore")
        if "model" in frame:
            frame = frame.assign(model=frame.model.map(MODEL_LABELS))
        grids.append(Grid.of(title, frame, ".3g"))
    return grids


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
