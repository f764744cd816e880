"""Every setting of a study, with its default and description."""

from collections import Counter
from operator import attrgetter
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, field_validator, model_validator

from windrel.analyses.declaration import Analysis
from windrel.analyses.registry import ANALYSES, EXTRACTS, FIGURES, TABLES, tables_of
from windrel.core import limits
from windrel.core.errors import listing
from windrel.core.fields import (
    AnyCase,
    Distinct,
    Number,
    OneOrMany,
    Positive,
    Strict,
    key_of,
    one_of,
)
from windrel.core.indicators import CURVES, LONG_RUN, PROBABILITIES
from windrel.core.names import MAX_SPEED
from windrel.core.states import DEFAULT_COUNT, DEFAULT_WIDTH, StateSpace
from windrel.core.tables import LATER_TABLES
from windrel.models.semi_markov.options import Options
from windrel.plotting.choices import Extract, Look, Plot, check_style_key
from windrel.sources.files.options import TimeStep
from windrel.sources.products import PRODUCTS
from windrel.study.pairs import Comparisons, pairs_of
from windrel.study.period import Period
from windrel.study.sites import SiteSpec
from windrel.study.turbine import Turbine

Paper = Literal["mobility", "variability", "second_order", "indexed", "mobility_cells"]
_CHOSEN = [each for each in ANALYSES if each.runs != "needed"][1:]  # the record is no choice
_SECTIONS = {key: section for each in ANALYSES for key, section in each.sections.items()}
_INDICATORS_OF_KIND = dict.fromkeys(("long_run", "differences", "sensitivity"), LONG_RUN)
_INDICATORS_OF_KIND["memories"] = PROBABILITIES

if TYPE_CHECKING:
    AnySource = str
    AnalysisName = str
    PlotKind = str
    ExtractKind = str
else:  # these choices are known only once the sources and analyses have declared themselves
    AnySource = one_of(PRODUCTS, BeforeValidator(lambda name: key_of(str(name)).replace("_", "")))
    AnalysisName = one_of(each.name for each in _CHOSEN)
    PlotKind = one_of(kind for each in ANALYSES for kind in each.figures)
    ExtractKind = one_of(EXTRACTS)


class StudyPlot(Plot):
    kind: PlotKind = Field(description="What to draw.")


class StudyExtract(Extract):
    kind: ExtractKind = Field(description="What to tabulate.")


class States(Strict):
    width: Positive | None = Field(None, description="The width of a state in m/s; 2 if not given.")
    count: int | None = Field(
        None, ge=2, le=limits.STATES, description="The number of states; 11 if not given."
    )
    edges: list[Number] | None = Field(
        None, description="Lower edges in m/s, from 0, in place of `width` and `count`."
    )

    closed: Annotated[Literal["lower", "upper"], AnyCase] = Field(
        "lower", description="The edge that belongs to a state; upper gives (lower, upper]."
    )

    @property
    def own_edges(self) -> list[float]:
        """The lower edges before cut-in and cut-out are added."""
        if self.edges:
            return self.edges
        width = self.width or DEFAULT_WIDTH
        return [round(number * width, 9) for number in range(self.count or DEFAULT_COUNT)]


class _Common(Strict):
    """A study file. Its stem is the study's name, and relative paths start at its folder."""

    sites: list[SiteSpec] = Field(
        min_length=1,
        max_length=limits.SITES,
        description="A list of sites, the path of a CSV with the same columns, or a bounding box.",
    )
    source: AnySource = Field(
        "merra2", description="Where sites without a file come from. Neither needs an account."
    )
    allow_geos_it: bool = Field(False, description="Accept POWER's provisional latest months.")
    period: Period = Field(
        Period.model_construct(),
        description="Whole days. By default all of a file, and the last ten whole years "
        "of a download.",
    )
    max_speed: Positive = Field(MAX_SPEED, description="Speeds above this, in m/s, are discarded.")
    resample: TimeStep | None = Field(
        None, description="Average every site to this step, such as 1h."
    )
    states: States = Field(
        States.model_construct(), description="Cut-in and cut-out are added to the edges."
    )
    turbine: Turbine = Field(Turbine.model_construct(), description="When the turbine works.")
    analyses: Annotated[list[AnalysisName], OneOrMany, Distinct] = Field(
        [each.name for each in _CHOSEN if each.runs == "default" or each.name == "markov"],
        description="What to compute. `markov` always runs. Listing `validation` also runs "
        "`diagnostics`, and listing `planning` also runs `skill` and `energy`. Some need no "
        "listing: `access` runs if the study has jobs, `downtime` if a site has power, `droughts` "
        "if there is power or a power curve, `fleet` if a site has `each`, and a comparison if "
        "its key is set.",
    )
    compare: Comparisons = Field(
        None,
        description="Pairs of sites to test for a difference, such as [[Late, Early]]; or one "
        "name, to set every other site against that one.",
    )
    figures: bool = Field(True, description="Whether to draw the figures and write the report.")
    seed: int = Field(0, ge=0, description="The same seed gives the same results.")
    plots: list[StudyPlot] | None = Field(
        None, description="Draw these figures for print, in place of the standard set."
    )
    extracts: list[StudyExtract] = Field(
        [], description="Short tables to write as Parquet, CSV and LaTeX."
    )
    style: dict[str, Any] = Field(
        {}, description="Any of matplotlib's rcParams, such as font.size or savefig.dpi."
    )
    first_state: int = Field(
        0, ge=0, le=1, description="What figures call state 0; tables never change."
    )
    paper: Annotated[Paper, AnyCase] | None = Field(
        None, description="Set the results beside this paper's printed numbers."
    )

    @model_validator(mode="before")
    @classmethod
    def _empty_sections(cls, given: Any) -> Any:
        """A heading with nothing under it, as when its keys are commented out, sets nothing."""
        sections = ("period", "style", "states", "turbine", *_SECTIONS)
        if not isinstance(given, dict):
            return given
        return {
            key: value for key, value in given.items() if value is not None or key not in sections
        }

    @field_validator("style")
    @classmethod
    def _known_to_matplotlib(cls, style: dict[str, Any]) -> dict[str, Any]:
        for key, value in style.items():
            check_style_key(key, value)
        return style

    @field_validator("sites")
    @classmethod
    def _distinct_names(cls, sites: list[SiteSpec]) -> list[SiteSpec]:
        name, count = Counter(site.name for site in sites).most_common(1)[0]
        if count > 1:
            raise ValueError(f"{count} sites are named {name!r}; give each its own `name`")
        return sites

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        try:
            len(self.space)
        except ValueError as error:
            raise ValueError(f"`states` and `turbine`: {error}") from None
        curve = self.turbine.power_curve
        turbine = self.turbine
        if (
            curve
            and curve.rated_speed
            and not turbine.cut_in < curve.rated_speed < (turbine.cut_out or 1e9)
        ):
            raise ValueError(
                "`turbine.power_curve.rated_speed` must lie between cut-in and cut-out"
            )
        for each in ANALYSES:
            if each.runs == "always" and each.name in self.analyses and each not in self.running():
                raise ValueError(
                    f"`analyses` has {each.name}, which needs {each.needs_key_in_words}"
                )
        for each in self.running():
            each.check(self)
        self.pairs()
        chosen: list[Plot | Extract] = [*(self.plots or []), *self.extracts]
        for choice in chosen:
            self.check_choice(choice)
        if len({choice.name.lower() for choice in chosen}) < len(chosen):
            raise ValueError("each of `plots` and `extracts` needs its own `name`")
        reserved = (TABLES.keys() - LATER_TABLES) | set(self.tables())
        if taken := [spec.name for spec in self.extracts if spec.name.lower() in reserved]:
            raise ValueError(f"`extracts`: {taken[0]} is a standard table; choose another `name`")
        return self

    @model_validator(mode="after")
    def _periods_in_order(self) -> Self:
        for site in self.sites:
            period = self.period.with_keys_of(site.period)
            if period.start and period.end and period.start > period.end:
                raise ValueError(f"the `period` of {site.name!r} ends before it starts")
        return self

    def check_choice(self, choice: Plot | Extract) -> None:
        home = (FIGURES if isinstance(choice, Plot) else EXTRACTS)[choice.kind]
        if home not in self.running():
            need = f"`analyses` needs {home.name}"
            if home.needs_key and home.runs == "always":
                need = f"the study needs {home.needs_key_in_words}"
            elif home.needs_key:
                need += f", and the study a {home.needs_key_in_words}"
            raise ValueError(f"{choice.name} is of kind {choice.kind}, so {need}")
        if choice.model and choice.model not in self.setting("models"):
            raise ValueError(
                f"{choice.name} shows {choice.model}, so `semi_markov.models` needs it"
            )
        offered = _INDICATORS_OF_KIND.get(choice.kind, CURVES)
        if not set(choice.indicators or ()) <= set(offered):
            raise ValueError(f"{choice.name}: the kind {choice.kind} has only {listing(offered)}")
        if isinstance(choice, Plot):
            self._check_plot(choice)

    def _check_plot(self, plot: Plot) -> None:
        names = {site.name for site in self.sites}
        laws = self.setting("initial")
        if plot.initial_state >= len(self.space):
            raise ValueError(
                f"{plot.name}: `initial_state` must be from 0 to {len(self.space) - 1}"
            )
        if not names >= set(plot.sites or ()):
            raise ValueError(f"{plot.name}: `sites` must be among {listing(sorted(names))}")
        if plot.initial and plot.kind != "indicators":
            raise ValueError(f"{plot.name}: only the kind indicators takes `initial`")
        if plot.initial and plot.initial not in laws:
            known = (
                f"It has {listing(laws)}" if laws else f"Add it, as in {{{plot.initial}: [1, 1]}}"
            )
            raise ValueError(f"{plot.name}: `markov.initial` has no law {plot.initial!r}. {known}")

    def pairs(self) -> list[tuple[str, str]]:
        """Each site with the one that it is compared with."""
        return pairs_of(self.compare, [site.name for site in self.sites]) if self.compare else []

    @property
    def space(self) -> StateSpace:
        rule = self.turbine.model_dump(
            include={"cut_in", "cut_out", "restart_above", "restart_below"}
        )
        return StateSpace(**rule, **self.states.model_dump())

    @property
    def fitted(self) -> list[str]:
        """The discrete-time models to fit: those chosen, and those that an analysis needs."""
        needed = [name for each in self.running() for name in each.models]
        return list(dict.fromkeys([*self.setting("models"), *needed]))

    @property
    def options(self) -> Options:
        """With a memory of 0 the index is the previous state, so it is never the present one.

        The indexed paper draws curves for that very case.
        """
        options: Options = self.semi_markov.options  # type: ignore[attr-defined]
        return options._replace(least_memory=1) if self.paper == "indexed" else options

    @property
    def splitting_cuts(self) -> list[float]:
        """The cut-in and the cut-out, if they lie inside a state below the open top one."""
        edges = self.states.own_edges
        cuts = (self.space.cut_in, self.space.cut_out)
        return [cut for cut in cuts if cut and cut not in edges and cut < edges[-1]]

    @property
    def has_intervals(self) -> bool:
        return any(analysis.name == "uncertainty" for analysis in self.running())

    @property
    def power(self) -> bool:
        return any(site.power for site in self.sites)

    @property
    def capacities(self) -> dict[str, float]:
        return {site.name: site.capacity_mw for site in self.sites if site.capacity_mw}

    def look(self) -> Look:
        surfaces = [plot for plot in self.plots or () if plot.kind == "surfaces"]
        compared = [(plot.sites or [self.sites[0].name])[0] for plot in surfaces]
        return Look(self.first_state, self.style, self.plots is not None, tuple(compared))

    def setting(self, name: str) -> Any:
        """The value of a key, at the top of the study or in one of its sections.

        A key that several sections have is that of the first, unless its section is named too.
        """
        if "." in name:
            return attrgetter(name)(self)
        holders = (self, self.turbine, *(getattr(self, key) for key in _SECTIONS))
        return next(getattr(holder, name) for holder in holders if hasattr(holder, name))

    def tables(self) -> list[str]:
        """The standard tables that these settings call for."""
        return [name for analysis in self.running() for name in tables_of(analysis)] + ["notes"]

    def running(self) -> list[Analysis]:
        """The analyses that these settings call for, with those that they need, in order."""
        able = {
            analysis.name: analysis
            for analysis in ANALYSES
            if not analysis.needs_key or any(map(self.setting, analysis.needs_key.split(" or ")))
        }
        waiting = [*self.analyses, *(each.name for each in ANALYSES if each.runs == "always")]
        if len(self.sites) > 1 and any(site.each for site in self.sites):
            waiting.append("fleet")
        if any(extract.kind in ("long_run", "mean_times") for extract in self.extracts):
            waiting.append("uncertainty")
        wanted = set()
        while waiting:
            name = waiting.pop()
            if name in able and name not in wanted:
                wanted.add(name)
                waiting += able[name].requires
        return [analysis for analysis in ANALYSES if analysis.name in wanted]


if TYPE_CHECKING:
    Study = _Common
else:
    _FIELDS = {
        key: (section, Field(section.model_construct(), description=section.__doc__))
        for key, section in _SECTIONS.items()
    }
    Study = create_model("Study", __base__=_Common, __doc__=_Common.__doc__, **_FIELDS)
