"""The files that `windrel outlook` and `windrel simulate` write where the user says."""

from pathlib import Path

from windrel.core.errors import InputError
from windrel.core.marks import is_remembered


def check_free(path: Path, flag: str, folder: Path) -> None:
    """A command may write a new file, or replace one that a command wrote for these results."""
    if path.is_file() and not is_remembered(path, folder.parent.glob("*/")):
        raise InputError(
            f"{path} exists, and is not known as a file that windrel wrote. Give {flag} another "
            "name, or delete the file."
        )
