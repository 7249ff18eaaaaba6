import re

import pytest
from helpers.command_line import DCB, SMALL, only_message, read_summary, setting, structce
from helpers.paths import CASES
from pytest import approx

pytestmark = pytest.mark.slow

PLATE = """
[materials.steel]
E = "200 GPa"
nu = 0.3
[laminate]
material = "steel"
ply_thickness = 1
layup = "[0]"
[mesh]
length = 40
width = 20
size = 10
structured = true
"""


def test_check_shows_the_model_that_solve_builds(tmp_path, unbroken):
    result = structce("check", DCB, *setting(*SMALL), cwd=tmp_path)
    assert result.returncode == 0 and result.stderr == ""
    assert [path.name for path in tmp_path.iterdir()] == ["dcb_check.png"]
    assert "Picture: dcb_check.png" in result.stdout
    report = result.stdout

    def first_number(after):
        return float(re.search(re.escape(after) + r"\s+(\S+)", report)[1])

    Q11 = 139400 / (1 - 0.3**2 * 10160 / 139400)
    assert first_number("A (N/mm)") == approx(3 * Q11, 1e-5)
    assert first_number("B (N)") == 0
    assert first_number("D (N mm)") == approx(3**3 / 12 * Q11, 1e-5)
    assert re.search(r"1-12 +0 +0.125 +t300.*\n +//.*interface 1\n +13-24", report)
    assert "x = 0 to 150 mm, y = 0 to 10 mm" in report
    assert re.search(r"crack +surface .* 305 mm²", report)
    assert re.search(r"\n  1 .*( +[\d.]+ mm){3} +1500 mm² +305 mm²", report)
    assert f"{read_summary(unbroken[0])['dofs']:,} dofs" in report
    assert 0.1 < first_number("Memory: about") < 1


def test_check_shows_the_section_through_each_zone(tmp_path):
    report = structce("check", CASES / "single_lap.toml", "--out", tmp_path / "new").stdout
    assert (tmp_path / "new/single_lap_check.png").is_file()
    assert "keep their heights" in report
    assert re.search(r"x = 100 to 175.*\n.*\n +0 to 1.6 +ply 2 +2\n", report)
    assert re.search(r"-1.6 to 0 +ply 1 +1\n +0 +// interface 1\n +0 to 1.6 +ply 2", report)


def test_check_shows_each_warning_once(tmp_path):
    doubtful = setting("mesh.size=25", "interfaces.resin.tauI=0.03")
    result = structce("check", DCB, *doubtful, ranks=2, cwd=tmp_path)
    warnings = result.stderr.splitlines()
    assert result.returncode == 0 and len(set(warnings)) == len(warnings) > 0
    assert all(line.startswith("warning: ") for line in warnings)
    assert result.stdout.count(f"valid, with {len(warnings)} warning") == 1


@pytest.mark.parametrize(
    ("override", "named"),
    [
        ("supports.0={region='left', w=0}", "rigid body"),
        ("probes.0={name='far', point=[90, 0]}", "probes.0"),
        ("mesh.size=1e-4", "mesh.size"),
    ],
)
def test_check_refuses_what_solve_would(tmp_path, override, named):
    (tmp_path / "plate.toml").write_text(PLATE)
    result = structce("check", tmp_path / "plate.toml", "--set", override, cwd=tmp_path)
    assert result.returncode == 2 and named in only_message(result)
