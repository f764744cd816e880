"""Put a paper's conclusions to some records."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import pandas as pd

from windrel.analyses.claims.memory import indexed_claims, second_order_claims
from windrel.analyses.claims.rates import like_laws_differ, rate_claims
from windrel.analyses.claims.statements import CLAIMS, Estimate
from windrel.analyses.declaration import Outputs
from windrel.core.errors import NoModelError
from windrel.core.states import StateSpace
from windrel.core.storage import digest
from windrel.models.semi_markov.options import Options

Records = Iterable[tuple[str, pd.Series]]


def judge_claims(
    records: Mapping[str, pd.Series],
    paper: str,
    space: StateSpace,
    generator: str,
    options: Options,
    seed: int,
) -> Outputs:
    if paper not in CLAIMS:
        return {}
    return {"claims": claims_table(paper, records.items(), space, generator, options, seed)}


def claims_table(
    paper: str, records: Records, space: StateSpace, generator: str, options: Options, seed: int
) -> pd.DataFrame:
    """The `claims` table. `records` are the sites' names, each with its speeds."""
    estimates: dict[str, dict[str, Estimate]] = {}
    rates = {}
    for site, speed in records:
        site_seed = int(digest(seed, site)[:15], 16)
        estimates[site] = {}
        if paper == "second_order":
            estimates[site] = second_order_claims(speed, space, options, site_seed)
        elif paper == "indexed":
            estimates[site] = indexed_claims(speed, space, options, site_seed)
        else:
            with suppress(NoModelError):  # the site's own notes say why it has no model
                rates[site] = rate_claims(speed, space, generator, site_seed)
    for site in rates:
        estimates[site] = rates[site].estimates | {
            "like_laws_differ": like_laws_differ(site, rates)
        }

    rows = []
    for name, claim in CLAIMS[paper].items():
        for site in estimates:
            estimate = estimates[site].get(name, Estimate())
            verdict = claim.verdict(estimate)
            holds = None if verdict is None else verdict == "holds"
            rows.append((name, site, *estimate, holds, verdict, claim.statement))
    columns = ["claim", "site", *Estimate._fields, "holds", "verdict", "statement"]
    return pd.DataFrame(rows, columns=columns)
