"""One self-contained HTML page for a study."""

import json
import re
from pathlib import Path

import jinja2
import pandas as pd
import yaml
from markupsafe import Markup, escape

from windrel import __version__
from windrel.analyses.record.findings import unit_caveat
from windrel.core.errors import sites_in_words
from windrel.core.marks import unsealed_mark, write_sealed
from windrel.core.names import FEW_SITES
from windrel.core.study_tables import StudyTables
from windrel.plotting.choices import Plot
from windrel.plotting.palette import COLOURS
from windrel.report.columns import for_readers
from windrel.report.first_screen import answers, comparison, first_site_shown
from windrel.report.grids import Grid, quality
from windrel.report.headlines import has_wind, headlines
from windrel.report.methods import methods_paragraph
from windrel.report.paper import paper_page
from windrel.report.sections import figures_of, label_of, sections

_HERE = Path(__file__).parent
_MOST_NOTES = 300
_LISTED_STATES = re.compile(r"(\bstates\b[^.:]*: )(\d+(?:, \d+)*)(?=\.( |$)| and \d)")


def write_report(
    results: StudyTables,
    pictures: list[Path],
    settings_file: Path,
    path: Path,
    plots: list[Plot],
    analyses_run: list[str],
) -> None:
    """`pictures` are the PNG files of the `plots`."""
    settings_text = settings_file.read_text("utf-8")
    settings = yaml.load(settings_text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    total = len(settings["sites"])
    few = total <= FEW_SITES
    notes = results["notes"].sort_values("grave", ascending=False, kind="stable")
    notes = _with_states_numbered(notes, settings["first_state"])
    grouped = (
        notes.groupby(["level", "message"], sort=False, as_index=False)
        .site.agg(
            lambda sites: sites_in_words(list(sites), total, "downtime" in results, most=FEW_SITES)
        )[["site", "level", "message"]]
        .rename(columns=str.capitalize)
    )
    table = headlines(results)
    if not few:
        brief = settings | {"sites": f"{total:,}; see settings.yaml"}
        settings_text = yaml.safe_dump(brief, sort_keys=False)
    first_site = settings["sites"][0]["name"]
    figures = figures_of(plots, pictures, results, first_site, settings["first_state"])
    chosen = settings["plots"] is not None  # a study's own figures stay together, in its order
    parts = sections(results, [] if chosen else figures, few)
    facts = results["provenance"].set_index("site").facts[:FEW_SITES].map(json.loads)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["with_code"] = _with_code
    page = environment.get_template("page.html").render(
        name=path.parent.name,
        version=__version__,
        mark=unsealed_mark(path),
        colours=COLOURS,
        settings=settings,
        settings_text=settings_text,
        total=total,
        stand_in_for=results.stand_in_for,
        failed=notes[notes.level == "failed"].to_dict("records"),
        paper=paper_page(results, settings["paper"]) if settings["paper"] else None,
        own_figures=figures if chosen else [],
        first=first_site_shown(results, table),
        few=few,
        caveats={text for own in results["provenance"].facts for text in unit_caveat(own)},
        answers=answers(results, table, settings["turbine"], few),
        has_seasons="stops" in results,
        has_wind=has_wind(results),
        comparison=comparison(table, has_power="downtime" in results),
        sections=parts,
        charts=[chart for part in parts for chart in part.charts],
        extracts={
            name: _extract(results, name, settings["first_state"])
            for name in sorted(extract["name"] for extract in settings["extracts"])
        },
        quality=quality(results, _MOST_NOTES),
        notes=Grid.of("", grouped[:_MOST_NOTES]),
        note_count=len(grouped),
        provenance={
            site: json.dumps(each, indent=1, ensure_ascii=False) for site, each in facts.items()
        },
        methods=methods_paragraph(results, analyses_run),
        citations=results.about("sites")["provenance"]["citations"],
        library={path.name: path.read_text("utf-8") for path in (_HERE / "uplot").iterdir()},
    )
    write_sealed(path, page.encode())


def _with_states_numbered(notes: pd.DataFrame, first_state: int) -> pd.DataFrame:
    """A note lists states from 0 after a colon. On the page they have the figures' numbers."""

    def renumbered(found: re.Match[str]) -> str:
        return found[1] + ", ".join(str(int(state) + first_state) for state in found[2].split(","))

    return notes.assign(message=[_LISTED_STATES.sub(renumbered, text) for text in notes.message])


def _extract(results: StudyTables, name: str, first_state: int) -> Grid:
    table = for_readers(results[name], first_state)
    return Grid.of_extract(f"{label_of(name)}. {results.about(name)['caption']}", table)


def _with_code(message: str) -> Markup:
    """A message as HTML, with each `key` of a study set as code."""
    return Markup(re.sub(r"`([a-z_.]+(?::? [\w.-]+)*)`", r"<code>\1</code>", str(escape(message))))
