"""Turn the wind into energy through the power curve."""

from windrel.pipeline.job import logged
from windrel.analyses.energy import ANALYSIS
from windrel.analyses.energy.compute import estimate_energy
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(estimate_energy, ANALYSIS, snakemake.input, snakemake.output, say)
