"""From a path, a folder, a glob or a list of them to files."""

import glob
from collections.abc import Sequence
from pathlib import Path

from windrel.core.errors import InputError

Paths = str | Path | Sequence[str | Path]
_DOCUMENTS = (".pdf", ".txt", ".md", ".html")


def expand(paths: Paths, base: Path = Path()) -> list[Path]:
    """The files meant, in order. Relative paths start at `base`; a name beats a pattern."""
    files: list[Path] = []
    for item in [paths] if isinstance(paths, str | Path) else paths:
        given = Path(item).expanduser() if str(item).startswith("~/") else Path(item)
        path = base / given
        if path.is_file():
            files.append(path)
            continue
        if path.is_dir():
            found = _in_folder(path)
        else:
            names = glob.glob(str(given), root_dir=base, recursive=True)  # noqa: PTH207
            found = [base / name for name in names]
        found = sorted(each for each in found if each.is_file())
        if not found:
            raise InputError(f"No file was found at {path}. Check the path.")
        files += found
    if not files:
        raise InputError("The list of files is empty.")
    return list(dict.fromkeys(files))


def _in_folder(folder: Path) -> list[Path]:
    """A folder's own files. If it has no data of its own, those of its folders count too."""
    visible = [each for each in folder.iterdir() if not each.name.startswith((".", "~$"))]
    files = [each for each in visible if each.is_file()]
    if any(file.suffix.lower() not in _DOCUMENTS for file in files):
        return files
    inner = [each for each in visible if each.is_dir() and not each.is_symlink()]
    if files:  # A .txt file may be data, so only folders of years or months are added to it.
        inner = [each for each in inner if each.name.isdigit()]
    return files + [file for each in inner for file in _in_folder(each)]
