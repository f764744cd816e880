"""Fill the gaps in each turbine's wind from its neighbours in the farm."""

from windrel.pipeline.job import logged
from windrel.pipeline.borrowing import borrow_wind
from windrel.pipeline.settings_files import read_settings

with logged(snakemake.log[0]):
    settings = read_settings(snakemake.input.settings, borrow_wind)
    borrow_wind(list(snakemake.input.sites), snakemake.output.borrowed_wind, **settings)
