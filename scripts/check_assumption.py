"""Test whether the states have the Markov property."""

from windrel.pipeline.job import running
from windrel.analyses.diagnostics import ANALYSIS
from windrel.analyses.diagnostics.compute import check_assumption
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(check_assumption, ANALYSIS, job)
