"""The case and the script of docs/how-to/own-part.md are the same part."""

import re

import pytest
from helpers.paths import CASES, ROOT
from pytest import approx

import dolfinx_structce as ce
from benchmarks import parts

PAGE = (ROOT / "docs/how-to/own-part.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


@pytest.mark.slow
def test_the_case_and_the_script_agree(tmp_path):
    (tmp_path / "part.toml").write_text(block("toml"), encoding="utf-8")
    case = ce.load_case(tmp_path / "part.toml")
    curve = ce.Problem(case.build_model()).solve(case.loading)
    script = {}
    exec(block("python"), script)
    assert script["curve"]["load"] == approx(curve["load"])
    assert curve["root_my"] == approx(-50 * curve["load"], rel=1e-3)
    assert curve["delaminated_area"][-1] > 100


def test_the_table_lists_every_checked_demo():
    table = PAGE.split("## Start from a demo")[1].split("\n## ")[0]
    names = re.findall(r"(?m)^\| `(\w+)`", table)
    assert sorted(names) == sorted(parts.CHECKS)
    assert all((CASES / f"{name}.toml").is_file() for name in names)
