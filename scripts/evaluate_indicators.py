"""Compute the Markov model's indicators, beside the record's own."""

from windrel.pipeline.job import logged
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import evaluate_indicators
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(evaluate_indicators, ANALYSIS, snakemake.input, snakemake.output, say)
