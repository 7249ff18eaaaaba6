"""Findings: their catalogue, and their way into the results and through a resume."""

import ast
import json
import pickle
import re
import warnings

import pytest
from helpers.command_line import DCB, SMALL, read_summary, setting, solve_small, structce
from helpers.paths import ROOT
from helpers.report_page import Page

import dolfinx_structce as ce
from dolfinx_structce.findings import Code
from dolfinx_structce.output.observer import RunContext
from dolfinx_structce.output.stored_findings import findings_of, legacy_findings

PACKAGE = ROOT / "dolfinx_structce"
SOURCES = [path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "findings.py"]


def test_only_the_findings_module_issues_a_model_warning():
    def issues(call):
        name = ast.unparse(call.func).rpartition(".")[2]
        names_one = re.search(r"\b(ModelWarning|Finding)\b", ast.unparse(call))
        return name == "ModelWarning" or (name.startswith("warn") and call.args and names_one)

    assert not [
        f"{path}:{node.lineno}"
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and issues(node)
    ]


def test_every_code_is_used_and_spelt_as_its_name():
    used = set(re.findall(r"\bCode\.(\w+)", "".join(p.read_text("utf-8") for p in SOURCES)))
    assert used == {code.name for code in Code} == {code.upper() for code in Code}


def test_the_manual_lists_the_catalogue():
    page = (ROOT / "docs/reference/findings.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| `.*", page.partition("\n## ")[2], re.M)
    assert rows == [f"| `{c}` | {c.meaning}{' *Kept.*' * c.lasting} |" for c in Code]


def test_a_finding_is_its_text_and_survives_pickling_and_json():
    finding = ce.Finding(Code.SLIVER, "too thin.", cure="Refine").at("mesh")
    entry = {"code": "sliver", "message": "mesh: too thin. Refine", "place": "mesh"}
    stored = {"findings": json.loads(json.dumps([finding.entry(), {"code": "of_a_later_release"}]))}
    for copy in (pickle.loads(pickle.dumps(finding)), *findings_of(stored)):
        assert copy.entry() == entry | {"cure": "Refine"} and str(copy) == entry["message"]


def test_findings_from_one_line_are_all_gathered_beside_a_users_warning(recwarn):
    warnings.simplefilter("default")
    context = RunContext()
    with context.noting():
        for name in ("T300/1076", "IM7/977-3", "T300/1076"):
            ce.sourced_material(name, nu23=0.4, G23=3000)
        warnings.warn("my own", ce.ModelWarning, stacklevel=1)
    assert [finding.place for finding in context.findings] == ["T300/1076", "IM7/977-3"]
    assert context.warnings == [*map(str, context.findings), "my own"]
    assert {warning.filename for warning in recwarn} == {__file__}


@pytest.mark.parametrize("command", ["solve", "assess", "buckle"])
def test_a_command_records_the_findings_of_its_input(tmp_path, command):
    keys = setting(*SMALL, "loading.displacement=0.1", "loading.steps=1", "solver.max_memory=4")
    result = structce(command, DCB, "--out", tmp_path, *keys)
    assert result.returncode == 0, result.stderr
    summary = read_summary(tmp_path)
    assert [finding["message"] for finding in summary["findings"]] == summary["warnings"]
    assert summary["findings"][0] == {
        "code": "key_without_effect",
        "message": "solver.max_memory: this has no effect, as it limits only a mesh that adapts. "
        "Set mesh.adapt = true, or remove it",
        "place": "solver.max_memory",
        "cure": "Set mesh.adapt = true, or remove it",
    }
    shown = Page(tmp_path / "report.html").sections["Warnings"]
    assert re.search(r"key_without_effect\s+solver.max_memory", shown)


@pytest.mark.parametrize("legacy", [False, True])
def test_a_resumed_run_takes_up_the_lasting_findings(tmp_path, legacy):
    short = "loading.displacement=0.2", "loading.steps=1", "output.frames=0"
    solve_small(tmp_path, *short)
    stored = {
        Code.UNRESOLVED_JUMP: "the crack jumped by load factor 1",
        Code.PETSC_OPTION_UNUSED: "solver.petsc: PETSc did not use snes_typo",
        Code.BEYOND_LINEAR_GEOMETRY: "model.geometry: this run is geometrically linear",
        Code.INTERLAMINAR_STRENGTH_EXCEEDED: "laminate: between plies, above ply 1",
    }
    summary = {"warnings": [*stored.values()]}
    if not legacy:  # then the words do not matter
        summary["findings"] = [ce.Finding(code, code.meaning).entry() for code in stored]
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    with pytest.warns(ce.Finding) as caught:
        solve_small(tmp_path, *short, "loading.displacement=0.4", "loading.steps=2", resume=True)
    lasting = [code for code in stored if code.lasting]
    assert [warning.message.code for warning in caught] == lasting
    assert [finding["code"] for finding in read_summary(tmp_path)["findings"]] == lasting


def test_the_first_words_of_earlier_releases_give_lasting_codes():
    texts = {
        "mesh.adapt: refinement stopped at 9 dofs": "refinement_stopped",
        "mesh.adapt: refining up to step 3": "coarse_first_mesh",
        "loads that turn with the part": "possible_flutter",
        "solver.petsc: with snes_atol, states": "unbalanced_forces",
        "model.quadrature: contact at the": "false_contact",
        "model.geometry: whether its theory": "geometry_unchecked",
        'model.geometry = "nonlinear": at load factor 1, strains reach': "large_strains",
        'model.geometry = "nonlinear": at load factor 1, an element bends': "coarse_curvature",
    }
    found = legacy_findings([*texts, "mesh.size: elements of 9 mm"])
    assert {each.message: each.code for each in found} == texts
    assert all(each.code.lasting for each in found)
