"""Materials and classical laminate theory."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dolfinx_structce.errors import InputError
from dolfinx_structce.materials import Bilinear
from dolfinx_structce.materials.plies import Isotropic, Orthotropic
from dolfinx_structce.model.laminate import Laminate, Ply
from dolfinx_structce.model.lamination import abd, rotated_stiffness, strain_rotation

C12K = Orthotropic(E11=146900, E22=10600, nu12=0.33, nu23=0.33, G12=5450, G23=3990)
STEEL = Isotropic(E=210e3, nu=0.3)
WEAK, TOUGH = (Bilinear(GIc=g, GIIc=1, eta=2, tauI=30, tauII=60) for g in (0.2, 0.8))


def stiffness(layup):
    return abd(Laminate.from_layup(layup, C12K, 0.125).plies)


def test_bending_stiffness_of_a_ply_at_30_degrees():
    expected = [
        [7446.924626, 2323.434173, 3650.433146],
        [2323.434173, 1722.777620, 1306.823576],
        [3650.433146, 1306.823576, 2483.792091],
    ]
    assert_allclose(abd([Ply(material=C12K, thickness=1, angle=30)])[3:, 3:], expected, atol=1e-6)


def test_an_isotropic_plate_has_the_textbook_stiffness_at_any_angle():
    plane = 210e3 / (1 - 0.3**2) * np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])
    plies = [Ply(material=STEEL, thickness=t, angle=a) for t, a in ((0.5, 17), (1.5, -70))]
    assert_allclose(abd(plies), np.kron(np.diag([2, 2**3 / 12]), plane), atol=1e-8)


def test_cross_ply_coupling_has_the_sign_of_a_stiff_lower_ply():
    Q = C12K.plane_stiffness()
    coupling = (Q[1, 1] - Q[0, 0]) * 0.125**2 / 2
    assert_allclose(stiffness("[0/90]")[:3, 3:], np.diag([coupling, -coupling, 0]), atol=1e-9)


def test_a_quasi_isotropic_stack_is_uncoupled_and_isotropic_in_its_plane():
    matrix = stiffness("[0/±45/90]s")
    A, turn = matrix[:3, :3], strain_rotation(23)
    assert_allclose(matrix[:3, 3:], 0, atol=1e-9)
    assert_allclose(turn.T @ A @ turn, A, atol=1e-8)


def test_another_reference_plane_follows_the_parallel_axis_theorem():
    plies = Laminate.from_layup("[0/30/-60]", C12K, [0.1, 0.2, 0.3]).plies
    shift = np.kron([[1, 2.3], [0, 1]], np.eye(3))
    assert_allclose(abd(plies, bottom=2.0), shift.T @ abd(plies) @ shift, rtol=1e-12)


def test_the_rotated_stiffness_is_that_of_the_rotated_tensor():
    Q, voigt = C12K.plane_stiffness(), np.array([[0, 2], [2, 1]])
    c, s = np.cos(0.7), np.sin(0.7)
    R = np.array([[c, -s], [s, c]])
    tensor = np.einsum("ia,jb,kc,ld,abcd", R, R, R, R, Q[voigt[:, :, None, None], voigt])
    rotated = rotated_stiffness(Ply(material=C12K, thickness=1, angle=np.degrees(0.7)))
    assert_allclose(rotated[voigt[:, :, None, None], voigt], tensor)


@pytest.mark.parametrize("material", [C12K, STEEL])
def test_plane_stress_is_the_solid_with_free_faces(material):
    compliance = np.linalg.inv(material.solid_stiffness())[np.ix_([0, 1, 5], [0, 1, 5])]
    assert_allclose(np.linalg.inv(compliance), material.plane_stiffness(), atol=1e-8)


def test_the_isotropic_solid_has_the_lame_constants():
    lam, mu = 210e3 * 0.3 / (1.3 * 0.4), 210e3 / 2.6
    trace = np.array([1, 1, 1, 0, 0, 0])
    expected = lam * np.outer(trace, trace) + mu * np.diag(1 + trace)
    assert_allclose(STEEL.solid_stiffness(), expected, atol=1e-8)


@pytest.mark.parametrize("change", [{"nu12": 4}, {"nu23": 1.0}, {"nu13": -4}, {"G23": 0}])
def test_materials_that_are_not_positive_definite_are_refused(change):
    with pytest.raises(InputError, match=r"positive definite|greater than 0"):
        Orthotropic(**C12K.model_dump() | change)


def test_marks_divide_the_stack_from_the_bottom():
    laminate = Laminate.from_layup("[0//45/90//0]", C12K, [0.1, 0.2, 0.3, 0.4], [WEAK, TOUGH])
    assert [[ply.angle for ply in group] for group in laminate.sublaminates] == [[0], [45, 90], [0]]
    assert laminate.interfaces == {1: WEAK, 3: TOUGH}
    assert laminate.thickness == pytest.approx(1.0)
    assert Laminate(plies=laminate.plies, interfaces={3: TOUGH, 1: WEAK}) == laminate
    assert laminate.ply_interface == WEAK


def test_inconsistent_laminates_are_refused():
    with pytest.raises(InputError, match="ply_thickness: the list has 1 entries for 2 plies"):
        Laminate.from_layup("[0/90]", C12K, [0.1])
    with pytest.raises(InputError, match="needs a cohesive law"):
        Laminate.from_layup("[0//90]", C12K, 0.1)
    with pytest.raises(InputError, match="cannot be 1"):
        Laminate(plies=[Ply(material=C12K, thickness=1)], interfaces={1: WEAK})
