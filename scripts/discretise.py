"""Sort the speeds into states."""

from windrel.pipeline.job import running
from windrel.analyses.markov import ANALYSIS
from windrel.analyses.markov.compute import discretise
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(discretise, ANALYSIS, job)
