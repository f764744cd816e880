"""Account for each turbine's time, and value what it lost."""

from windrel.pipeline.job import running
from windrel.analyses.downtime import ANALYSIS
from windrel.analyses.downtime.compute import account_for_downtime
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(account_for_downtime, ANALYSIS, job)
