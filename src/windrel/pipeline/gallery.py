"""The figures that a study gets unless it chooses its own."""

from typing import Any

from windrel.names import FEW_SITES
from windrel.storage import slug
from windrel.study.outputs import ONE_SITE_KINDS, STEP_OF_KIND, Plot
from windrel.study.settings import Study

_ORDER = (
    *("long_run", "breakdown", "markov_check", "validation", "model_comparison"),
    *("state_distribution", "autocorrelation", "skill", "calibration"),
    *("windows", "lulls", "outlook", "power_curve", "energy", "synthetic"),
)


def plots_of(study: Study) -> list[Plot]:
    if not study.figures:
        return []
    if study.plots is not None:
        return study.plots
    located = sum(site.lat is not None for site in study.sites)
    if len(study.sites) > FEW_SITES:
        return [Plot(name="long-run-maps", kind="long_run_maps")]
    specs: list[dict[str, Any]] = [{"name": "map", "kind": "map"}] if located else []
    specs.append({"name": "histograms", "kind": "histograms"})
    for matrix in ("transition", "embedded", "generator"):
        specs.append({"name": f"matrix-{matrix}", "kind": "matrices", "matrix": matrix})
    for state in telling_states(study):
        specs.append(
            {"name": f"indicators-from-{state}", "kind": "indicators", "initial_state": state}
        )
    steps = study.steps()
    for kind in (kind for kind in _ORDER if STEP_OF_KIND[kind] in steps):
        name = kind.replace("_", "-")
        if kind in ONE_SITE_KINDS:
            specs += [
                {"name": f"{name}-{slug(site.name)}", "kind": kind, "sites": [site.name]}
                for site in study.sites
            ]
        else:
            specs.append({"name": name, "kind": kind})
    return [Plot(**spec) for spec in specs]


def telling_states(study: Study) -> list[int]:
    """A calm, a start just above cut-in, a fair wind, and the top state."""
    space = study.space()
    working = [state for state, works in enumerate(space.working) if works]
    return sorted({0, working[0], working[len(working) // 2], len(space) - 1})
