"""`windrel init`: write a commented study file."""

from argparse import Namespace
from pathlib import Path

from windrel.core.errors import InputError
from windrel.core.storage import bundled, write_text
from windrel.study.loading import SUFFIXES


def execute(arguments: Namespace) -> None:
    path = Path(arguments.path)
    if path.suffix.lower() not in SUFFIXES:
        path = Path(f"{path}.yaml")
    if path.exists():
        raise InputError(f"{path} exists already. Give another name, or delete it first.")
    write_text(path, bundled("config", "template.yaml").read_text("utf-8"))
    print(f"Wrote {path}. Put your sites in it, and then: windrel run {path}")
