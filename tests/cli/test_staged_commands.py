"""A case with stages, through each command."""

import csv
import re

import pytest
from helpers.command_line import read_summary, setting, structce
from helpers.paths import ROOT
from helpers.report_page import Page

import dolfinx_structce as ce

PLATE = ROOT / "tests" / "output" / "pressed_then_bent.toml"
LIGHT = setting("stages.2.factor=0.2", "stages.2.steps=2", "output.frames=0")


def run(command, out, *arguments, **options):
    result = structce(command, PLATE, "--out", out, *arguments, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.mark.slow
def test_progress_names_each_stage_and_uses_its_units(tmp_path):
    _, press, release, bend = re.split(r"Stage \d of 3: \w+\n", run("solve", tmp_path, *LIGHT))
    assert "0.3 MPa" in press and re.search(r" 0 mm³  load +0 MPa", release)
    assert re.search(r"load +20 N", bend) and "Stage 'bend' reached 20 N and" in bend

    further = setting("stages.bend.factor=0.3")
    resumed = run("solve", tmp_path, *LIGHT, *further, "--resume", ranks=2)
    assert re.findall(r"Stage \d of 3: \w+", resumed) == ["Stage 3 of 3: bend"]
    loads = [stage["load"] for stage in read_summary(tmp_path)["stages"]]
    assert loads == pytest.approx([0.3, 0, 30])


@pytest.mark.slow
def test_check_shows_stages_and_friction(tmp_path):
    report = run("check", tmp_path)
    assert re.search(r"release +factor 1 +- +supports.0 \(left\) +loads.0 \(all\)", report)
    assert re.search(r"bend +factor 2 +loads.1 \(right\) \*", report)
    assert re.search(r"Friction\n.* 0.4\n", report)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["assess", "buckle"])
def test_other_analyses_name_their_stage(tmp_path, command):
    printed = run(command, tmp_path, *LIGHT, *setting("loads.1.force=[-100, 0, -100]"))
    assert "in stage 'bend'" in printed and read_summary(tmp_path)["stage"] == "bend"
    assert "Released" in Page(tmp_path / "report.html").sections["Stages"]


@pytest.mark.slow
def test_a_sweep_has_the_figures_of_each_stage(tmp_path):
    varied = "--vary", 'loads.0.stages=["press"],[press,release]', "--plot", "stages_release_load"
    assert "stages_release_load (MPa)" in run("sweep", tmp_path, *LIGHT, *varied)
    with (tmp_path / "sweep.csv").open() as file:
        loads = [float(row["stages_release_load"]) for row in csv.DictReader(file)]
    assert loads == pytest.approx([0, 0.3])


@pytest.mark.parametrize("value", ['["press", "bend"]', "[press, bend]"])
def test_stages_can_be_set_with_or_without_quotes(value):
    case = ce.load_case(PLATE, [f"supports.0.stages={value}", "stages.1.factor=2"])
    assert case.supports[0].stages == ("press", "bend") and case.stages[1].factor == 2


@pytest.mark.parametrize(
    ("override", "hint"),
    [
        ("friction=0.3", "belongs in [interfaces.NAME]"),
        ("laminate.friction=0.3", "belongs in [interfaces.NAME]"),
        ("cracks.0.friction=0.3", "belongs in [interfaces.NAME]"),
        ("materials.t300.friction=0.3", "belongs in [interfaces.NAME]"),
        ("solver.steps=3", "belongs in [[stages]]"),
        ("loads.0.factor=2", "belongs in [[stages]]"),
        ("stages.0.temperature=-100", "belongs in [environment]"),
        ("stages.0.pressure=1", "belongs in [[loads]]"),
        ("stages.0.loads=[0]", "in [[loads]], name the stages"),
        ("stages.bnd.factor=2", "did you mean 'bend'"),
    ],
)
def test_a_misplaced_key_gets_a_hint(override, hint):
    with pytest.raises(ce.InputError, match=re.escape(hint)) as caught:
        ce.load_case(PLATE, [override])
    assert str(caught.value).startswith(override.split("=")[0])
