"""The figures that a study gets unless it chooses its own."""

from typing import Any

from windrel.core.names import FEW_SITES
from windrel.core.storage import slug
from windrel.plotting.choices import Plot
from windrel.study.settings import Study


def plots_of(study: Study) -> list[Plot]:
    if not study.figures or study.plots is not None:
        return list(study.plots or ()) if study.figures else []
    located = any(site.lat is not None for site in study.sites)
    wanted = [
        "any",
        *(["many"] if len(study.sites) > FEW_SITES else ["few", *["located"] * located]),
    ]
    specs: list[dict[str, Any]] = []
    for kind, drawing in (item for each in study.running() for item in each.figures.items()):
        name = kind.replace("_", "-")
        if drawing.standard in wanted and drawing.one_site:
            specs += [
                {"name": f"{name}-{slug(site.name)}", "kind": kind, "sites": [site.name]}
                for site in study.sites
            ]
        elif drawing.standard in wanted:
            specs += [{"name": name, "kind": kind} | each for each in drawing.variants(study.space)]
    return [Plot(**spec) for spec in specs]
