"""The step that takes account of a site, and keeps the result for the later steps."""

from windrel.analyses.account.evidence import account_of
from windrel.analyses.account.stored import evidence_of, facts_of
from windrel.analyses.site import Site
from windrel.core.clocks import ahead_of_utc
from windrel.core.series import step_hours
from windrel.core.states import StateSpace


def take_account(site: Site, space: StateSpace, seed: int) -> None:
    evidence = evidence_of(site)
    account = account_of(evidence, space, seed)
    site.kept["status"] = account.status
    site.kept["peaks"] = account.peaks
    if account.basis == "turbine":
        site.kept["wind_status"] = account.wind_status
    if account.power is not None:
        site.kept["own_power"] = account.power
    if not account.observations.equals(site.speed):
        site.kept["observations"] = account.observations

    facts = facts_of(site)
    hours_ahead = None
    if evidence.long_record is not None:
        reference_ahead = ahead_of_utc(facts["reference"]["clock"], site.row("sites")["lon"])
        if reference_ahead is not None:
            hours_ahead = reference_ahead + evidence.lag_h
    row = {
        "basis": account.basis,
        "wind": account.wind_label,
        "wind_rests_on": account.wind_rests_on,
        "error_factor": account.error_factor,
        "idle_power": account.idle_power,
        "power_problem": account.power_problem,
        "long_term": account.is_long_term,
        "start": account.status.index[0].tz_localize(None),
        "end": account.status.index[-1].tz_localize(None),
        "step_minutes": round(step_hours(account.status) * 60, 9),
        "clock": facts.get("measurement", facts)["clock"],
        "hours_ahead": hours_ahead,
    }
    site.tables["account"] = {key: [value] for key, value in row.items()}
