"""Count the transitions, and estimate the generator by each method."""

from windrel.pipeline.job import running
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import estimate_generators
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(estimate_generators, ANALYSIS, job)
