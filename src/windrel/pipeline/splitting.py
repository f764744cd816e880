"""Read each farm's files once, and hand every batch the rows of its own turbines."""

import json
import zipfile
from contextlib import ExitStack, suppress
from pathlib import Path

from windrel.core.errors import InputError, about, collected_warnings
from windrel.core.marks import ARCHIVE_MARK
from windrel.core.names import MAX_SPEED
from windrel.core.series import microseconds
from windrel.core.storage import atomic
from windrel.sources.files.farms import split
from windrel.sources.origins import FileOrigin

_SPANS = "spans.json"


def split_farms(paths: list[str], turbines: list[list[FileOrigin]]) -> None:
    """Write each batch's `turbines` to its own archive, which is at the same place in `paths`."""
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
    spans = json.dumps(_spans(paths, turbines))
    for path in paths:
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr(zipfile.ZipInfo(_SPANS), spans)


def span_of_farm(path: str, origin: FileOrigin) -> list[int]:
    """The first and the last stamp of the farm that this turbine is in, in microseconds."""
    with zipfile.ZipFile(path) as archive:
        return list(json.loads(archive.read(_SPANS)).get(origin.farm, []))


def _spans(paths: list[str], turbines: list[list[FileOrigin]]) -> dict[str, list[int]]:
    stamps: dict[str, list[int]] = {}
    for path, origins in zip(paths, turbines, strict=True):
        for origin in origins:
            # `clean_site` reads the turbine again, and says what is wrong with it.
            with suppress(InputError), collected_warnings():
                times = origin.read(MAX_SPEED, path).speed.index
                stamps.setdefault(origin.farm, []).extend(microseconds(times[[0, -1]]).tolist())
    return {farm: [min(own), max(own)] for farm, own in stamps.items()}
