"""Tell what the turbine does at each step, from its power or else from the wind."""

from windrel.pipeline.job import running
from windrel.analyses.status import ANALYSIS
from windrel.analyses.status.compute import find_status
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(find_status, ANALYSIS, job)
