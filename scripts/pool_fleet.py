"""Find how often the sites stop together."""

from windrel.pipeline.job import logged
from windrel.analyses.fleet import ANALYSIS
from windrel.analyses.fleet.compute import pool_fleet
from windrel.pipeline.steps import across_sites

with logged(snakemake.log[0]) as say:
    across_sites(pool_fleet, ANALYSIS, snakemake.input, snakemake.output, say)
