"""Fit each model to the whole record."""

from windrel.analyses.declaration import Outputs
from windrel.core.chain import Chain
from windrel.core.names import ModelName
from windrel.core.storage import published_model
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import fit_chain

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


def fit_semi_markov(name: str, chain: Chain, fitted: list[ModelName], options: Options) -> Outputs:
    models = {kind: fit_chain(chain, kind, options) for kind in fitted}
    table = {key: [getattr(model, key) for model in models.values()] for key in _FACTS}
    table["file"] = [published_model(name, kind) for kind in models]
    return {"models": table, "saved_models": models}
