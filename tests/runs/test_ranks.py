import pytest
from pytest import approx
from runs.commands import at_equal_steps, frame_steps, read_curve, read_summary, setting, structce
from support import CASES


def curve_on(ranks, folder, name, *overrides):
    out = folder / str(ranks)
    arguments = setting("output.frames=2", *overrides)
    result = structce("solve", CASES / f"{name}.toml", "--out", out, *arguments, ranks=ranks)
    assert result.returncode == 0, result.stderr
    assert read_summary(out)["ranks"] == ranks and len(frame_steps(out)) == 2
    return read_curve(out)


@pytest.mark.parametrize(("name", "end"), [("dcb", 4.0), ("mmb", 2.0)])
def test_one_two_and_three_ranks_give_the_same_curve(tmp_path, name, end):
    serial, *others = (curve_on(ranks, tmp_path, name, "loading.steps=20") for ranks in (1, 2, 3))
    expected = at_equal_steps(serial, end, 20)["load"]
    assert serial["broken_area"][-1] > serial["broken_area"][0]
    for curve in others:
        loads = at_equal_steps(curve, end, 20)["load"]
        assert loads[1] == approx(expected[1], 1e-5)
        assert loads == approx(expected, 0.005)
        assert curve["load"].max() == approx(serial["load"].max(), 0.005)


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
    for ranks, factor in ((1, 1), (3, 0.5), (3, 1)):
        out = tmp_path / str(ranks)
        arguments = ("--out", out, "--resume", "--set", f"loading.factor={factor}")
        result = structce("solve", case, *arguments, ranks=ranks)
        assert result.returncode == 0, result.stderr
    assert read_summary(out)["triangles"] == 2
    serial, parallel = read_curve(tmp_path / "1")[-1], read_curve(out)[-1]
    assert serial["dissipated_energy"] > 0
    assert parallel["load"] == approx(serial["load"], 0.005)
