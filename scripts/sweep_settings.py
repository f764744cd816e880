"""Fit the Markov model under each combination of the swept settings."""

from windrel.pipeline.job import running
from windrel.analyses.sensitivity import ANALYSIS
from windrel.analyses.sensitivity.compute import sweep_settings
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(sweep_settings, ANALYSIS, job)
