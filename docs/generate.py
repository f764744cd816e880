"""Write the JSON schemas and the reference pages from the code that they describe."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema

from windrel.analyses.registry import ANALYSES, TABLES, tables_of
from windrel.core.fields import as_list, number_list
from windrel.core.messages import nested_model
from windrel.core.storage import bundled
from windrel.study.loading import Config, load_config
from windrel.study.settings import Study
from windrel.study.sites import Box

MARK = "<!-- The rest of this page is generated: change the code, then run `make docs`. -->\n"
KINDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}


class Lenient(GenerateJsonSchema):
    """Wherever windrel takes one value in place of a list, so does the schema."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        plain = super().function_before_schema(schema)
        one_too = schema["function"]["function"] in (as_list, number_list)
        return {"anyOf": [plain, plain["items"]]} if one_too else plain


def schema_of(model: type[BaseModel]) -> dict[str, Any]:
    schema = model.model_json_schema(schema_generator=Lenient)
    if model is Config:
        schema.pop("required")
        for key, value in load_config({}).model_dump().items():
            schema["properties"][key]["default"] = value
    if model is Study:  # the loader spells out a sheet or a box before the model sees it
        sites = schema["properties"]["sites"]
        ways = [sites | {}, {"type": "string"}, Box.model_json_schema()]
        schema["properties"]["sites"] = {"anyOf": ways, "description": sites["description"]}
    return schema


def accepted(schema: dict[str, Any]) -> str:
    if "anyOf" in schema:
        ways = [accepted(way) for way in schema["anyOf"] if way.get("type") != "null"]
        return " or ".join(dict.fromkeys(way for way in ways if f"list: {way}" not in ways))
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if schema.get("type") == "array":
        return f"list: {accepted(schema['items'])}"
    if "$ref" in schema or schema["type"] == "object":
        return "mapping"
    kind = schema.get("format") or KINDS.get(schema["type"], schema["type"])
    return kind + (
        f", {schema.get('minimum', 'above 0')} to {schema['maximum']:,}"
        if "maximum" in schema
        else ""
    )


def section(title: str, model: type[BaseModel], seen: set[type[BaseModel]]) -> str:
    schema, below = schema_of(model), ""
    text = f"\n## {title}\n\n| Key | Accepts | Default | Meaning |\n|---|---|---|---|\n"
    for key, entry in schema["properties"].items():
        default = entry.get("default")
        shown = f"`{json.dumps(default)}`".replace('"', "")
        shown = "" if default in (None, "", []) or isinstance(default, dict) else shown
        shown = "required" if key in schema.get("required", ()) else shown
        text += (
            f"| `{key}` | {accepted(entry)} | {shown} | {model.model_fields[key].description} |\n"
        )
        inner = nested_model(model.model_fields[key].annotation)
        if inner and inner not in seen:
            seen.add(inner)
            path = key if model is Study else f"{title.strip('`')}.{key}"
            below += section(f"`{path}`", inner, seen)
            below += section("`sites`, as a bounding box", Box, seen) if key == "sites" else ""
    return text + below


def table_reference() -> str:
    text = ""
    groups = {f"`{each.name}`: {each.title}": tables_of(each) for each in ANALYSES}
    for title, names in (
        groups | {"Every study, and the papers": ["notes", "series", "published"]}
    ).items():
        text += f"\n## {title}\n" * bool(names)
        for name in names:
            spec = next((a.tables[name] for a in ANALYSES if name in a.tables), TABLES[name])
            keys, values = (
                ", ".join(f"`{column}`" for column in re.sub(r":\w+", "", part).split())
                for part in (spec.keys, spec.values)
            )
            text += f"\n### {name}\n\n{spec.about}\n\n- One row per {keys}\n- {values}\n"
    return text


def rule_graph() -> str:
    """Snakemake's own graph of a study with every analysis, without the jobs' settings."""
    study = {
        "sites": [
            {"lat": 54, "lon": 2},
            {"file": str(bundled("resources", "samples", "turbine.parquet")), "power": "power_kw"},
        ],
        "paper": "mobility",
        "analyses": [each.name for each in ANALYSES[1:] if each.runs in ("default", "request")],
        "turbine": {"power_curve": {"rated_speed": 12, "rated_power_kw": 2000}},
        "planning": {"jobs": [{"name": "visit", "duration_h": 6, "max_wind": 10}]},
        "figures": False,
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(json.dumps(study))
        command = [sys.executable, "-m", "snakemake", "-s", bundled("workflow", "Snakefile")]
        command += ["--rulegraph", "dot", "--config", "studies=study.yaml", "cache=cache"]
        dot = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', dot))
    steps = ["download_sites", *(step for each in ANALYSES for step in each.steps)]
    needs = {(rules[early], rules[late]) for early, late in re.findall(r"(\d+) -> (\d+)", dot)}
    edges = []
    for late in steps:
        earlier = [early for early in steps if (early, late) in needs]
        for early in earlier:
            if not any((early, between) in needs for between in earlier):
                edges.append(f"{early} --> {late}")
    return "\n```mermaid\nflowchart LR\n" + "".join(f"    {edge}\n" for edge in edges) + "```\n"


def contents() -> dict[str, str]:
    """What each generated file should hold, by its path in the repository."""
    pages = {
        "docs/configuration.md": section("A study file", Study, set())
        + section("The workflow's configuration", Config, set()),
        "docs/tables.md": table_reference(),
        "docs/architecture.md": rule_graph(),
    }
    files = {
        path: bundled(path).read_text("utf-8").partition(MARK)[0] + MARK + text
        for path, text in pages.items()
    }
    for name, model in (("study", Study), ("config", Config)):
        files[f"workflow/schemas/{name}.schema.json"] = (
            json.dumps(schema_of(model), indent=1) + "\n"
        )
    return files


if __name__ == "__main__":
    for path, text in contents().items():
        bundled(path).write_text(text, encoding="utf-8")
