"""Fit each model to the whole record."""

from windrel.analyses.site import Site
from windrel.core.names import ModelName
from windrel.core.states import StateSpace
from windrel.core.storage import published_model
from windrel.models.semi_markov.model import fit_chain
from windrel.models.semi_markov.options import Options

_FACTS = (
    "model",
    "memory",
    "log_likelihood",
    "fallback_share",
    "forgetting",
    "n_parameters",
    "aic",
    "bic",
)


def fit_semi_markov(
    site: Site, space: StateSpace, fitted: list[ModelName], options: Options
) -> None:
    chain = site.chain(space)
    site.models = {name: fit_chain(chain, name, options) for name in fitted}
    table = {key: [getattr(model, key) for model in site.models.values()] for key in _FACTS}
    files = [published_model(site.name, name) for name in site.models]
    site.tables["models"] = table | {"file": files}
