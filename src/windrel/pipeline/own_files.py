"""Check a study's files first, since Snakemake deletes a job's outputs whoever wrote them."""

import filecmp
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from windrel.core import marks
from windrel.core.errors import InputError
from windrel.pipeline.earlier_releases import wrote_without_mark
from windrel.pipeline.logs import Say

_MODEL_OPENINGS = (b'{"format": "windrel ', b'{"not_fitted": ')


@contextmanager
def guarding(folder: Path, files: Iterable[str], say: Say) -> Iterator[None]:
    """Refuse a file that windrel did not write, and keep an edited one if the run replaces it."""
    present = [folder / file for file in files if (folder / file).is_file()]
    edited = [path for path in present if _is_edited(path, folder)]
    for path in present:
        if path not in edited and not _is_product(path, folder):
            raise InputError(
                f"{path} is not as windrel wrote it, and a run would replace it. Move it away, "
                "delete it, or keep the results in another folder."
            )
    copies = {path: shutil.copy2(path, _unused_name(path)) for path in edited}
    yield
    for path, copy in copies.items():
        if path.is_file() and filecmp.cmp(path, copy):
            Path(copy).unlink()
        else:
            say(f"{path} had been edited, and this run replaced it. Your version is {copy}.")


def _is_edited(path: Path, folder: Path) -> bool:
    if path.suffix == ".csv":
        siblings = [path.with_suffix(suffix) for suffix in (".parquet", ".tex")]
        return any(map(marks.has_own_mark, siblings)) and not _is_product(path, folder)
    return path.suffix not in (".parquet", ".json") and marks.is_edited(path)


def _is_product(path: Path, folder: Path) -> bool:
    if path.suffix == ".parquet":
        return marks.is_windrel_table(path)
    if path.suffix == ".json":
        with path.open("rb") as file:
            return file.read(40).startswith(_MODEL_OPENINGS)
    if path.suffix == ".csv":
        is_known = marks.is_sheet_of_table(path) or marks.is_remembered(path, [folder])
        return is_known or wrote_without_mark(path, folder)
    return marks.has_any_mark(path) or wrote_without_mark(path, folder)


def _unused_name(path: Path) -> Path:
    copy = path
    while copy.exists():
        copy = copy.with_stem(f"{copy.stem}.edited")
    return copy
