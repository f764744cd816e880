"""The figures that a study gets unless it chooses its own."""

from windrel.analyses.declaration import Drawing
from windrel.core.names import FEW_SITES
from windrel.core.storage import slug
from windrel.plotting.choices import Plot
from windrel.study.settings import Study


def plots_of(study: Study) -> list[Plot]:
    if not study.figures:
        return []
    if study.plots is not None:
        return [plot.in_states(study.space) for plot in study.plots]
    kinds_of_sites = _kinds_of_sites(study)
    plots = []
    for analysis in study.running():
        for kind, drawing in analysis.figures.items():
            if drawing.standard in kinds_of_sites:
                plots += _plots_of_kind(kind, drawing, study)
    return [plot.model_copy(update={"formats": ["png"]}) for plot in plots]


def _plots_of_kind(kind: str, drawing: Drawing, study: Study) -> list[Plot]:
    name = kind.replace("_", "-")
    if drawing.one_site:
        sites = [site.name for site in study.sites]
        return [Plot(name=f"{name}-{slug(site)}", kind=kind, sites=[site]) for site in sites]
    variants = drawing.variants(study)
    return [Plot(**{"name": name, "kind": kind} | variant) for variant in variants]


def _kinds_of_sites(study: Study) -> list[str]:
    """The values of `Drawing.standard` that fit this study's sites."""
    if len(study.sites) > FEW_SITES:
        return ["any", "many"]
    if any(site.lat is not None for site in study.sites):
        return ["any", "few", "located"]
    return ["any", "few"]


def picture_file(plot: Plot) -> str:
    """The PNG that the page shows, which lies among the work if the study wants none."""
    return f"{'figures' if 'png' in plot.formats else 'work/pictures'}/{plot.name}.png"


def figure_files(plot: Plot) -> list[str]:
    """Within the study's folder. The picture comes first."""
    others = [f"figures/{plot.name}.{kind}" for kind in plot.formats if kind != "png"]
    return [picture_file(plot), *others]
