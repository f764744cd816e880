"""The settings of a job, as a JSON file that is one of its inputs.

The file's name is a hash of the settings and of the job's code. Planning writes it anew unless the
job last ran with it. It is then newer than the job's outputs, so Snakemake reruns the job and all
that follows, even if `.snakemake` has been lost. Paths are written from the folder that holds the
results, so that a copy of the project has the same settings.
"""

import json
import os
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from windrel.core.storage import digest, write_text

HASH_DIGITS = 12
# This file lies beside a job's settings files, and names the one that the job last ran with.
LAST_RUN = "last_run.txt"
# This stands for the project's folder. No path or name of a user's holds a NUL.
_PROJECT = "\0project"


class SettingsFile(NamedTuple):
    name: str
    content: dict[str, Any]
    project: Path

    def write(self, path: Path) -> None:
        way_back = os.path.relpath(self.project, path.absolute().parent)
        write_text(path, json.dumps(self.content | {"project": way_back}))


def mark_as_run(path: Path) -> None:
    write_text(path.with_name(LAST_RUN), path.name)


def was_last_run(path: Path) -> bool:
    marker = path.with_name(LAST_RUN)
    return path.is_file() and marker.is_file() and marker.read_text() == path.name


def settings_file(
    settings: dict[str, Any], code: str, data: dict[str, Any], project: Path
) -> SettingsFile:
    """A job's settings file, which is named after all that the job depends on.

    `data` describes each of the user's files that the job reads, of which only the checksum counts.
    """
    text = json.dumps({"settings": plain(settings), "code": code, "data": data}, default=str)
    content = json.loads(text.replace(_opening(project), _opening(_PROJECT)))
    checksums = {path: about["sha256"] for path, about in content["data"].items()}
    in_order = json.dumps(content["settings"])  # The order of the sites counts too.
    name = digest(in_order, code, checksums)[:HASH_DIGITS]
    return SettingsFile(f"{name}.json", content, project)


def read_content(path: str | Path) -> dict[str, Any]:
    text = Path(path).read_text("utf-8")
    project = os.path.normpath(Path(path).absolute().parent / json.loads(text).get("project", ""))
    content: dict[str, Any] = json.loads(text.replace(_opening(_PROJECT), _opening(project)))
    return content


def _opening(folder: str | Path) -> str:
    """How a path within this folder begins in JSON."""
    return json.dumps(f"{folder}{os.sep}").removesuffix('"')


def read_settings(path: str | Path, function: Callable[..., Any] | None = None) -> dict[str, Any]:
    """The file's settings. Those that are arguments of `function` get the types it declares."""
    settings: dict[str, Any] = read_content(path)["settings"]
    if function is None:
        return settings
    types = get_type_hints(function)
    return {key: _typed(value, types.get(key, Any)) for key, value in settings.items()}


def plain(value: Any) -> Any:
    """Typed settings as the lists, dictionaries and numbers of JSON."""
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json", exclude_unset=True)
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if is_dataclass(value):
        return plain(vars(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def _typed(value: Any, kind: Any) -> Any:
    from pydantic import TypeAdapter

    if hasattr(kind, "to_dict"):  # `to_dict` gave the arguments that rebuild the object.
        return kind(**value)
    return TypeAdapter(kind).validate_python(value)
