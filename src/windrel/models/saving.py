"""Fitted models as versioned JSON."""

import json
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from windrel import __version__
from windrel.core.arrays import Array
from windrel.core.errors import InputError
from windrel.core.storage import write_text

FORMAT_VERSION = 1
Model = TypeVar("Model")
ModelFiles = Mapping[str, zipfile.Path]  # a site's saved models by name, each for a `load`


def _encode(array: Array) -> dict[str, Any]:
    """An array as its shape and its non-zero entries, with null for NaN."""
    flat = array.ravel()
    at = np.flatnonzero(flat)
    values = [None if value != value else value for value in flat[at].tolist()]
    return {"dtype": array.dtype.name, "shape": array.shape, "at": at.tolist(), "values": values}


def _decode(entry: dict[str, Any]) -> Any:
    if entry.keys() != {"dtype", "shape", "at", "values"}:
        return entry
    array = np.zeros(entry["shape"], entry["dtype"])
    array.ravel()[entry["at"]] = np.array(entry["values"], array.dtype)
    return array


def save(path: str | Path, kind: str, content: dict[str, Any]) -> None:
    head = {"format": kind, "format_version": FORMAT_VERSION, "windrel_version": __version__}
    write_text(path, json.dumps(head | content, default=_encode, allow_nan=False))


def load(
    path: str | Path | zipfile.Path, kind: str, build: Callable[[dict[str, Any]], Model]
) -> Model:
    try:
        file = path if isinstance(path, zipfile.Path) else Path(path)
        content = json.loads(file.read_bytes(), object_hook=_decode)
        if "not_fitted" in content:
            raise InputError(f"{path} holds no model. {content['not_fitted']}")
        if content["format"] != kind:
            raise InputError(f"{path} holds a {content['format']}, not a {kind}.")
        if content["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was saved by a newer windrel. Upgrade windrel to open it.")
        return build(content)
    except OSError as error:
        raise InputError(f"Cannot open {path}: {error.strerror}.") from None
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, IndexError, MemoryError):
        raise InputError(f"{path} is not a saved model, or is damaged. Fit it again.") from None
