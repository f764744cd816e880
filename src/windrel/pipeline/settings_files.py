"""The settings of a job, as a JSON file that is one of its inputs.

The file's name is a hash of the settings and of the job's code. So after a change of either the job
has a new input, and Snakemake reruns it and all that follows, even if `.snakemake` has been lost.
"""

import json
from collections.abc import Callable
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any, NamedTuple, get_type_hints

from windrel.core.storage import digest

HASH_DIGITS = 12


class SettingsFile(NamedTuple):
    name: str
    text: str


def settings_file(settings: dict[str, Any], code: str, data: dict[str, Any]) -> SettingsFile:
    """`data` describes each of the user's files that the job reads. Only its checksum counts."""
    checksums = {path: about["sha256"] for path, about in data.items()}
    values = plain(settings)
    in_order = json.dumps(values, default=str)  # the order of the sites counts too
    name = digest(in_order, code, checksums)[:HASH_DIGITS]
    content = {"settings": values, "code": code, "data": data}
    return SettingsFile(f"{name}.json", json.dumps(content, default=str))


def read_settings(path: str | Path, function: Callable[..., Any] | None = None) -> dict[str, Any]:
    """The file's settings. Those that are arguments of `function` get the types it declares."""
    settings: dict[str, Any] = json.loads(Path(path).read_bytes())["settings"]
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

    if hasattr(kind, "to_dict"):  # which gives the arguments that rebuild it
        return kind(**value)
    return TypeAdapter(kind).validate_python(value)
