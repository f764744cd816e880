"""Find how long each job waits for its weather."""

from windrel.pipeline.job import running
from windrel.analyses.access import ANALYSIS
from windrel.analyses.access.compute import assess_access
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(assess_access, ANALYSIS, job)
