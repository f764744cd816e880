"""Fit each model to the whole record."""

from windrel.analyses.common.site import Site, model_file
from windrel.analyses.semi_markov import Fitting
from windrel.core.storage import slug
from windrel.models.semi_markov.model import fit_chain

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


def fit_semi_markov(site: Site, settings: Fitting) -> None:
    chain, options = site.chain(settings.space), settings.options
    site.models = {name: fit_chain(chain, name, options) for name in settings.fitted}
    table = {key: [getattr(model, key) for model in site.models.values()] for key in _FACTS}
    files = [f"models/{slug(site.name)}/{model_file(site.name, name)}" for name in site.models]
    site.tables["models"] = table | {"file": files}
