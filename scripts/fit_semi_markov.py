"""Fit the semi-Markov models to the whole record."""

from windrel.pipeline.job import logged
from windrel.analyses.semi_markov import ANALYSIS
from windrel.analyses.semi_markov.compute import fit_semi_markov
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(fit_semi_markov, ANALYSIS, snakemake.input, snakemake.output, say)
