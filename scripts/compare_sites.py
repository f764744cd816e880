"""Test whether pairs of sites differ in the long-run indicators."""

from windrel.pipeline.job import running
from windrel.analyses.compare import ANALYSIS
from windrel.analyses.compare.compute import compare_sites
from windrel.pipeline.steps import across_sites

with running(snakemake) as job:
    across_sites(compare_sites, ANALYSIS, job)
