"""Read each site's record, and bring it to hub height and to the long term."""

from windrel.analyses.record import ANALYSIS
from windrel.analyses.record.compute import compute_speeds
from windrel.pipeline.fetching import refused_cells
from windrel.pipeline.logs import logged
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    refused = refused_cells(snakemake.input.receipt)
    for_each_site(compute_speeds, ANALYSIS, snakemake.input, snakemake.output, say, refused=refused)
