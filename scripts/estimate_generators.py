"""Count the transitions, and estimate the generator by each method."""

from windrel.pipeline.job import logged
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import estimate_generators
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(estimate_generators, ANALYSIS, snakemake.input, snakemake.output, say)
