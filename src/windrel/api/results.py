"""A finished study, opened from Python."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from windrel.core.errors import InputError, listing
from windrel.core.marks import is_windrel_table
from windrel.core.messages import validated
from windrel.core.study_tables import StudyTables
from windrel.pipeline.earlier_releases import add_missing_tables, check_drawable
from windrel.study.settings import Study, StudyPlot
from windrel.study.yaml_text import parse_yaml

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(Mapping[str, pd.DataFrame]):
    """The tables of a study, by name, as they were when it was opened.

    `run` and `open_results` give one. `list(results)` names the tables, and a notebook shows the
    headline of each site.

    Attributes:
        folder: The study's folder.
    """

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder).expanduser().absolute()
        paths = sorted(self.folder.glob("tables/*.parquet"))
        self._names = [path.stem for path in paths if is_windrel_table(path)]
        if "sites" not in self._names:
            raise InputError(
                f"There are no results in {self.folder}. Give a study's own folder, such as "
                "results/NAME, which holds the folder `tables`."
            )
        self._tables = StudyTables(self.folder / "tables", self._names)
        self._tables.pin()
        settings = self.folder / "settings.yaml"
        self._settings = settings.read_text("utf-8") if settings.is_file() else ""
        add_missing_tables(self._tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(f"There is no table {name!r}. There are: {listing(self._names, 100)}.")
        return self._tables[name].copy()

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @property
    def report(self) -> Path | None:
        """The study's page, or None if it has `figures: false`."""
        path = self.folder / "report.html"
        return path if path.is_file() else None

    def plot(self, kind: str, **keys: Any) -> "Figure":
        """Draw a figure from these tables, in the study's style.

        Args:
            kind: Any `kind` of a study's `plots`, such as "indicators".
            keys: The other keys of `plots`, such as `initial_speed=22` or `width_mm=90`.

        Returns:
            A matplotlib Figure, to change further or to save with its `savefig`.

        Raises:
            InputError: If a key is wrong, or the study did not run the figure's analysis.
        """
        from windrel.plotting.style import Request
        from windrel.report.drawing import draw, house_style, lay_out

        plot = validated(StudyPlot, {"name": "figure", "kind": kind} | keys)
        study = validated(Study, parse_yaml(self._settings))
        try:
            study.check_choice(plot)
        except ValueError as error:
            raise InputError(f"{error}.") from None
        check_drawable(self._tables, plot.kind)
        look = study.look()
        with house_style(look.style):
            request = Request(
                self._tables, plot.in_states(study.space), look.first_state, look.compared
            )
            figure = draw(request)
            figure.draw_without_rendering()  # which makes the ticks, while the style applies
            lay_out(figure)
        return figure

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    def _repr_html_(self) -> str:
        from windrel.report.headlines import headlines, in_words

        return str(in_words(headlines(self._tables)).to_html(max_rows=20))


def open_results(folder: str | Path) -> Results:
    """Open the results of a study that has been run, by this or any earlier release.

    Args:
        folder: The study's own folder, such as "results/site".

    Raises:
        InputError: If the folder holds no results.
    """
    return Results(folder)
