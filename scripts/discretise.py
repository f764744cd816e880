"""Sort the speeds into states."""

from windrel.pipeline.job import logged
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import discretise
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(discretise, ANALYSIS, snakemake.input, snakemake.output, say)
