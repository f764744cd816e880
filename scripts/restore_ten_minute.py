"""Find each site's best 10-minute wind."""

from windrel.pipeline.job import logged
from windrel.analyses.status import ANALYSIS
from windrel.analyses.status.compute import restore_ten_minute
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(restore_ten_minute, ANALYSIS, snakemake.input, snakemake.output, say)
