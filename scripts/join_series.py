"""Write the cleaned speeds and their states, for a rule of your own."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.analyses.markov.series import write_series
from windrel.pipeline.work_files import EveryBatch

with running(snakemake) as job:
    records = EveryBatch(snakemake.input.records, **job.settings())
    chains = EveryBatch(snakemake.input.chains, **job.settings())
    write_series(records, chains, snakemake.input.sites, Path(snakemake.output.series))
