"""Set the rows of each turbine of a farm apart."""

from windrel.pipeline.job import logged
from windrel.core.errors import collected_warnings
from windrel.pipeline.settings_files import read_settings
from windrel.pipeline.splitting import split_farms

with logged(snakemake.log[0]) as say:
    settings = read_settings(snakemake.input.settings, split_farms)
    with collected_warnings() as remarks:
        split_farms(list(snakemake.output.rows), **settings)
    for remark in remarks:
        say(remark)
