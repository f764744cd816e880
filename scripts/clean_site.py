"""Read and clean each site, and make its record."""

from windrel.pipeline.job import running
from windrel.analyses.record import ANALYSIS
from windrel.pipeline.checksums import reading_as_planned
from windrel.pipeline.fetching import refused_cells
from windrel.pipeline.reading import clean_site
from windrel.pipeline.settings_files import read_content
from windrel.pipeline.steps import run_on_sites

with running(snakemake) as job:
    arguments = job.settings(clean_site)
    arguments["refused"] = refused_cells(snakemake.input.receipt)
    arguments["split_rows"] = snakemake.input.split_rows or None
    names = list(arguments["entries"])
    with reading_as_planned(read_content(snakemake.input.settings)["data"]):
        run_on_sites(clean_site, names, lambda _: arguments, ANALYSIS, job)
