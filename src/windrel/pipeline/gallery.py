"""The figures that a study gets unless it chooses its own."""

from windrel.core.names import FEW_SITES
from windrel.core.storage import slug
from windrel.plotting.choices import Plot
from windrel.study.settings import Study


def plots_of(study: Study) -> list[Plot]:
    if not study.figures:
        return []
    if study.plots is not None:
        return list(study.plots)
    plots = []
    for analysis in study.running():
        for kind, drawing in analysis.figures.items():
            if drawing.standard not in _kinds_of_sites(study):
                continue
            name = kind.replace("_", "-")
            if drawing.one_site:
                for site in study.sites:
                    plots.append(
                        Plot(name=f"{name}-{slug(site.name)}", kind=kind, sites=[site.name])
                    )
            else:
                for variant in drawing.variants(study.space):
                    plots.append(Plot(**{"name": name, "kind": kind} | variant))
    return plots


def _kinds_of_sites(study: Study) -> list[str]:
    """The values of `Drawing.standard` that fit this study's sites."""
    if len(study.sites) > FEW_SITES:
        return ["any", "many"]
    if any(site.lat is not None for site in study.sites):
        return ["any", "few", "located"]
    return ["any", "few"]
