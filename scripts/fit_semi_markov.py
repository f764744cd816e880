"""Fit the semi-Markov models to the whole record."""

from windrel.pipeline.job import running
from windrel.analyses.semi_markov import ANALYSIS
from windrel.analyses.semi_markov.compute import fit_semi_markov
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(fit_semi_markov, ANALYSIS, job)
