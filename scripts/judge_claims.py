"""Put the paper's conclusions to each site's wind."""

from windrel.pipeline.job import logged
from windrel.analyses.claims import ANALYSIS
from windrel.analyses.claims.compute import judge_claims
from windrel.pipeline.steps import across_sites

with logged(snakemake.log[0]) as say:
    across_sites(judge_claims, ANALYSIS, snakemake.input, snakemake.output, say)
