"""Test whether the states have the Markov property."""

from windrel.pipeline.job import logged
from windrel.analyses.diagnostics import ANALYSIS
from windrel.analyses.diagnostics.compute import check_assumption
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(check_assumption, ANALYSIS, snakemake.input, snakemake.output, say)
