"""Set the rows of each turbine of a farm apart."""

from windrel.pipeline.job import logged
from windrel.core.errors import collected_warnings
from windrel.pipeline.checksums import reading_as_planned
from windrel.pipeline.settings_files import read_content, read_settings
from windrel.pipeline.splitting import split_farms

with logged(snakemake.log[0]) as say:
    settings = read_settings(snakemake.input.settings, split_farms)
    data = read_content(snakemake.input.settings)["data"]
    with reading_as_planned(data), collected_warnings() as remarks:
        split_farms(list(snakemake.output.rows), **settings)
    for remark in remarks:
        say(remark)
