"""Set the turbine's stops beside those of each model's synthetic wind."""

from windrel.pipeline.job import running
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import simulate_lulls
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(simulate_lulls, ANALYSIS, job)
