"""Tell what the turbine does at each step, from its power or else from the wind."""

from windrel.pipeline.job import logged
from windrel.analyses.status import ANALYSIS
from windrel.analyses.status.compute import find_status
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(find_status, ANALYSIS, snakemake.input, snakemake.output, say)
