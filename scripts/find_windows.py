"""Find the weather windows."""

from windrel.pipeline.job import logged
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import find_windows
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(find_windows, ANALYSIS, snakemake.input, snakemake.output, say)
