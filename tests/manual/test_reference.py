import json
import re
import runpy

import jsonschema
import pytest
import yaml

from support.data import ROOT
from windrel import __all__, __version__

PAGES = [ROOT / "README.md"] + [
    page for folder in ("docs", "config", "resources") for page in (ROOT / folder).rglob("*.md")
]


def test_the_generated_files_are_up_to_date():
    for path, text in runpy.run_path(ROOT / "docs" / "generate.py")["contents"]().items():
        assert (ROOT / path).read_text("utf-8") == text, "run `make docs`"


@pytest.mark.parametrize("path", sorted((ROOT / "config").rglob("*.yaml")), ids=lambda p: p.name)
def test_the_schemas_take_the_shipped_files_and_refuse_a_typo(path):
    kind = "config" if path.stem == "config" else "study"
    schema = json.loads((ROOT / "workflow" / "schemas" / f"{kind}.schema.json").read_text())
    content = json.loads(json.dumps(yaml.safe_load(path.read_text("utf-8")), default=str))
    jsonschema.validate(content, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content | {"turbin": {}}, schema)


def test_every_link_leads_somewhere():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
                anchors = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__


def test_the_api_page_has_every_public_name():
    listed = re.findall(r"(?m)^::: windrel\.(\w+)", (ROOT / "docs" / "api.md").read_text())
    assert sorted(listed) == sorted(__all__)
