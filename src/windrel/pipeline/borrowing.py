"""Hand each turbine of a farm the wind of its neighbours, wherever it has none of its own."""

from contextlib import closing

from windrel.core.storage import atomic
from windrel.pipeline.work_files import ArchiveWriter, EveryBatch
from windrel.site.neighbours import borrowed_winds


def borrow_wind(
    site_files: list[str], output: str, batch_of_site: dict[str, int], farms: list[list[str]]
) -> None:
    sites = EveryBatch(site_files, batch_of_site)
    with atomic(output) as path, closing(ArchiveWriter(path)) as archive:
        for names in farms:
            for name, wind in borrowed_winds(sites, names):
                archive.add(name, wind)
