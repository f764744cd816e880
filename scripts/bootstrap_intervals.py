"""Add intervals to the indicators, by resampling the record."""

from windrel.pipeline.job import running
from windrel.analyses.uncertainty import ANALYSIS
from windrel.analyses.uncertainty.compute import bootstrap_intervals
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(bootstrap_intervals, ANALYSIS, job)
