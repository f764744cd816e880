"""Find how often the sites stop together."""

from windrel.pipeline.job import running
from windrel.analyses.fleet import ANALYSIS
from windrel.analyses.fleet.compute import pool_fleet
from windrel.pipeline.steps import across_sites

with running(snakemake) as job:
    across_sites(pool_fleet, ANALYSIS, job)
