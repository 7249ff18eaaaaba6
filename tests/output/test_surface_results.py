"""Fields, pictures, checkpoints and ranks on curved and folded parts."""

from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np
import pytest
from helpers.command_line import read_curve, read_summary, setting, solve, structce
from helpers.curved_parts import METAL, S, curved_dcb
from helpers.materials import RESIN
from helpers.paths import CASES, ROOT
from helpers.running import mpirun
from matplotlib.image import imread
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.output.pictures.elevations import Elevation, elevations

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size", "ignore:model.geometry")
TEE = Path(__file__).with_name("tee.toml")


def tube(crack, direction=None):
    """Of two shells, pulled by 0.1 % of its length."""
    regions = {"crack": ce.Strip(x=(4, 8), y=crack)}
    planform = ce.planform_from_part(ce.Cylinder(length=12, radius=10), 4, regions=regions)
    laminate = ce.Laminate.from_layup("[0//0]", METAL, 0.2, RESIN)
    laminate = laminate.model_copy(update={"direction": direction})
    supports = [
        S(region="left", u=0),
        S(region="right", u=0.012),
        S(region="seam", v=0, w=0, rotation_x=0),
    ]
    return ce.Model(planform, laminate, cracks=[ce.Crack(region="crack")], supports=supports)


def test_the_files_hold_the_axes_of_their_components(tmp_path):
    model = tube((-3, 3), ce.Around(around=(1, 0, 0)))
    ce.Problem(model).solve(ce.Loading(factor=1, steps=1), tmp_path)
    for kind in ("interfaces", "plies", "layers"):
        grid = meshio.read(max((tmp_path / "fields").glob(f"{kind}_*.vtu")))
        data = {name: np.concatenate(parts) for name, parts in grid.cell_data.items()}
        outwards = np.concatenate([grid.points[c.data].mean(axis=1) for c in grid.cells]) * (
            0,
            1,
            1,
        )
        assert data["normal"] == approx(
            outwards / np.linalg.norm(outwards, axis=1)[:, None], abs=0.07
        )
        assert data["direction"][:, 0] == approx(0, abs=1e-6)
    axes = np.stack([data["direction"], np.cross(data["normal"], data["direction"])], axis=1)
    in_space = axes.swapaxes(1, 2) @ data["N"][:, [[0, 2], [2, 1]]] @ axes
    assert in_space[:, 0, 0] == approx(70000 * 0.2 * 1e-3, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("crack", [(-3, 3), (13, 19), (-19, -13), (25, 31)])
def test_a_crack_is_drawn_on_any_side_of_a_tube(tmp_path, crack):
    output = ce.OutputOptions(frames=0)
    ce.Problem(tube(crack)).solve(ce.Loading(factor=1, steps=1), tmp_path, output)
    red, _, blue, _ = imread(tmp_path / "interface_1.png")[:-70].transpose(2, 0, 1)
    assert ((red < 0.2) & (blue > 0.5)).sum() > 3000


def test_every_cell_is_seen_clearly_and_no_view_is_mirrored():
    normals = np.random.default_rng(0).standard_normal((500, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    views = elevations(normals)
    assert np.any([view.sees(normals, 0.5) for view in views], axis=0).all() and len(views) == 6
    for view in views:
        right, up = np.eye(3)[view.shown]
        assert np.cross(-right if view.runs_left else right, up)[view.axis] == view.side
    assert elevations(np.array([[0.707, 0, 0.707], [-0.707, 0, 0.707]])) == [Elevation(2, 1)]


@pytest.mark.slow
def test_a_run_resumes_on_two_ranks(tmp_path):
    chosen = ["model.geometry=nonlinear", "loading.factor=0.66", "loading.steps=11"]
    expected = solve(TEE, chosen, tmp_path / "whole")
    half = solve(TEE, [*chosen, "loading.factor=0.6", "loading.steps=10"], tmp_path / "parts")
    assert 0 < half["dissipated_energy"][-1] < expected["dissipated_energy"][-1]
    arguments = "--out", tmp_path / "parts", "--resume", *setting(*chosen)
    result = structce("solve", TEE, *arguments, ranks=2)
    assert result.returncode == 0, result.stderr
    assert read_summary(tmp_path / "parts")["ranks"] == 2
    for column in ("load", "grip_my", "delaminated_area"):
        assert read_curve(tmp_path / "parts")[column][-1] == approx(expected[column][-1], rel=2e-3)


def test_other_directions_or_folds_are_another_model(tmp_path):
    short = ["loading.factor=0.1", "loading.steps=1", "output.frames=0"]
    solve(TEE, short, tmp_path)
    for key, value in {
        "laminate.direction": "[1, 0.1, 0]",
        "laminate.directions": "{webs=[0, 0, 1]}",
        "mesh.fold_angle": "15",
    }.items():
        with pytest.raises(ce.InputError, match=key):
            solve(TEE, [*short, f"{key}={value}"], tmp_path, resume=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("mmb", ["specimen.width=3", "loading.steps=4"]),
        ("enf_snap_back", ["specimen.width=3"]),
    ],
)
def test_a_lever_and_a_snap_back_are_those_of_the_flat_part(name, overrides):
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    flat = case.build_model()
    plies = tuple(ply.model_copy(update={"angle": -90.0}) for ply in flat.laminate.plies)
    across = flat.laminate.model_copy(update={"direction": (0.0, 1.0, 0.0), "plies": plies})
    expected, found = (
        ce.Problem(model).solve(case.loading) for model in (flat, replace(flat, laminate=across))
    )
    assert found["load"].max() == approx(expected["load"].max(), rel=1e-3)
    assert found["delaminated_area"][-1] == approx(expected["delaminated_area"][-1], rel=1e-3)


def test_a_pressure_in_a_curved_crack_pushes_on_both_faces():
    def strain_energy(*loads):
        model = curved_dcb(supports=[S(region="right", type="clamped")], loads=loads)
        return ce.Problem(model).attempt(1)["strain_energy"]

    faces = (
        ce.Load(region="crack", layer=layer, pressure=pressure)
        for layer, pressure in (("top", -0.01), ("bottom", 0.01))
    )
    assert strain_energy(ce.Load(crack_pressure=0.01)) == approx(strain_energy(*faces), rel=0.01)


@pytest.mark.slow
def test_transfers_and_refusals_on_two_ranks():
    tests = ROOT / "tests/problem/test_surface_coupling.py"
    chosen = "-k", "not nonlinear and (solid or planform or refused)", "-p", "no:cacheprovider"
    result = mpirun(2, "-m", "pytest", "-qx", "-n0", tests, *chosen, cwd=ROOT)
    assert result.returncode == 0, result.stdout


@pytest.mark.slow
def test_a_cell_for_each_rank_or_none(tmp_path):
    result = mpirun(3, Path(__file__).with_name("few_cells.py"), tmp_path)
    assert result.returncode == 0, result.stderr
