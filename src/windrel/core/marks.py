"""How windrel knows the files that it wrote, so that it never removes or replaces any other.

Each table, figure and page holds a mark that is made from its own place: the study, the folder
and the file's name. A copy under another name holds the mark of its original, and so is the user's.
In a figure or a text, a seal follows the mark. It is the file's checksum, and so shows an edit.
"""

import hashlib
import os
import re
import zlib
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from windrel.core.storage import atomic, content_hash, digest

ARCHIVE_MARK = b"work of windrel"  # the comment, and so the end, of each archive under work/
_TRAILER = 8  # bytes at the end of a Parquet file: the length of its footer, and "PAR1"
_ANY_MARK = re.compile(rb"windrel:[0-9a-f]{16}")
_SEALED_MARK = re.compile(rb"windrel:[0-9a-f]{16}:([0-9a-f]{16})")
_NO_SEAL = "0" * 16
_REMEMBERED = Path("work", "written.txt")


def mark_for(path: Path) -> str:
    """The mark of a file that lies in a study's folder, or in one of its subfolders."""
    place = path.absolute().parts
    depth = 2 if path.suffix in (".html", ".md", ".yaml") else 3
    return f"windrel:{digest(place[-depth:])[:16]}"


def unsealed_mark(path: Path) -> str:
    """The mark, with room for the seal that `write_sealed` fills in."""
    return f"{mark_for(path)}:{_NO_SEAL}"


def write_sealed(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(_sealed(content))


def is_edited(path: Path) -> bool:
    """Whether the file has a seal that no longer fits it."""
    content = path.read_bytes()
    return _sealed(content) != content


def _sealed(content: bytes) -> bytes:
    """With the checksum of the rest in the seal's place. The length stays, as a PDF needs."""
    mark = _SEALED_MARK.search(content)
    if not mark:
        return content
    before, after = content[: mark.start(1)], content[mark.end(1) :]
    is_png = content.startswith(b"\x89PNG")
    if is_png:  # the chunk that holds the mark ends with four bytes of a checksum of its own
        after = after[4:]
    sealed = before + hashlib.sha256(before + after).hexdigest()[:16].encode()
    if is_png:
        sealed += zlib.crc32(sealed[sealed.rfind(b"tEXt") :]).to_bytes(4)
    return sealed + after


def is_windrel_table(path: Path) -> bool:
    """Whether a Parquet file's footer has windrel's metadata, as every release has written it."""
    return b'"windrel_version"' in _footer(path)


def has_sheet(path: Path) -> bool:
    """Whether this table is an extract, which has a CSV file beside it."""
    return b"windrel_csv" in _footer(path)


def is_sheet_of_table(path: Path) -> bool:
    """A CSV has no room for a mark, so the Parquet table of the same name holds its hash."""
    table = path.with_suffix(".parquet")
    return table.is_file() and content_hash([path]).encode() in _footer(table)


def _footer(path: Path) -> bytes:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - _TRAILER, 0))
        footer = int.from_bytes(file.read(4), "little")
        file.seek(max(size - _TRAILER - footer, 0))
        return file.read()


def has_own_mark(path: Path) -> bool:
    """Whether windrel wrote this file in this place, and nobody has edited it since."""
    if path.is_symlink() or not path.is_file():
        return False
    if path.suffix == ".csv":
        return has_own_mark(path.with_suffix(".parquet")) and is_sheet_of_table(path)
    if path.suffix == ".parquet":
        return mark_for(path).encode() in _footer(path)
    return mark_for(path).encode() in path.read_bytes() and not is_edited(path)


def has_any_mark(path: Path) -> bool:
    """Whether windrel wrote this figure, page or study file, wherever it lay then."""
    return bool(_ANY_MARK.search(path.read_bytes()))


def write_marked_yaml(path: Path, text: str) -> None:
    heading = f"# Every run writes this file anew ({unsealed_mark(path)}).\n"
    write_sealed(path, (heading + text).encode())


def is_windrel_archive(path: Path) -> bool:
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - len(ARCHIVE_MARK), 0))
        return file.read() == ARCHIVE_MARK


def remember(path: Path, folder: Path) -> None:
    """List the checksum of a file that has no mark, in the `folder` of its study."""
    with suppress(OSError), (folder / _REMEMBERED).open("a") as file:  # results may be read-only
        file.write(f"{content_hash([path])}\n")


def is_remembered(path: Path, folders: Iterable[Path]) -> bool:
    lists = (folder / _REMEMBERED for folder in folders)
    return content_hash([path]) in "".join(each.read_text() for each in lists if each.is_file())
