"""The recovered stresses against elasticity and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from helpers.element_rig import build, grid
from helpers.materials import RESIN, T300

import dolfinx_structce as ce
from benchmarks.interlaminar import bend, bend_peel, profiles, strip_errors, table

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size")
METAL = ce.Isotropic(E=70e3, nu=0, alpha=2e-5)
ZETA = np.arange(1, 9) / 4 - 1  # the tops of eight plies, from −1 at the bottom to 1
CLAMP = [ce.Support(region="left", type="clamped")]


def metal(layup="[0_8]"):
    return ce.Laminate.from_layup(layup, METAL, 0.25, RESIN)


def shear_error(stresses, along_x):
    return np.hypot(stresses[..., 1] - along_x, stresses[..., 2]).max()


def solved(planform, laminate, options=None, **conditions):
    problem = build(planform, laminate, options or {}, **conditions)
    problem.attempt(1.0)
    return problem


@pytest.mark.slow
@pytest.mark.parametrize(
    ("layup", "span", "options"),
    [
        ("0/90/0", 20, {}),
        ("0/90/0", 100, {"structured": False}),
        ("0/90", 20, {}),
        ("0", 100, {"sublayers": 3}),
    ],
)
def test_paganos_strip(layup, span, options):
    shear, _, peel = strip_errors(layup, span, 24, **options)
    assert shear < 0.05
    assert peel < 0.03 or "sublayers" in options


@pytest.mark.slow
@pytest.mark.parametrize("cells", [30, 36])
def test_an_unsymmetric_strip_has_its_shear_in_the_corners_of_an_irregular_mesh(cells):
    assert strip_errors("0/90", 100, cells, structured=False)[0] < 0.05


@pytest.mark.slow
@pytest.mark.parametrize(("row", "structured"), [(0, True), (0, False), (2, True), (3, True)])
def test_one_shell_gives_lekhnitskiis_peel_stress(row, structured):
    exact = {key: float(value) for key, value in table("curved_beam.csv")[row].items()}
    *peaks, radius = bend_peel(bend(exact["t"], exact["kappa"], structured))
    assert peaks == pytest.approx([exact["max_sigma_r_per_unit_CBS"]] * 2, rel=0.05)
    assert radius == pytest.approx(exact["r_at_max"], abs=0.08 * exact["t"])


@pytest.mark.parametrize("layer", ["top", "bottom"])
@pytest.mark.parametrize("sublayers", [1, 3])
def test_a_pressure_acts_on_its_face_however_many_shells_share_it(layer, sublayers):
    loads = [ce.Load(region="all", pressure=0.1, layer=layer)]
    options = {"sublayers": sublayers}
    x, stresses = profiles(
        solved(grid(20, 2, 20, 2), metal(), options, supports=CLAMP, loads=loads)
    )
    inside = np.abs(x[:, 0] - 10) < 4
    peel = -0.1 * (2 + 3 * ZETA - ZETA**3) / 4 + 0.1 * (layer == "bottom")
    shear = -0.1 * (20 - x[inside, :1]) * 0.75 * (1 - ZETA**2)
    assert np.abs(stresses[inside, :, 0] - peel).max() < 0.005
    assert np.abs(stresses[inside, :, 1] - shear).max() < 0.02


def test_the_shear_follows_the_thickness_up_to_a_ply_drop():
    plies = [
        ce.Ply(material=METAL, thickness=0.5, region=r) for r in (None, "thick", "thick", None)
    ]
    planform = grid(16, 4, 40, 10, thick=lambda x, y: x < 20)
    loads = [ce.Load(region="right", line_force=(0, 0, 1))]
    problem = solved(planform, ce.Laminate(plies=plies), supports=CLAMP, loads=loads)
    x, stresses = profiles(problem)
    expected = np.where(x[:, :1] < 20, [0.5625, 0.75, 0.5625, 0], [1.5, 0, 0, 0])
    assert shear_error(stresses, expected) < 0.05 * 1.5


def test_a_crack_bears_only_its_pressure_and_each_arm_its_own_shear():
    problem = solved(
        grid(16, 4, 16, 4, crack=lambda x, y: x > 4),
        metal("[0_4//0_4]"),
        supports=CLAMP,
        cracks=[ce.Crack(region="crack")],
        loads=[ce.Load(crack_pressure=0.01)],
    )
    x, stresses = profiles(problem)
    arm, zeta = x[:, 0] > 4, np.array([-0.5, 0, 0.5, 1])
    shear = 0.01 * (16 - x[arm, :1]) * 1.5 * (1 - zeta**2)
    assert shear_error(stresses[arm], np.hstack([-shear, shear])) < 0.05 * shear.max()
    assert stresses[arm, 3, 0] == pytest.approx(-0.01)
    assert stresses[arm, 5, 0] == pytest.approx(-0.005, rel=0.01)


def test_a_cured_plate_has_none_but_a_gradient_of_temperature_gives_shear():
    """Outer plies expand, and the core does not. Their stress is −E α T(x) / 2."""
    plies = [ce.Ply(material=m, thickness=0.5) for m in (METAL, *[ce.Isotropic(E=70e3, nu=0)] * 2)]
    laminate, warm = ce.Laminate(plies=[*plies, plies[0]]), ce.Environment(temperature=100)
    problem = solved(
        grid(16, 3, 40, 6, 0.3),
        laminate,
        {"membrane": "quadratic"},
        supports=[
            ce.Support(region="left_front", type="clamped"),
            ce.Support(region="right_front", v=0),
        ],
        environment=warm,
    )
    assert np.abs(profiles(problem)[1]).max() < 1e-8
    problem.set_fields(temperature=lambda x: 5 * x[0])
    problem.attempt(1.0)
    x, stresses = profiles(problem)
    shear = 70e3 * 2e-5 * 5 / 2 * 0.5 * np.array([1, 0, -1, 0])
    assert np.abs(stresses[np.abs(x[:, 0] - 20) < 10, :, 1] - shear).max() < 0.02 * shear.max()


def test_a_strip_that_is_rolled_up_is_squeezed_by_its_own_curvature():
    M, D = 1500.0, 70e3 * 2**3 / 12
    loads, options = [ce.Load(region="right", line_moment=M)], {"geometry": "nonlinear"}
    problem = build(grid(12, 1, 40, 3), metal(), options, supports=CLAMP, loads=loads)
    problem.solve(ce.Loading(steps=2))
    peel = -0.75 * M**2 / D * (1 - ZETA**2)
    assert np.abs(profiles(problem)[1] - peel[:, None] * [1, 0, 0]).max() < 0.02 * -peel.min()


def test_turning_axes_do_not_change_the_stresses_of_an_isotropic_dome():
    flat = grid(14, 14, 28, 28)
    x = flat.points - 14
    dome = replace(flat, points=np.column_stack([x, -(x**2).sum(axis=1) / 200]))
    found = []
    for direction in ((1, 0, 0), (0.45, 0, 1)):
        laminate = metal().model_copy(update={"direction": direction})
        loads = [ce.Load(region="right", line_force=(0, 0, 1))]
        problem = solved(dome, laminate, supports=CLAMP, loads=loads)
        centres, stresses = profiles(problem)
        axes = problem._system.layout.surface.frames[:, [2, 0, 1]]
        found.append((stresses @ axes)[np.abs(centres[:, :2]).max(axis=1) < 7])
    assert np.abs(found[1] - found[0]).max() < 0.05 * np.abs(found[0]).max()


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_the_pressure_in_a_tube_fades_through_its_wall(geometry):
    tube = ce.planform_from_part(ce.Cylinder(length=10, radius=40), size=5)
    supports = [ce.Support(region=("left", "right"), type="symmetry")]
    supports += [ce.Support(region="seam", v=0, w=0, rotation_x=0)]
    loads = [ce.Load(region="all", layer="bottom", pressure=-1)]
    problem = solved(tube, metal(), {"geometry": geometry}, supports=supports, loads=loads)
    r = 40 + ZETA
    lame = 39**2 / (41**2 - 39**2) * (1 - 41**2 / r**2)
    assert np.abs(profiles(problem)[1] - lame[:, None] * [1, 0, 0]).max() < 0.02


def test_each_leg_of_a_fold_has_its_own_shear():
    flat = grid(16, 4, 32, 8)
    s, y = flat.points.T
    angle = replace(flat, points=np.column_stack([s.clip(max=16), y, (s - 16).clip(0)]))
    laminate = metal().model_copy(update={"direction": ce.Around(around=(0, -1, 0))})
    loads = [ce.Load(region="right", line_force=(-1, 0, 0))]
    x, stresses = profiles(solved(angle, laminate, supports=CLAMP, loads=loads))
    expected = 0.75 * (1 - ZETA**2) * (x[:, 2:] > 0.1)
    assert shear_error(np.abs(stresses), expected) < 0.03


def test_the_frames_hold_what_the_functions_do(tmp_path):
    meshio = pytest.importorskip("meshio")
    laminate = ce.Laminate.from_layup("[0/45//90/0]", T300, 0.5, RESIN)
    loads = [ce.Load(region="right", force=(0, 0, 1))]
    problem = build(grid(6, 2, 24, 8), laminate, {}, supports=CLAMP, loads=loads)
    problem.solve(ce.Loading(steps=1), tmp_path)
    data = meshio.read(tmp_path / "fields" / "plies_000001.vtu").cell_data
    for ply in range(1, 5):
        values = problem.ply_function("interlaminar", ply).x.array.reshape(-1, 3)
        written = data["interlaminar"][0][data["ply"][0] == ply]
        assert np.abs(written).sum(axis=0) == pytest.approx(np.abs(values).sum(axis=0), rel=1e-5)
    traction = problem.interface_function("traction").x.array.reshape(-1, 3)
    on_mark, below = problem.ply_function("interlaminar", 2), problem.layer_tags.find(1)
    assert on_mark.x.array.reshape(-1, 3)[below] == pytest.approx(traction[below], abs=1e-9)
