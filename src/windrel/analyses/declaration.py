"""How an analysis declares itself. The study file, the report and the reference derive from this.

A declaration names functions and never imports them, so that planning a run stays cheap.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple

from windrel.core.fields import Strict
from windrel.core.names import ModelName
from windrel.core.storage import PACKAGE
from windrel.core.tables import TableSpec
from windrel.plotting.choices import Plot

# What a step returns: its tables and whatever it hands on, by the names of its rule's outputs.
# A table is a DataFrame or a mapping of columns, without `site`.
Outputs = dict[str, Any]
# The columns that the page shows of a table. Each has a heading, or a heading and a number format.
Headings = dict[str, str | tuple[str, str]]


class Drawing(NamedTuple):
    """A kind of figure. The function of its name in the folder's figures.py draws it.

    The caption may hold {site}, {state} and {start}, which is a state or a law in words. The
    standard set has the figure if the study's sites are as `standard` says, once for each of the
    `variants` that the study calls for. `width_mm` is its width, unless the Plot sets one.
    """

    caption: str | Callable[[Plot], str]
    one_site: bool = False
    standard: Literal["few", "located", "many", "any", "never"] = "few"
    variants: Callable[[Any], list[dict[str, Any]]] = lambda study: [{}]
    width_mm: float | None = None


@dataclass(frozen=True)
class Analysis:
    """What a folder under windrel/analyses offers.

    `steps` names its rules under workflow/rules, which write its `tables`. A table that an earlier
    analysis declares too is replaced by this one's version. The tables are joined together, unless
    `tables_of_step` parts them. A figure or an extract waits for all of them, unless `reads` names
    the ones that its kind needs.

    `runs` says when: always, by default, on request, or only where another analysis `requires` it.
    `sections` are its groups of keys in a study file, and it runs only if `needs_key` is set
    there, or one of "this or that". `extracts` gives the captions of the functions in extracts.py,
    and `shown` those of the tables that the report prints. The report heads its section with the
    `question`, or else the `title`, and folds it away among the model checks if it is `on_demand`.

    The folder may also have these modules, each with a function of its own name:

    - `findings(results, site)` gives sentences. An analysis across sites is asked with no site.
    - `charts(results)` gives the report's live charts.
    - `opening(results)` gives titled tables that the summary and the report open on.
    - `headlines(results)` gives the numbers that lead the summary and the report. Only the first
      analysis that has run and has them is asked.
    """

    package: str
    name: str
    title: str
    steps: tuple[str, ...]
    tables: dict[str, TableSpec]
    tables_of_step: dict[str, tuple[str, ...]] = field(default_factory=dict)
    reads: dict[str, tuple[str, ...]] = field(default_factory=dict)
    across_sites: bool = False  # whether its results are of all the sites together
    runs: Literal["always", "default", "request", "needed"] = "request"
    sections: dict[str, type[Strict]] = field(default_factory=dict)
    question: str = ""
    on_demand: bool = False
    needs_key: str | None = None
    requires: tuple[str, ...] = ()  # other analyses
    in_headline: bool = False  # whether it is charted for many sites too
    in_summary: bool = False  # whether the command prints its findings, if they are few
    leads: bool = False  # whether the page opens on it, since the study has asked for it by a key
    reads_waves: bool = False
    check: Callable[[Any], None] = lambda study: None  # raises ValueError if a study cannot have it
    models: tuple[ModelName, ...] = ()  # to be fitted, whatever the study chooses
    figures: dict[str, Drawing] = field(default_factory=dict)
    extracts: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)
    method: str = ""  # what methods.md says of it
    shown_columns: dict[str, Headings] = field(default_factory=dict)

    @property
    def needs_key_in_words(self) -> str:
        return " or ".join(f"`{key}`" for key in str(self.needs_key).split(" or "))

    def file(self, module: str) -> Path:
        """A module of this folder, which may not exist."""
        return PACKAGE.parent.joinpath(*self.package.split("."), f"{module}.py")

    def function(self, module: str, name: str) -> Any:
        """A function of this folder, or None if it has no such module."""
        if not self.file(module).is_file():
            return None
        return getattr(import_module(f"{self.package}.{module}"), name)
