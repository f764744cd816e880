"""Put the paper's conclusions to each site's wind."""

from windrel.pipeline.job import running
from windrel.analyses.claims import ANALYSIS
from windrel.analyses.claims.compute import judge_claims
from windrel.pipeline.steps import across_sites

with running(snakemake) as job:
    across_sites(judge_claims, ANALYSIS, job)
