"""Forecast the day after the end of each site's wind."""

from windrel.pipeline.job import logged
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import forecast_outlook
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(forecast_outlook, ANALYSIS, snakemake.input, snakemake.output, say)
