"""Find the weather windows."""

from windrel.pipeline.job import running
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import find_windows
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(find_windows, ANALYSIS, job)
