import pytest
from helpers.command_line import (
    at_equal_steps,
    frame_steps,
    read_curve,
    read_summary,
    setting,
    solve,
    structce,
)
from helpers.paths import CASES
from pytest import approx

pytestmark = pytest.mark.slow


def curve_on(ranks, folder, name, *overrides):
    out = folder / str(ranks)
    arguments = setting("output.frames=2", *overrides)
    result = structce("solve", CASES / f"{name}.toml", "--out", out, *arguments, ranks=ranks)
    assert result.returncode == 0, result.stderr
    assert read_summary(out)["ranks"] == ranks and len(frame_steps(out)) == 2
    return read_curve(out)


@pytest.mark.parametrize(("name", "end"), [("dcb", 3.0), ("mmb", 1.8)])
def test_one_two_and_three_ranks_give_the_same_curve(tmp_path, name, end):
    overrides = ("specimen.width=10", f"loading.displacement={end}", "loading.steps=12")
    serial, *others = (curve_on(ranks, tmp_path, name, *overrides) for ranks in (1, 2, 3))
    expected = at_equal_steps(serial, end, 12)["load"]
    assert serial["broken_area"][-1] > serial["broken_area"][0]
    for curve in others:
        loads = at_equal_steps(curve, end, 12)["load"]
        assert loads[1] == approx(expected[1], 1e-5)
        assert loads == approx(expected, 0.005)
        assert curve["load"].max() == approx(serial["load"].max(), 0.005)


@pytest.mark.filterwarnings("ignore:mesh.size")
def test_more_ranks_than_triangles(tmp_path):
    """A plate of two triangles is pulled apart at one edge, and resumed half way."""
    case = tmp_path / "tiny.toml"
    text = (CASES / "dcb.toml").read_text().partition("[specimen]")[0]
    case.write_text(
        text
        + """
        [mesh]
        length = 10
        width = 10
        size = 10
        structured = true
        [[supports]]
        region = "right"
        type = "clamped"
        [[supports]]
        region = "left"
        layer = "top"
        w = 0.1
        [[supports]]
        region = "left"
        layer = "bottom"
        w = 0
        [loading]
        steps = 4
        """
    )
    out = tmp_path / "run"
    for factor in (0.5, 1):
        arguments = ("--out", out, "--resume", "--set", f"loading.factor={factor}")
        result = structce("solve", case, *arguments, ranks=3)
        assert result.returncode == 0, result.stderr
    assert read_summary(out)["triangles"] == 2
    serial = solve(case, [], None)
    assert serial["dissipated_energy"][-1] > 0
    assert read_curve(out)["load"][-1] == approx(serial["load"][-1], 0.005)
