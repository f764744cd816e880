"""Turn the wind into energy through the power curve."""

from windrel.pipeline.job import running
from windrel.analyses.energy import ANALYSIS
from windrel.analyses.energy.compute import estimate_energy
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(estimate_energy, ANALYSIS, job)
