"""Fill the gaps in each turbine's wind from its neighbours in the farm."""

from windrel.pipeline.job import running
from windrel.pipeline.borrowing import borrow_wind

with running(snakemake) as job:
    settings = job.settings(borrow_wind)
    borrow_wind(list(snakemake.input.sites), snakemake.output.borrowed_wind, **settings)
