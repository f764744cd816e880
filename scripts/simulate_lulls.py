"""Set the turbine's stops beside those of each model's synthetic wind."""

from windrel.pipeline.job import logged
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import simulate_lulls
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(simulate_lulls, ANALYSIS, snakemake.input, snakemake.output, say)
