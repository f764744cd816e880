"""YAML in which every value stays text until its setting says what it is.

Ordinary loading would turn a site called NO into False, and one called 007 into 7.
"""

import re
from typing import Any

import yaml

from windrel.core import limits
from windrel.core.errors import InputError
from windrel.core.fields import key_of

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL", "none", "None")
_MOST_VALUES = 5_000_000
_DEEPEST = 8
_SITE_DEPTH = 3  # the study, its list of sites, and a site
TOO_MANY_SITES = f"It has over {limits.SITES:,} sites, the limit. Split it into several studies."


def parse_yaml(text: str) -> Any:
    """Lists, mappings with normalised keys, text and None."""
    # YAML forbids tabs as indentation, and no-break spaces arrive with pasted text.
    text = re.sub(
        r"(?m)^[\t \u00a0]+", lambda lead: lead[0].replace("\u00a0", " ").expandtabs(2), text
    )
    text = re.sub(r"(?<=[:-])\u00a0", " ", text)
    try:
        _check_size(text)
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" at line {mark.line + 1}" if mark else ""
        raise InputError(
            f"It is not valid YAML{place}: "
            f"{getattr(error, 'problem', None) or 'an odd character'}. "
            "Check the indentation, and put single quotes around text with special signs."
        ) from None
    return _Builder().value(root, None, 0) if root else {}


def _check_size(text: str) -> None:
    """Before the composer would overflow its stack, or spend long on a study that is refused."""
    depth = 0
    listed = 0
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            depth += 1
            listed = 0 if depth == _SITE_DEPTH - 1 else listed + (depth == _SITE_DEPTH)
        elif isinstance(event, yaml.CollectionEndEvent):
            depth -= 1
        if depth > _DEEPEST:
            raise InputError("It is nested more deeply than any setting.")
        if listed > limits.SITES:
            raise InputError(TOO_MANY_SITES)


def dump_yaml(content: Any) -> str:
    """Text that `parse_yaml` reads back as it was."""
    base: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    dumper: Any = type("Dumper", (base,), {})
    dumper.add_implicit_resolver("tag:yaml.org,2002:null", re.compile("[Nn]one$"), list("Nn"))
    return str(yaml.dump(content, Dumper=dumper, sort_keys=False, allow_unicode=True))


class _Builder:
    def __init__(self) -> None:
        self.count = 0

    def value(self, node: yaml.Node, parent: str | None, depth: int) -> Any:
        self.count += 1
        if self.count > _MOST_VALUES or depth > _DEEPEST:
            raise InputError("Its aliases expand without end. Write the settings out.")
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in _NULLS else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, parent, depth + 1) for item in node.value]
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, item in node.value:
            key = str(key_node.value) if parent == "where" else key_of(str(key_node.value))
            value = self.value(item, key, depth + 1)
            last = next(reversed(own), "")
            if value is None and (parent == "where" or (parent, key) == ("sites", "name")):
                value = item.value or None  # a site, or a cell's content, may be called None
            if key == "<<" and isinstance(value, dict):
                merged |= value
            elif value is None and key.isdecimal() and re.fullmatch(r"-?\d+", str(own.get(last))):
                own[last] += f",{key}"  # {lat: 53,885} reads as two entries
            elif key in own:
                raise InputError(
                    f"`{key}` is set twice, again at line {key_node.start_mark.line + 1}. Keep one."
                )
            else:
                own[key] = value
        return merged | own
