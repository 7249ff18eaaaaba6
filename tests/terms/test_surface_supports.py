"""Supports, reactions, junctions and directions on surfaces in space."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from helpers.materials import RESIN, T300
from helpers.surface_specimens import TURN, moved, panel, plies, probes, reaction, stiffened, turned
from pytest import approx

import dolfinx_structce as ce
from benchmarks.surfaces.closed_forms import NU, E
from benchmarks.surfaces.common import cylinder, isotropic, mapped, mirror, quiet_problem, solve
from benchmarks.surfaces.linear import hemisphere_model

CLAMP = ce.Support(region="left", type="clamped")


def sector(**rest):
    return ce.Model(mapped(cylinder(100, 40, 1.0), 4, 8, True), isotropic(E, NU, 2), **rest)


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_an_oblique_mirror_carries_the_hoop_force(geometry):
    supports = [
        ce.Support(region="back", type="symmetry", name="back"),
        ce.Support(region="front", type="symmetry", name="front"),
        ce.Support(region="left_front", u=0),
    ]
    model = sector(supports=supports, loads=[ce.Load(region="all", pressure=-0.1)])
    force, moment = reaction(solve(model, geometry=geometry), "back")
    hoop = 0.1 * 100 * 40 * np.array([0, np.cos(1), -np.sin(1)])
    assert force == approx(hoop, abs=0.1)
    assert moment == approx(np.cross([20, 100 * np.sin(1), 100 * np.cos(1)], hoop), rel=3e-3)


@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
def test_oblique_reactions_balance_a_load_where_it_has_moved_to(geometry):
    planform, force = panel("T", 80), np.array([20.0, -40.0, 60.0])
    corner = planform.points[planform.region("right_back").entities[0]]
    supports = [
        ce.Support(region="left", type="symmetry", name="a"),
        ce.Support(region="front", type="symmetry", name="b"),
        ce.Support(region="tips", type="simply_supported", name="c"),
        ce.Support(region="left_back", type="simply_supported", name="d"),
    ]
    loads = [ce.Load(region="right_back", force=tuple(force))]
    laminate = ce.Laminate(plies=stiffened().plies)
    model = ce.Model(planform, laminate, supports=supports, loads=loads, probes=probes(corner))
    curve = solve(turned(model), geometry=geometry, quadrature=1)
    arm = TURN @ corner + (geometry == "nonlinear") * moved(curve)
    total = sum(reaction(curve, name) for name in "abcd")
    assert total[0] == approx(-TURN @ force, abs=0.01)
    assert total[1] == approx(-np.cross(arm, TURN @ force), abs=0.3)
    assert np.linalg.norm(moved(curve)) > 0.5


def test_rotations_held_by_hand_act_as_a_mirror():
    model = hemisphere_model(8, True, 2)
    by_hand = [
        ce.Support(region="left", v=0, rotation_x=0, rotation_z=0),
        ce.Support(region="right", u=0, rotation_y=0, rotation_z=0),
        model.supports[1],
    ]
    assert solve(replace(model, supports=by_hand))["u"] == approx(solve(model)["u"], rel=1e-3)


def oval(irregular, front=None, back=None):
    def surface(a, b):
        return 20 * a, 150 * np.sin(b * np.pi / 2), 100 * np.cos(b * np.pi / 2)

    return ce.Model(
        mapped(surface, 2, 8, irregular),
        isotropic(E, NU, 1),
        supports=[
            mirror("left"),
            ce.Support(region="front", type="symmetry", normal=front),
            ce.Support(region="back", type="symmetry", normal=back),
        ],
        loads=[ce.Load(region="all", pressure=1e-3)],
        probes=probes((0, 0, 100)),
    )


@pytest.mark.parametrize("irregular", [False, True])
def test_a_straight_edge_of_an_oval_finds_its_mirror(irregular):
    exact = oval(irregular, (0, 1, 0), (0, 0, 1))
    assert moved(solve(oval(irregular))) == approx(moved(solve(exact)), abs=1e-9)
    assert moved(solve(turned(exact))) == approx(TURN @ moved(solve(exact)), rel=1e-6)


def test_a_mirror_that_its_edge_leaves_in_doubt_asks_for_its_normal():
    with pytest.warns(ce.ModelWarning, match=r"supports\.\d: the straight edge.*normal = "):
        ce.Problem(turned(oval(False))).close()


@pytest.mark.parametrize("irregular", [False, True])
def test_a_circle_fixes_a_mirror_that_is_nearly_along_an_axis(irregular):
    angle = np.radians(89.5)
    model = ce.Model(
        mapped(cylinder(100, 20, angle), 2, 12, irregular),
        isotropic(E, NU, 1),
        supports=[ce.Support(region="back", type="symmetry", name="m"), mirror("left", "front")],
        loads=[ce.Load(region="all", pressure=-0.01)],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error", ce.ModelWarning)
        problem = ce.Problem(model)
    with problem:
        row = problem.attempt(1.0)
    assert row["m_fy"] / row["m_fz"] == approx(-1 / np.tan(angle), abs=1e-3)


def test_a_whole_displacement_overrides_an_oblique_type():
    def push(kind):
        grip = ce.Support(region="back", type=kind, u=0, v=0.03, w=-0.04)
        return solve(sector(supports=[ce.Support(region="front", type="clamped"), grip]))

    assert push("simply_supported")["load"] == approx(push(None)["load"])
    assert push(None)["displacement"][-1] == approx(0.05)


CRUCIFORM = """
Point(1) = {0, 0, 0};
For k In {2:5}
  Point(k) = {0, 10 * Cos(k * Pi / 2), 10 * Sin(k * Pi / 2)};
  Line(k) = {1, k};
EndFor
Extrude {200, 0, 0} { Curve{2:5}; }
Physical Surface("walls") = Surface{:};
Physical Curve("left") = {2:5};
Physical Curve("tip") = Curve In BoundingBox{199, -11, -11, 201, 11, 11};
"""


@pytest.mark.slow
def test_a_cruciform_bends_as_a_beam_about_either_axis(tmp_path):
    (tmp_path / "cross.geo").write_text(CRUCIFORM)
    planform = ce.read_planform(tmp_path / "cross.geo", 5)
    laminate = ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=E, nu=0), 0.5, RESIN)
    expected = 200**3 / (3 * E * (20**3 + 20) / 12) + 200 / (5 / 6 * E / 2 * 20)
    for force in ((0, 1, 0), (0, 0, 1)):
        loads = [ce.Load(region="tip", layer="all", force=force)]
        curve = solve(ce.Model(planform, laminate, supports=[CLAMP], loads=loads), quadrature=1)
        assert curve["displacement"][-1] == approx(expected, rel=0.01)


def test_a_bonded_t_bends_as_its_section_does():
    stringer = ce.Stringer(type="T", y=10, flange=5, height=15)
    planform = ce.planform_from_part(ce.Panel(length=300, width=20, stringers=[stringer]), 5)
    metal = ce.Isotropic(E=E, nu=0)
    stack = plies([0], "skin", 1.0, metal) + plies([0], "stringers", 0.8, metal)
    model = ce.Model(
        planform,
        ce.Laminate(plies=stack, interfaces={1: RESIN}),
        supports=[CLAMP],
        loads=[ce.Load(region="right", layer="all", force=(0, 0, 1))],
    )
    widths, heights, centres = np.array([[20, 10, 0.8], [1, 0.8, 15], [0, 0.9, 7.5]])
    areas = widths * heights
    inertia = areas @ (heights**2 / 12 + (centres - areas @ centres / areas.sum()) ** 2)
    expected = 300**3 / (3 * E * inertia) + 300 / (E / 2 * areas[2] * 5 / 6)
    assert solve(model, quadrature=1)["displacement"][-1] == approx(expected, rel=0.02)


def test_hoop_fibres_are_axial_ones_turned_by_a_right_angle():
    def tip(layup, **directions):
        laminate = ce.Laminate.from_layup(layup, T300, 0.5).model_copy(update=directions)
        loads = [ce.Load(region="right_back", force=(1, 2, 3))]
        return solve(replace(sector(supports=[CLAMP], loads=loads), laminate=laminate))[
            "displacement"
        ]

    hoop = ce.Around(around=(1, 0, 0))
    assert tip("[0/30]", direction=hoop) == approx(tip("[90/120]"))
    assert tip("[0/30]", directions={"all": hoop}) == approx(tip("[90/120]"))
    assert tip("[0/30]", direction=hoop) != approx(tip("[90/60]"), rel=0.01)


def test_a_flipped_surface_takes_the_mirrored_laminate_and_the_opposite_pressure():
    def corner(flip, layup, pressure):
        model = sector(supports=[CLAMP], loads=[ce.Load(region="all", pressure=pressure)])
        planform = model.planform
        planform = replace(planform, triangles=planform.triangles[:, :: -1 if flip else 1])
        laminate = ce.Laminate.from_layup(layup, T300, 0.5, RESIN)
        model = replace(model, planform=planform, laminate=laminate, probes=probes((40, 0, 100)))
        return moved(solve(model))

    assert corner(True, "[90/-30/0]", -0.01) == approx(corner(False, "[0/30/90]", 0.01), rel=1e-6)


def test_a_lifted_crack_on_a_cylinder_is_open_and_free_of_stress():
    flaw = {"flaw": ce.Circle(center=(15, 0), radius=10)}
    model = ce.Model(
        ce.planform_from_part(ce.Cylinder(radius=30, length=30, angle=70), 4, regions=flaw),
        ce.Laminate.from_layup("[0//0]", T300, [1, 0.25], RESIN),
        cracks=[ce.Crack(region="flaw", lift=0.2)],
        supports=[CLAMP],
        loads=[ce.Load(region="right", force=(-1e-3, 0, 0))],
    )
    with quiet_problem(model, geometry="nonlinear", quadrature=1) as problem:
        problem.attempt(1.0)
        points = problem.interface_points()
    assert points["opening"][:, 0].max() == approx(0.2, rel=0.03)
    assert np.abs(points["traction"]).max() < 1e-3
