"""Compute the Markov model's indicators from each initial law."""

from windrel.pipeline.job import running
from windrel.analyses.initial_laws import ANALYSIS
from windrel.analyses.initial_laws.compute import evaluate_initial_laws
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(evaluate_initial_laws, ANALYSIS, job)
