"""Find how long each job waits for its weather."""

from windrel.pipeline.job import logged
from windrel.analyses.access import ANALYSIS
from windrel.analyses.access.compute import assess_access
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(assess_access, ANALYSIS, snakemake.input, snakemake.output, say)
