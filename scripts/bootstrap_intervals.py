"""Add intervals to the indicators, by resampling the record."""

from windrel.pipeline.job import logged
from windrel.analyses.uncertainty import ANALYSIS
from windrel.analyses.uncertainty.compute import bootstrap_intervals
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(bootstrap_intervals, ANALYSIS, snakemake.input, snakemake.output, say)
