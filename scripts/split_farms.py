"""Set the rows of each turbine of a farm apart."""

from windrel.pipeline.job import running
from windrel.pipeline.checksums import reading_as_planned
from windrel.pipeline.settings_files import read_content
from windrel.pipeline.splitting import split_farms

with running(snakemake) as job:
    settings = job.settings(split_farms)
    data = read_content(snakemake.input.settings)["data"]
    with reading_as_planned(data):
        split_farms(list(snakemake.output.rows), **settings)
