"""How windrel knows the files that it wrote, so that it never removes or replaces any other.

Each table, figure and page holds a mark that is made from its own place: the study, the folder
and the file's name. A copy under another name holds the mark of its original, and so is the user's.
"""

import os
import re
from pathlib import Path

from windrel.core.storage import content_hash, digest

ARCHIVE_MARK = b"work of windrel"  # the comment, and so the end, of each archive under work/
_TRAILER = 8  # bytes at the end of a Parquet file: the length of its footer, and "PAR1"
_ANY_MARK = re.compile(rb"windrel:[0-9a-f]{16}")


def mark_for(path: Path) -> str:
    """The mark of a file that lies in a study's folder, or in one of its subfolders."""
    place = path.absolute().parts
    depth = 2 if path.suffix in (".html", ".yaml") else 3
    return f"windrel:{digest(place[-depth:])[:16]}"


def is_windrel_table(path: Path) -> bool:
    """Whether a Parquet file's footer has windrel's metadata, as every release has written it."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TRAILER, 0))
        footer = int.from_bytes(file.read(4), "little")
        file.seek(max(size - _TRAILER - footer, 0))
        return b'"windrel_version"' in file.read()


def has_own_mark(path: Path) -> bool:
    """A CSV has no room for a mark, so the Parquet table of the same name holds its hash."""
    if path.is_symlink() or not path.is_file():
        return False
    if path.suffix != ".csv":
        return mark_for(path).encode() in path.read_bytes()
    table = path.with_suffix(".parquet")
    return has_own_mark(table) and content_hash([path]).encode() in table.read_bytes()


def has_any_mark(path: Path) -> bool:
    """Whether windrel wrote this figure, page or study file, wherever it lay then."""
    return bool(_ANY_MARK.search(path.read_bytes()))


def marked_yaml(path: Path, text: str) -> str:
    return f"# Every run writes this file anew ({mark_for(path)}).\n{text}"


def is_windrel_archive(path: Path) -> bool:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - len(ARCHIVE_MARK), 0))
        return file.read() == ARCHIVE_MARK
