"""Whether a file that is about to be replaced is one that windrel wrote."""

import hashlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windrel.core.errors import InputError
from windrel.core.marks import has_any_mark, is_windrel_table
from windrel.core.storage import content_hash
from windrel.pipeline.earlier_releases import wrote_without_mark

_MODEL_OPENINGS = (b'{"format": "windrel ', b'{"not_fitted": ')
_CHECKSUMS = Path("work", "written.txt")


def check_products(folder: Path, files: Iterable[str]) -> None:
    """Snakemake deletes a job's outputs before it runs, whoever wrote them."""
    for file in files:
        path = folder / file
        if path.is_file() and not _is_product(path) and not wrote_without_mark(path, folder):
            raise InputError(
                f"{path} is not as windrel wrote it, and a run would replace it. Move it away, "
                "delete it, or keep the results in another folder."
            )


def _is_product(path: Path) -> bool:
    if path.suffix == ".parquet":
        return is_windrel_table(path)
    if path.suffix == ".json":
        with path.open("rb") as file:
            return file.read(40).startswith(_MODEL_OPENINGS)
    if path.suffix == ".csv":  # which has no room for a mark, so its table holds its checksum
        table = path.with_suffix(".parquet")
        return table.is_file() and content_hash([path]).encode() in table.read_bytes()
    return has_any_mark(path)


def check_free(path: Path, flag: str, folder: Path) -> None:
    """A command may write a new file, or replace one that a command wrote for these results."""
    if not path.is_file():
        return
    remembered = "".join(file.read_text() for file in folder.parent.glob(f"*/{_CHECKSUMS}"))
    if _checksum(path) not in remembered:
        raise InputError(
            f"{path} exists, and is not known as a file that windrel wrote. Give {flag} another "
            "name, or delete the file."
        )


def remember(path: Path, folder: Path) -> None:
    """Note the checksum of a command's file, so that the next command may replace it."""
    with suppress(OSError), (folder / _CHECKSUMS).open("a") as file:  # results may be read-only
        file.write(f"{_checksum(path)}\n")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
