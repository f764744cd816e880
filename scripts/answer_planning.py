"""Find the weather windows, the lulls and the outlook."""

from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import answer_planning
from windrel.pipeline.logs import logged
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(answer_planning, ANALYSIS, snakemake.input, snakemake.output, say)
