"""Access: when a job with limits on wind and waves, and with working hours, can be done."""

from itertools import product
from typing import Any

from windrel.analyses.declaration import Analysis, Drawing
from windrel.core.tables import TableSpec


def _check(study: Any) -> None:
    for job, site in product(study.setting("jobs"), study.sites):
        if job.max_wave and not site.file:
            raise ValueError(
                f"the job {job.name!r} has a `max_wave`, but the download for {site.name!r} has "
                "no waves. Give that site a file with waves"
            )


_TABLE = TableSpec(
    "site:text job:text month:int",
    "probability lower upper wait_mean_h wait_p50_h wait_p90_h finish_mean_h finish_p50_h "
    "finish_p90_h wait_lower wait_upper finish_lower finish_upper observed_probability "
    "probability_in_hours too_windy too_rough binds:text basis:text n_years:int height "
    "lost_mwh",
    "`probability` is the share of all steps at which the job can start, and "
    "`probability_in_hours` that of the steps at which its working hours would let it. Waits and "
    "times to finish count from any step. The likely ranges are of the chance and the two means. "
    "`too_windy` and `too_rough` are the shares of time that each limit closes, and the larger "
    "`binds`. `basis` is record, or seasonal for a month with under three years. "
    "All rest on the site's 10-minute wind at `height` metres, apart from "
    "`observed_probability`, which is counted in the site's own values as recorded. With a power "
    "curve, `lost_mwh` is the energy that the turbine would have made from a failure until the job "
    "is done. It is always counted in the record.",
)
ANALYSIS = Analysis(
    __name__,
    "access",
    "Access",
    runs="always",
    needs_key="jobs",
    reads_waves=True,
    in_summary=True,
    leads=True,
    check=_check,
    question="When can a job be done?",
    steps=("assess_access",),
    tables={"access": _TABLE},
    requires=("status",),
    figures={
        "access": Drawing(
            "Jobs at {site} by month: the chance of starting within the working hours, the hours "
            "until the job is done (median, and nine times in ten), and the share of time that "
            "each limit closes.",
            one_site=True,
        )
    },
    shown={
        "access": "Each job by month. The chance is that at a time when its working hours allow a "
        "start. tables/access.parquet has more columns."
    },
    shown_columns={
        "access": {
            "job": "Job",
            "month": "Month",
            "probability_in_hours": ("Chance to start", ".0%"),
            "wait_mean_h": ("Mean wait (h)", ",.0f"),
            "finish_p50_h": ("Done half the time (h)", ",.0f"),
            "finish_p90_h": ("Done nine times in ten (h)", ",.0f"),
            "too_windy": ("Too windy", ".0%"),
            "too_rough": ("Waves too high", ".0%"),
            "lost_mwh": ("Energy lost (MWh)", ",.0f"),
        },
    },
)
