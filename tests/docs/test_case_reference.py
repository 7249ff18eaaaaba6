"""The reference page says what the code does."""

import json
import re
from pathlib import Path

from dolfinx_structce import limits
from dolfinx_structce.case import case_schema
from dolfinx_structce.model.layup import parse_layup

PAGE = (Path(__file__).parents[2] / "docs/reference/case-file.md").read_text(encoding="utf-8")
SHAPES = r"mesh\.(?:regions\.NAME|holes\.N|refine\.N)"


def rows(heading):
    """The cells of the table rows under a second-level heading, without the header rows."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    body = re.sub(r"(?m)^\|.*\n\|---.*\n", "", section)
    return [line.strip("| ").split(" | ") for line in body.splitlines() if line.startswith("|")]


def schema_keys(node, definitions, key=""):
    """The dotted keys of all values below a node of the schema."""
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]]
    children = [(key, choice) for choice in node.get("anyOf", []) + node.get("oneOf", [])]
    children += [(f"{key}.{name}", child) for name, child in node.get("properties", {}).items()]
    for part, label in (("additionalProperties", "NAME"), ("items", "N")):
        if isinstance(child := node.get(part), dict) and re.search(r"\$ref", json.dumps(child)):
            children.append((f"{key}.{label}", child))
    if not children:
        return set() if node.get("type") == "null" else {key[1:]}
    return set().union(*(schema_keys(child, definitions, path) for path, child in children))


def test_the_key_table_and_the_schema_have_the_same_keys():
    documented = set()
    for first_cell, *_ in rows("Keys"):
        key, *siblings = re.findall("`(.+?)`", first_cell)
        documented |= {key, *(key.rpartition(".")[0] + sibling for sibling in siblings)}
    schema = case_schema()
    keys = schema_keys(schema, schema["$defs"])
    shape_tables = {match[0] for key in keys if (match := re.match(SHAPES, key))}
    assert documented == {re.sub(SHAPES, "SHAPE", key) for key in keys} | shape_tables


def test_the_schema_is_json_that_allows_units_and_no_unknown_keys():
    schema = json.loads(json.dumps(case_schema(), allow_nan=False))
    tables = [schema, *schema["$defs"].values()]
    assert all(table["additionalProperties"] is False for table in tables)
    assert schema["$defs"]["Orthotropic"]["properties"]["E11"]["type"] == ["number", "string"]
    assert schema["$defs"]["Isotropic"]["properties"]["nu"]["exclusiveMaximum"] == 0.5


def test_the_lay_ups_mean_what_the_table_says():
    assert len(rows("Lay-ups")) > 5
    for written, meaning in rows("Lay-ups"):
        for text in re.findall("`(.+?)`", written):
            assert parse_layup(text) == parse_layup(meaning.split(", "))


def test_the_limits_are_those_of_the_code():
    stated = sorted(int(limit.replace(",", "")) for _, limit in rows("Limits"))
    assert stated == sorted(value for name, value in vars(limits).items() if "MAX_" in name)
