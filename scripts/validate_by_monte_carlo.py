"""Compare each model's simulated wind with the record."""

from windrel.pipeline.job import running
from windrel.analyses.validation import ANALYSIS
from windrel.analyses.validation.compute import validate_by_monte_carlo
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(validate_by_monte_carlo, ANALYSIS, job)
