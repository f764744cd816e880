"""Forecast the day after the end of each site's wind."""

from windrel.pipeline.job import running
from windrel.analyses.planning import ANALYSIS
from windrel.analyses.planning.compute import forecast_outlook
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(forecast_outlook, ANALYSIS, job)
