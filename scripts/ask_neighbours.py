"""Let each turbine's neighbours stand in for its wind or its power curve."""

from contextlib import closing

from windrel.pipeline.job import running
from windrel.core.storage import atomic
from windrel.pipeline.work_files import ArchiveWriter, EveryBatch
from windrel.site.neighbours import neighbours_of

with running(snakemake) as job:
    settings = job.settings()
    sites = EveryBatch(snakemake.input.sites, settings["batch_of_site"])
    with atomic(snakemake.output.neighbours) as path, closing(ArchiveWriter(path)) as archive:
        for farm in settings["farms"]:
            for name, neighbours in neighbours_of(sites, farm):
                archive.add(name, neighbours)
