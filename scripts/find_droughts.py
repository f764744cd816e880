"""Find how long the output stays low."""

from windrel.pipeline.job import logged
from windrel.analyses.droughts import ANALYSIS
from windrel.analyses.droughts.compute import find_droughts
from windrel.pipeline.steps import across_sites

with logged(snakemake.log[0]) as say:
    across_sites(find_droughts, ANALYSIS, snakemake.input, snakemake.output, say)
