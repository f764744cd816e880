"""Choose the evidence for each site: its turbine, its own wind or its long record."""

from windrel.analyses.account import ANALYSIS
from windrel.analyses.account.compute import take_account
from windrel.pipeline.logs import logged
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(take_account, ANALYSIS, snakemake.input, snakemake.output, say)
