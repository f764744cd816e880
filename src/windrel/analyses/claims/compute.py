"""Put a paper's conclusions to some records."""

from collections.abc import Iterable, Mapping
from contextlib import suppress

import pandas as pd

from windrel.analyses.claims.rates import like_laws_differ, rate_claims
from windrel.analyses.claims.statements import CLAIMS, Estimate
from windrel.analyses.declaration import Outputs
from windrel.core.errors import NoModelError
from windrel.core.names import ALL_SITES
from windrel.core.storage import digest
from windrel.models.semi_markov.options import Options
from windrel.site.concepts import Site

Records = Iterable[tuple[str, pd.Series, str]]


def judge_claims(
    sites: Mapping[str, Site],
    records: Mapping[str, pd.Series],
    paper: str,
    generator: str,
    options: Options,
    seed: int,
) -> Outputs:
    if paper not in CLAIMS:
        return {}

    def source(name: str) -> str:
        facts = sites[name].facts
        if facts.correction:
            return "corrected references"
        return facts.reanalysis or facts.kind

    each = ((name, record, source(name)) for name, record in records.items())
    return {"claims": claims_table(paper, each, generator, options, seed)}


def claims_table(
    paper: str, records: Records, generator: str, options: Options, seed: int
) -> pd.DataFrame:
    """The `claims` table, from each site's name, speeds and source. The states are the paper's."""
    estimates: dict[str, dict[str, Estimate]] = {}
    rates = {}
    for site, speed, source in records:
        site_seed = int(digest(seed, site)[:15], 16)
        estimates[site] = {}
        if paper in ("second_order", "indexed"):
            from windrel.analyses.claims import memory  # which loads the compiler

            judge = memory.indexed_claims if paper == "indexed" else memory.second_order_claims
            estimates[site] = judge(speed, memory.suiting_states(site, speed), options, site_seed)
        else:
            with suppress(NoModelError):  # the site's own notes say why it has no model
                rates[site] = rate_claims(speed, source, generator, site_seed)
                estimates[site] = rates[site].estimates
    rows = []
    for name, claim in CLAIMS[paper].items():
        by_site = {site: found.get(name, Estimate()) for site, found in estimates.items()}
        if name == "like_laws_differ":  # the paper says that such pairs exist
            by_site = {ALL_SITES: like_laws_differ(rates)}
        for site, estimate in by_site.items():
            verdict = claim.verdict(estimate)
            rows.append(
                {
                    "claim": name,
                    "site": site,
                    "value": estimate.value,
                    "lower": estimate.lower,
                    "upper": estimate.upper,
                    "holds": None if verdict is None else verdict == "holds",
                    "verdict": verdict,
                    "statement": f"{claim.statement} {estimate.remark}".strip(),
                    "section": claim.section,
                    "kind": claim.kind,
                }
            )
    return pd.DataFrame(rows)
