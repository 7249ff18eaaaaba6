"""A bonded stack of shells bends like the laminate that it makes up."""

import numpy as np
import pytest
from helpers.element_rig import C12K, build, grid

import dolfinx_structce as ce
from dolfinx_structce.discretise.stack import Stack

LENGTH, WIDTH, THICKNESS = 100.0, 10.0, 2.0
STRIP = grid(20, 2, LENGTH, WIDTH, distortion=0.2)
BONDS = ["layers", "penalty", 1e7, 1e9]


def stack(shells, bond, material=C12K, angle=0):
    """The laminate and options of sublayers with a rule for stiffness, or of plies with Kn = Ks."""
    if isinstance(bond, str):
        laminate = ce.Laminate(plies=[ce.Ply(material=material, thickness=THICKNESS, angle=angle)])
        return laminate, {"sublayers": shells, "stiffness": bond}
    law = ce.Bilinear(GIc=1, GIIc=1, eta=1, tauI=100, tauII=100, Kn=bond, Ks=bond)
    plies = [ce.Ply(material=material, thickness=THICKNESS / shells, angle=angle)] * shells
    return ce.Laminate(plies=plies, ply_interface=law), {"layers": "plies", "quadrature": 1}


def pure_bending(shells, bond, angle=0, **options):
    """M/κ in the middle half of the strip, over that of laminate theory."""
    laminate, layering = stack(shells, bond, angle=angle)
    problem = build(
        STRIP,
        laminate,
        layering | options,
        supports=[
            ce.Support(region="left_front", type="clamped"),
            ce.Support(region="right_front", v=0),
        ],
        loads=[ce.Load(region=end, layer="all", line_moment=0.01) for end in ("left", "right")],
        probes=[
            ce.Probe(name=name, point=(share * LENGTH, WIDTH / 2), layer="all", quantity="slope_x")
            for name, share in (("a", 0.25), ("b", 0.75))
        ],
    )
    row = problem.attempt(1.0)
    return 0.01 * np.linalg.inv(ce.abd(laminate.plies))[3, 3] * LENGTH / 2 / (row["a"] - row["b"])


def clamped_plate(shells, bond, **options):
    """The stiffness of a thin square plate under pressure, over that of the series solution."""
    side, E, nu = 200.0, 70e3, 0.3
    laminate, layering = stack(shells, bond, ce.Isotropic(E=E, nu=nu))
    problem = build(
        grid(8, 8, side, side, distortion=0.2),
        laminate,
        layering | options,
        supports=[ce.Support(region="boundary", type="clamped")],
        loads=[ce.Load(region="all", pressure=1e-6)],
        probes=[ce.Probe(name="w", point=(side / 2, side / 2))],
    )
    D = E * THICKNESS**3 / (12 * (1 - nu**2))
    return -0.00126532e-6 * side**4 / D / problem.attempt(1.0)["w"]


@pytest.mark.parametrize("bond", BONDS)
@pytest.mark.parametrize("shells", [1, 2, 4, 8])
def test_pure_bending_has_the_stiffness_of_the_laminate(shells, bond):
    assert pure_bending(shells, bond) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("bond", ["layers", 1e9])
def test_pure_bending_of_an_off_axis_stack_is_exact_in_every_element(element, bond):
    """Constant curvature needs only a linear membrane, so it cannot reveal locking."""
    assert pure_bending(4, bond, angle=30, **element) == pytest.approx(1, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("shells", [2, 4])
def test_varying_curvature_locks_the_linear_membrane_only(shells):
    linear, quadratic = (
        [clamped_plate(shells, bond, membrane=membrane) for bond in BONDS[:3]]
        for membrane in ("linear", "quadratic")
    )
    assert quadratic == pytest.approx([1, 1, 1], abs=0.03)
    assert np.ptp(quadratic) < 0.01
    assert (np.array(linear) > [1.1, 1.5, 4]).all()


@pytest.mark.parametrize("count", [2, 3, 19, 20, 64])
@pytest.mark.parametrize("thin", [0.01, 0.2, 0.48])
def test_shells_grow_by_one_factor_from_those_of_a_much_thinner_arm(count, thin):
    law = ce.Bilinear(GIc=1, GIIc=1, eta=1, tauI=100, tauII=100)
    laminate = ce.Laminate.from_layup("[0//0]", C12K, [5 * thin, 5], law)
    thickness = Stack(STRIP, laminate, ce.ModelOptions(sublayers=count)).thickness[0]
    equal, graded = thickness[:count], thickness[count:]
    assert equal == pytest.approx(5 * thin / count) and graded.sum() == pytest.approx(5)
    growth = graded[1] / graded[0]
    assert growth > 1 and graded[1:] == pytest.approx(growth * graded[:-1])
    least = 1 - 1e-9 if count < 20 else 0.49
    assert least < graded[0] / equal[0] < 1 + 1e-9
