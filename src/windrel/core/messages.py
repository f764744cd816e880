"""Turn pydantic's findings into messages that name the key and what it accepts."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from windrel.core.errors import InputError, listing

Settings = TypeVar("Settings", bound=BaseModel)
_MOST_PROBLEMS = 5


def validated(model: type[Settings], content: Any) -> Settings:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        problems = list(dict.fromkeys(_explain(model, problem) for problem in error.errors()))
        more = len(problems) - _MOST_PROBLEMS
        text = "\n".join(problems[:_MOST_PROBLEMS])
        raise InputError(text + (f"\nThere are {more:,} more." if more > 0 else "")) from None


def nested_model(annotation: Any) -> type[BaseModel] | None:
    """The settings class inside an annotation such as `list[Site] | None`."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(nested_model, get_args(annotation))), None)


def _explain(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    path = ""
    holder = nested_model(model)
    keys = list(model.model_fields)
    for step in problem["loc"]:
        if isinstance(step, int):
            path += f"[{step}]"
        elif holder and (step in holder.model_fields or step == problem["loc"][-1]):
            path = f"{path}.{step}".lstrip(".")
            keys = list(holder.model_fields)
            field = holder.model_fields.get(step)
            holder = nested_model(field.annotation) if field else None
    if problem["type"] in ("extra_forbidden", "invalid_key"):
        close = get_close_matches(str(problem["loc"][-1]), keys, 1)
        hint = f" Did you mean `{close[0]}`?" if close else ""
        return f"`{path}` is not a setting.{hint} Accepted here: {listing(keys, 40)}."
    if problem["type"] == "missing":
        return f"`{path}` is required."
    if problem["type"] == "model_type":
        keys = list(holder.model_fields) if holder else keys
        return f"`{path or 'The file'}` must be a mapping with keys among: {listing(keys, 40)}."
    message = (
        problem["msg"].removeprefix("Value error, ").replace("Input should", "must").rstrip(".")
    )
    given = problem["input"]
    if isinstance(given, dict | list) or not message.startswith("must"):
        return f"`{path}`: {message}." if path else f"{message}."
    return f"`{path}` {message}, not {'empty' if given is None else repr(str(given)[:60])}."
