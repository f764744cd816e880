"""The step that validates the models at each memory of a sweep."""

from collections.abc import Callable

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.chain import Chain
from windrel.core.errors import collected_warnings
from windrel.core.names import ModelName
from windrel.models.saving import ModelFiles
from windrel.models.semi_markov.estimation import held_out_likelihoods
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel, fit_chain, process_of
from windrel.models.support import communicating_set, only_estimated
from windrel.models.validation.comparison import Validation, seed_of_validation

_COLUMNS = ["model", "indicator", "rmse_percent", "paper_rmse_percent"]


def sweep_memory(
    name: str,
    chain: Chain,
    saved_models: ModelFiles,
    memories: list[int],
    models: list[ModelName],
    options: Options,
    horizon: int,
    trajectories: int,
    seed: int,
    say: Callable[[str], None],
) -> Outputs:
    """Only the indexed model depends on m. The others are judged under the same conditions."""
    fitted = {kind: SemiMarkovModel.load(saved_models[kind]) for kind in [*models, "indexed"]}
    states = only_estimated(chain.states, communicating_set(chain.counts))
    likelihoods = {}
    tables = []
    for memory in memories:
        say(f"{name}: validating the models with m = {memory}.")
        with_memory = options._replace(memory=memory)
        likelihoods[memory] = max(
            held_out_likelihoods(states, len(chain.space), with_memory).values()
        )
        with collected_warnings():  # `fit_semi_markov` has given the same
            fitted["indexed"] = fit_chain(chain, "indexed", with_memory)
        validation = Validation(chain, horizon, memory)
        for kind, model in fitted.items():
            own_seed = seed_of_validation(seed, name, kind)
            errors = validation.tables(process_of(model), trajectories, own_seed)[
                "model_comparison"
            ]
            tables.append(errors[errors.conditioning == "indexed"][_COLUMNS].assign(memory=memory))
    table = pd.concat(tables, ignore_index=True)
    table["held_out_log_likelihood"] = table.memory.map(likelihoods).where(table.model == "indexed")
    table["chosen"] = table.memory == max(likelihoods, key=likelihoods.__getitem__)
    return {"memories": table}
