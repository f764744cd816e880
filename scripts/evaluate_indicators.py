"""Compute the Markov model's indicators, beside the record's own."""

from windrel.pipeline.job import running
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import evaluate_indicators
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(evaluate_indicators, ANALYSIS, job)
