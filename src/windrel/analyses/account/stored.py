"""A site's evidence and account, as the later steps and the commands find them stored."""

import json
from typing import Any

import pandas as pd

from windrel.analyses.account.evidence import (
    Account,
    Evidence,
    lag_of_starts,
    long_record_to_count,
    ready_to_count,
)
from windrel.analyses.account.wind import best_wind, long_term_restorer
from windrel.analyses.record.nature import Nature, nature_of
from windrel.analyses.site import Site
from windrel.core.states import StateSpace
from windrel.models.restoring import Restorer, can_restore, restorer_for


def facts_of(site: Site) -> dict[str, Any]:
    facts: dict[str, Any] = json.loads(site.row("provenance")["facts"])
    return facts


def nature_at(site: Site) -> Nature:
    facts = facts_of(site)
    if "nature" in facts:
        return Nature(**facts["nature"])
    # Earlier releases stored the kind at most, and with a reference it was the reference's.
    measured = site.series("measured")
    if measured is not None:
        return nature_of(measured)
    return nature_of(site.speed, kind=site.row("sites").get("kind"))


def evidence_of(site: Site) -> Evidence:
    facts = facts_of(site)
    evidence = Evidence(site.speed, nature_at(site), site.series("power"), facts.get("idle_power"))
    evidence = evidence._replace(logged=site.series("logged"))
    measured = site.series("measured")
    if measured is None:
        return evidence
    # Earlier releases stored the measurement on the reference's clock, and so no lag.
    return evidence._replace(speed=measured, long_record=site.speed, lag_h=facts.get("lag_h", 0))


def observations_at(site: Site) -> pd.Series:
    """The site's own speeds on its own clock, with lost rows as gaps."""
    observations = site.series("observations")
    return site.speed if observations is None else observations


def account_at(site: Site) -> Account:
    row = site.row("account")
    observations = observations_at(site)
    own_wind = ready_to_count(observations, nature_at(site))
    status = site.series("status")
    return Account(
        observations,
        own_wind,
        record=long_record_to_count(site.speed) if row["long_term"] else own_wind,
        is_long_term=row["long_term"],
        peaks=site.series("peaks"),
        wind_status=site.series("wind_status") if row["basis"] == "turbine" else status,
        wind_label=row["wind"],
        wind_rests_on=row["wind_rests_on"],
        error_factor=row["error_factor"],
        status=status,
        basis=row["basis"],
        idle_power=row["idle_power"],
        power_problem=row["power_problem"],
        power=site.series("own_power"),
    )


def record_restorer(site: Site, space: StateSpace, seed: int) -> Restorer | None:
    """The way in which speeds like the record's become 10-minute wind, if they can."""
    if not can_restore(site.speed):
        return None
    evidence = evidence_of(site)
    nature = evidence.nature
    if evidence.long_record is None:
        return restorer_for(site.speed, nature.kind, nature.sampling, nature.surface)
    observations = site.series("observations")
    if observations is None:
        observations = evidence.speed
    own = best_wind(ready_to_count(observations, nature), nature, space, seed)
    lag = lag_of_starts(evidence.speed, nature, evidence.lag_h)
    return long_term_restorer(own.speed, site.speed, lag, space, seed)
