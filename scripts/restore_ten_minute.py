"""Find each site's best 10-minute wind."""

from windrel.pipeline.job import running
from windrel.analyses.status import ANALYSIS
from windrel.analyses.status.compute import restore_ten_minute
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(restore_ten_minute, ANALYSIS, job)
