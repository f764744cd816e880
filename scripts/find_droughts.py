"""Find how long the output stays low."""

from windrel.pipeline.job import running
from windrel.analyses.droughts import ANALYSIS
from windrel.analyses.droughts.compute import find_droughts
from windrel.pipeline.steps import across_sites

with running(snakemake) as job:
    across_sites(find_droughts, ANALYSIS, job)
