"""Count the stops on every basis that the site's data allow."""

from windrel.pipeline.job import running
from windrel.analyses.stops import ANALYSIS
from windrel.analyses.stops.compute import count_stops
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(count_stops, ANALYSIS, job)
