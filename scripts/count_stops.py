"""Count the stops on every basis that the site's data allow."""

from windrel.pipeline.job import logged
from windrel.analyses.stops import ANALYSIS
from windrel.analyses.stops.compute import count_stops
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(count_stops, ANALYSIS, snakemake.input, snakemake.output, say)
