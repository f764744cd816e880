"""The step that validates each model by Monte Carlo."""

from collections.abc import Callable

import pandas as pd

from windrel.analyses.declaration import Outputs
from windrel.core.chain import Chain
from windrel.core.names import ModelName
from windrel.models.saving import ModelFiles
from windrel.models.semi_markov.options import Options
from windrel.models.semi_markov_model import SemiMarkovModel, fit_chain, process_of
from windrel.models.validation.comparison import Validation, seed_of_validation


def validate_by_monte_carlo(
    name: str,
    chain: Chain,
    saved_models: ModelFiles,
    models: list[ModelName],
    options: Options,
    horizon: int,
    trajectories: int,
    seed: int,
    say: Callable[[str], None],
) -> Outputs:
    fitted = {kind: SemiMarkovModel.load(saved_models[kind]) for kind in models}
    indexed = fitted.get("indexed") or fit_chain(chain, "indexed", options)
    validation = Validation(chain, horizon, indexed.memory or 0)
    parts = []
    for kind, model in fitted.items():

        def progress(done: int, kind: str = kind) -> None:
            say(f"{name}: {done:,} of {trajectories:,} trajectories of the {kind} model.")

        own_seed = seed_of_validation(seed, name, kind)
        parts.append(validation.tables(process_of(model), trajectories, own_seed, progress))
    return {table: pd.concat([part[table] for part in parts]) for table in parts[0]}
