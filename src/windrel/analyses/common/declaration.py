"""How an analysis declares itself. The workflow, schema, report and reference derive from this.

A declaration names functions and never imports them, so that planning a run stays cheap.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

from windrel.analyses.common.choices import Plot
from windrel.core.fields import Strict
from windrel.core.names import ModelName
from windrel.core.states import StateSpace
from windrel.core.tables import TableSpec


class NoSettings(NamedTuple):
    pass


class Step(NamedTuple):
    """One rule of the workflow. The function of this `name` in the folder's compute.py runs it.

    That function takes a Site and the `settings`: a NamedTuple whose fields are filled from the
    study's keys of the same names. With `across_sites` the Site only holds the results, and a third
    argument yields every site when called. A table that an earlier step declares too is replaced
    by this step's version.
    """

    name: str
    tables: dict[str, TableSpec]
    settings: Any = NoSettings
    needs: tuple[str, ...] = ("compute_speeds",)
    series: tuple[str, ...] = ()  # that it keeps for later steps
    across_sites: bool = False
    compiles: bool = False  # whether it needs numba, which is then loaded once for all jobs
    seconds: float = 5  # for one site, and
    megabytes: int = 800  # twice the measured peak: what a cluster job asks for


class Drawing(NamedTuple):
    """A kind of figure. The function of its name in the folder's figures.py draws it.

    The caption may hold {site} and {state}. The standard set has the figure if the study's sites
    are as `standard` says, once for each of the `variants` of its Plot.
    """

    caption: str | Callable[[Plot], str]
    one_site: bool = False
    standard: Literal["few", "located", "many", "any", "never"] = "few"
    variants: Callable[[StateSpace], list[dict[str, Any]]] = lambda _: [{}]


@dataclass(frozen=True)
class Analysis:
    """What a folder under windrel/analyses offers.

    `runs` says when: always, by default, on request, or only where another analysis needs it.
    `sections` are its groups of keys in a study file, and it runs only if the key `requires` is
    set. `extracts` gives the captions of the functions in extracts.py, and `shown` those of the
    tables that the report prints. With a findings.py, `findings(results, site)` gives sentences;
    an analysis across sites is asked once, with no site. With a charts.py, `charts(results)` gives
    the report's live charts. The report heads its section with the `question`, or else the `title`,
    and folds it away among the model checks if it is `on_demand`.
    """

    package: str
    name: str
    title: str
    steps: list[Step]
    runs: Literal["always", "default", "request", "needed"] = "request"
    sections: dict[str, type[Strict]] = field(default_factory=dict)
    question: str = ""
    on_demand: bool = False
    requires: str | None = None
    brings: tuple[str, ...] = ()  # other analyses
    in_summary: bool = False  # whether the command prints its findings, if they are few
    reads_waves: bool = False
    check: Callable[[Any], None] = lambda study: None  # raises ValueError if a study cannot have it
    models: tuple[ModelName, ...] = ()  # to be fitted, whatever the study chooses
    figures: dict[str, Drawing] = field(default_factory=dict)
    extracts: dict[str, str] = field(default_factory=dict)
    shown: dict[str, str] = field(default_factory=dict)

    def function(self, module: str, name: str) -> Any:
        """A function of this folder, or None if it has no such module."""
        path = f"{self.package}.{module}"
        return getattr(import_module(path), name) if find_spec(path) else None
