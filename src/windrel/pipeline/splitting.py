"""Read each farm's files once, and hand every batch the rows of its own turbines."""

import zipfile
from contextlib import ExitStack
from pathlib import Path

from windrel.core.errors import about
from windrel.core.marks import ARCHIVE_MARK
from windrel.core.storage import atomic
from windrel.sources.files.farms import split
from windrel.sources.origins import FileOrigin


def split_farms(paths: list[str], turbines: list[list[FileOrigin]]) -> None:
    """The two lists have an entry for each batch: where its rows go, and whose they are."""
    with ExitStack() as stack:
        wanted: dict[tuple[str, str], dict[str, zipfile.ZipFile]] = {}
        options = {}
        for path, origins in zip(paths, turbines, strict=True):
            archive = stack.enter_context(zipfile.ZipFile(stack.enter_context(atomic(path)), "w"))
            archive.comment = ARCHIVE_MARK
            for origin in origins:
                for file in origin.files:
                    wanted.setdefault((file, origin.each or ""), {})[origin.turbine] = archive
                    options[file] = origin.options
        for (file, column), archives in wanted.items():
            with about(Path(file).name):
                split(Path(file), column, options[file], archives)
