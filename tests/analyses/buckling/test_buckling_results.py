"""What `buckle` and nonlinear runs write and say."""

import meshio
import numpy as np
import pytest
from helpers.command_line import contents, read_summary, solve, structce
from helpers.paths import ROOT
from matplotlib.image import imread
from pytest import approx

import dolfinx_structce as ce
from benchmarks.buckling import E, isotropic, simitses
from dolfinx_structce.output.headlines import headlines
from dolfinx_structce.output.pictures import shapes
from dolfinx_structce.output.pictures.curve_plot import curve_lines
from dolfinx_structce.output.pictures.raster import rasterise

COLUMN = ROOT / "tests/helpers/column.toml"
NONLINEAR = "model.geometry=nonlinear"
CRITICAL = simitses(0.1, 0.4) * 4 * np.pi**2 * E * 2.5 / 12 / 100**2


def column_modes(out):
    case = ce.load_case(COLUMN)
    with pytest.warns(ce.ModelWarning, match="pass through each other in buckling mode 2"):
        return ce.Problem(case.build_model()).buckle(2, out)


@pytest.mark.slow
def test_the_command_on_two_ranks_gives_what_python_gives_on_one(tmp_path):
    done = structce("buckle", COLUMN, "--set", NONLINEAR, ranks=2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    out, found = tmp_path / "column_buckling", column_modes(tmp_path / "one")
    summary = read_summary(out)
    assert summary["status"] == "completed" and summary["case"]["output"]["modes"] == 2
    assert summary["buckling_factors"] == approx(found.factors, rel=1e-6)
    assert summary["buckling_loads"][0] == approx(CRITICAL, rel=0.03)
    assert summary["penetrates"] == list(found.penetrates) == [False, True]
    assert done.stdout.count("(penetrates)") == done.stderr.count("warning") == 1
    assert len(summary["warnings"]) == 1 and "versions" in summary
    assert "modes_000002.pvtu" in (out / "modes.pvd").read_text()

    def lifts(files):
        grids = [meshio.read(file) for file in files]
        return {
            tuple(x): moved[2]
            for grid in grids
            for x, moved in zip(grid.points, grid.point_data["displacement"], strict=True)
        }

    for number in (1, 2):
        one, two = (
            lifts(f.glob(f"fields/modes_*{number}{end}.vtu"))
            for f, end in ((tmp_path / "one", ""), (out, "_rank?"))
        )
        assert two == approx(one, abs=1e-4) and max(one.values()) == approx(1, abs=1e-3)
        assert imread(out / f"mode_{number}.png").shape[1] == 1000


@pytest.mark.slow
def test_a_solve_reports_its_bifurcation_and_survives_a_buckle(tmp_path, capsys):
    solve(COLUMN, [NONLINEAR], tmp_path)
    summary, before = read_summary(tmp_path), contents(tmp_path)
    (point,) = summary["bifurcations"]
    assert point["load"] == approx(CRITICAL, rel=0.03)
    assert not summary["jumps"] and "deformed.png" in before
    lines = headlines(summary, ce.load_case(COLUMN).build_laminate())
    assert f"Bifurcation at {point['load']:.5g} N" in "".join(lines)

    unloaded = ce.load_case(COLUMN, ["supports.1.constant=true"]).build_model()
    with pytest.raises(ce.InputError):
        ce.Problem(unloaded).buckle(out=tmp_path)
    assert contents(tmp_path) == before
    assert column_modes(tmp_path).loads[0] == approx(point["load"], rel=0.003)
    assert contents(tmp_path / "backup_1") == before
    assert "--resume" in capsys.readouterr().err

    pulled = ce.load_case(COLUMN, ["supports.1.u=0.01"]).build_model()
    ce.Problem(pulled).buckle(out=tmp_path)
    assert read_summary(tmp_path)["message"].startswith("Nothing buckles")
    assert read_summary(tmp_path)["buckling_factors"] == []
    assert {path.name for path in tmp_path.glob("[!.b]*")} == {"summary.json", "report.html"}


@pytest.mark.slow
def test_an_elastic_snap_through_is_a_jump():
    """A strip that heat has buckled into a sine arch of rise H, under a central force."""
    H, h = 0.45, 0.5
    model = ce.Model(
        ce.rectangle(100, 2, 5, True, regions={"mid": ce.Line(start=(50, 0), end=(50, 2))}),
        isotropic(h, nu=0),
        supports=[
            ce.Support(region="left", u=0, v=0, w=0),
            ce.Support(region="right", u=0, v=0, w=0),
        ],
        loads=[ce.Load(region="mid", force=(0, 0, -1))],
        environment=ce.Environment(temperature=(np.pi / 100) ** 2 * (h**2 / 12 + H**2 / 4) / 1e-5),
    )
    problem = ce.Problem(model, ce.ModelOptions(geometry="nonlinear"))
    curve = problem.solve(ce.Loading(factor=0.1, steps=4))
    (jump,) = curve.jumps
    # In that mode alone, P = 3 K w (H² − w²) / h².
    K = np.pi**4 * E * 2 * h**3 / 12 / (2 * 100**3)
    assert jump["load_before"] == approx(K * 3 / h**2 * 2 * H**3 / 27**0.5, rel=0.03)
    assert jump["area"] == 0 and jump["displacement_after"] == approx(2 * H / 3**0.5, rel=0.03)
    assert [point["step"] for point in curve.bifurcations] == [0, jump["step"] - 1]

    problem.reset()
    followed = problem.solve(ce.Loading(factor=0.1, steps=4, control="arc-length"))
    assert followed["load"].min() < 0 and not followed.jumps


@pytest.mark.slow
def test_a_run_without_load_plots_its_probes():
    heated = ["supports.1.u=0", "environment={temperature=10, constant=false}", NONLINEAR]
    curve, model = solve(COLUMN, heated, None), ce.load_case(COLUMN, heated).build_model()
    (probe, marks), *_ = curve_lines(curve, model, None)
    assert probe.y == approx(curve["rise"]) and curve["rise"][-1] > 0.1
    assert marks.x == approx([CRITICAL / (2.5 * E * 1e-5 * 10)], rel=0.03)


@pytest.mark.parametrize(("travel", "label"), [(0.01, "magnified 50 times"), (1, "true scale")])
def test_the_picture_says_its_scale(travel, label, tmp_path, monkeypatch):
    problem, drawn = ce.Problem(ce.load_case(COLUMN).build_model()), []
    problem.u.sub(1).interpolate(lambda x: 10 * travel + 0 * x[0])
    monkeypatch.setattr(shapes, "_write", lambda *arguments: drawn.extend(arguments))
    shapes.draw_deformed(problem._system, tmp_path / "a.png", "", "")
    _, shape, _, heading = drawn
    assert heading[-1].endswith(label)
    assert shape.face.sum() == 0.4 * len(shape.face)


def test_each_pixel_shows_the_nearer_of_two_crossing_triangles():
    flat = np.array([[-0.5, -0.5, 0], [40, -0.5, 0], [-0.5, 40, 0]])
    tilted = flat + np.outer(1e-3 * (flat[:, 0] - 9.5), [0, 0, 1])
    corners = np.array([flat, tilted[::-1]])
    triangle, value = rasterise(corners, corners[..., 1], 50, 45)
    y, x = np.mgrid[:45, :50]
    assert (triangle == np.where(x + y < 39.5, x > 9.5, -1)).all()
    assert value[triangle >= 0] == approx(y[triangle >= 0])


@pytest.mark.slow
def test_the_guides_example():
    page = (ROOT / "docs/how-to/buckling.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], names := {})
    assert names["buckling"].factors[0] == approx(4 * np.pi**2 * 210e3 / 10.92 / 1e4, rel=0.01)
