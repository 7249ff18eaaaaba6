"""Beam theory against published onsets, and against beams solved numerically."""

import numpy as np
import pytest
from scipy.integrate import trapezoid
from scipy.optimize import nnls

from dolfinx_structce.analytical import NotApplicable, analytical_curve
from dolfinx_structce.errors import InputError
from dolfinx_structce.materials import Bilinear, Multilinear
from dolfinx_structce.materials.plies import Isotropic, Orthotropic
from dolfinx_structce.model.laminate import Laminate, Ply
from dolfinx_structce.model.lamination import abd
from dolfinx_structce.model.specimens import DCB, ENF, MMB, SLB

T300 = Orthotropic(E11=139400, E22=10160, nu12=0.3, nu23=0.436, G12=4600, G23=3540)
IM7 = Orthotropic(E11=161000, E22=11380, nu12=0.32, nu23=0.45, G12=5200, G23=3900)
C12K = Orthotropic(E11=146900, E22=10600, nu12=0.33, nu23=0.33, G12=5450, G23=3990)
T300_BOND = {"GIc": 0.17, "GIIc": 0.494, "eta": 1.62, "tauI": 30, "tauII": 60}
IM7_LAW = Bilinear(GIc=0.212, GIIc=0.774, eta=2.1, tauI=30, tauII=60)
C12K_LAW = Bilinear(GIc=0.34, GIIc=1.286, eta=3.39, tauI=25, tauII=38)
SLB_LAYUP = "[30/-30/0/-30/0/30/0_4/30/0/-30/0/-30/30//-30/30/0/30/0/-30/0_4/-30/0/30/0/30/-30]"


def t300(layup="[0_12//0_12]", law=Bilinear(**T300_BOND)):
    return Laminate.from_layup(layup, T300, 0.125, law)


def mmb(lever):
    return MMB(length=100.8, width=25.4, crack_length=25.4, lever=lever)


IM7_STACK = Laminate.from_layup("[0_18//0_18]", IM7, 0.125, IM7_LAW)
SLB_STACK = Laminate.from_layup(SLB_LAYUP, C12K, 0.125, C12K_LAW)
CASES = {
    "dcb": (DCB(length=150, width=25, crack_length=30.5), t300()),
    "enf": (ENF(length=101.6, width=25.4, crack_length=35), IM7_STACK),
    "mmb": (mmb(41.3), IM7_STACK),
    "slb": (SLB(length=177.8, width=25.4, crack_length=60), SLB_STACK),
}
THE_DCB = CASES["dcb"][0]


@pytest.mark.parametrize(
    ("name", "load", "displacement"),
    [("dcb", 61.11, 1.549), ("enf", 1095, 1.211), ("mmb", 379.0, 1.295), ("slb", 179.9, 3.759)],
)
def test_onsets(name, load, displacement):
    curve = analytical_curve(*CASES[name])
    assert curve.critical_load == pytest.approx(load, rel=5e-4)
    assert curve.critical_displacement == pytest.approx(displacement, rel=5e-4)
    assert curve.stiffness == pytest.approx(load / displacement, rel=1e-3)
    assert curve.crack_length[0] == CASES[name][0].crack_length


@pytest.mark.parametrize(("lever", "load"), [(92.9, 128.5), (41.3, 385), (27.3, 751)])
def test_mmb_onsets_are_near_nasas(lever, load):
    assert analytical_curve(mmb(lever), IM7_STACK).critical_load == pytest.approx(load, rel=0.04)


@pytest.mark.parametrize(("name", "Gc"), [("dcb", 0.17), ("enf", 0.774), ("slb", 0.382353)])
def test_the_area_inside_the_curve_is_the_fracture_energy(name, Gc):
    curve = analytical_curve(*CASES[name])
    delta, P = np.append(0, curve.displacement), np.append(0, curve.load)
    dissipated = trapezoid(P, delta) - P[-1] * delta[-1] / 2
    area = CASES[name][0].width * np.ptp(curve.crack_length)
    assert dissipated / area == pytest.approx(Gc, rel=1e-3)


def split_beam(a, L, rigidity, end_force, middle_force):
    """Compliance, GI b and GII b of a beam whose two arms may touch anywhere along the crack.

    The upper arm is pulled up at x = 0 and pushed down at x = L. The contact forces are those,
    all compressive, that minimise the complementary energy.
    """
    x = np.append(np.linspace(0, a, 1500), np.linspace(a, 2 * L, 1500))
    upper = end_force * x - middle_force * np.maximum(x - L, 0)
    lower = (middle_force / 2 - end_force) * x
    intact = trapezoid((upper + lower)[1500:] ** 2, x[1500:]) / (8 * rigidity)
    x, upper, lower = x[:1500], upper[:1500], lower[:1500]
    influence = np.maximum(x[:, None] - x[None, :-10:10], 0)
    contact = influence @ nnls(influence, (lower - upper) / 2)[0]
    upper, lower = upper + contact, lower - contact
    compliance = intact + trapezoid(upper**2 + lower**2, x) / rigidity
    GI = (upper[-1] - lower[-1]) ** 2 / (4 * rigidity)
    G = (upper[-1] ** 2 + lower[-1] ** 2 - (upper[-1] + lower[-1]) ** 2 / 8) / (2 * rigidity)
    return compliance, GI, G - GI


@pytest.mark.parametrize("lever", [0, 20, 27.3, 41.3, 92.9, 160])
def test_enf_and_mmb_branches_match_castigliano_with_contact(lever):
    # This shear modulus makes the crack length correction vanish.
    material = IM7.model_copy(update={"G13": 1e12})
    laminate = Laminate.from_layup("[0_18//0_18]", material, 0.125, IM7_LAW)
    specimen = mmb(lever) if lever else ENF(length=100.8, width=25.4, crack_length=25.4)
    curve, L = analytical_curve(specimen, laminate), 50.4
    assert curve.crack_length[-1] > 1.6 * L
    for i in range(0, curve.load.size, 190):
        compliance, GI, GII = split_beam(
            curve.crack_length[i], L, 161000 * 25.4 * 2.25**3 / 12, lever / L, 1 + lever / L
        )
        Gc = 0.212 + (0.774 - 0.212) * (GII / (GI + GII)) ** 2.1
        assert curve.displacement[i] / curve.load[i] == pytest.approx(compliance, rel=1e-3)
        assert curve.load[i] ** 2 * (GI + GII) / 25.4 == pytest.approx(Gc, rel=2e-3)


def test_the_slb_beyond_mid_span_follows_the_papers_appendix():
    curve, L, b = analytical_curve(*CASES["slb"]), 88.9, 25.4
    D0, D1 = (1 / np.linalg.inv(abd(SLB_STACK.plies[first:]))[3, 3] for first in (0, 16))
    beyond, R = curve.crack_length > L, D0 / D1
    a, P = curve.crack_length[beyond], curve.load[beyond]
    C = ((R - 1) * (a**3 - 6 * L * a**2 + 12 * L**2 * a) - (6 * R - 8) * L**3) / (12 * b * D0)
    assert beyond.sum() > 100
    assert curve.displacement[beyond] == pytest.approx(C * P)
    assert (np.diff(P) > 0).all()


def test_the_dcb_load_falls_with_the_root_of_the_opening():
    curve = analytical_curve(*CASES["dcb"], displacement_limit=2)
    delta, P = curve.critical_displacement, curve.critical_load
    assert curve.load_at([0, delta / 2, delta, 4 * delta]) == pytest.approx(
        [0, P / 2, P, P / 2], rel=1e-5
    )
    assert float(curve.load_at(1.0)) == pytest.approx(curve.stiffness)
    assert np.isnan(curve.load_at(1000))


@pytest.mark.parametrize("name", CASES)
def test_the_arrays_end_at_the_limit(name):
    curve = analytical_curve(*CASES[name], displacement_limit=6)
    assert curve.displacement[-2] < 6 <= curve.displacement[-1]
    assert curve.load.size == curve.crack_length.size == curve.displacement.size


def test_displacement_control_jumps_over_a_snap_back():
    curve = analytical_curve(ENF(length=101.6, width=25.4, crack_length=25.4), IM7_STACK)
    delta = curve.critical_displacement
    turn = curve.displacement.argmin()
    assert curve.displacement[turn] < 0.95 * delta
    landing = np.interp(1.001 * delta, curve.displacement[turn:], curve.load[turn:])
    assert landing < curve.critical_load
    assert curve.load_at([0.999 * delta, 1.001 * delta]) == pytest.approx(
        [0.999 * curve.critical_load, landing]
    )


def test_growth_error_counts_only_growth_short_of_mid_span():
    curve = analytical_curve(*CASES["slb"])
    delta = curve.critical_displacement * np.array([0.5, 1.07, 1.09, 1.15, 2.5])
    load = curve.load_at(delta) * [2, 2, 1.01, 0.97, 2]
    assert curve.growth_error(delta, load) == pytest.approx(0.03)
    with pytest.raises(NotApplicable, match="no growth"):
        curve.growth_error(delta[:2], load[:2])


def test_isotropic_arms_may_have_any_angle():
    metal = Isotropic(E=70000, nu=0.3)
    first, second = (
        analytical_curve(THE_DCB, Laminate.from_layup(layup, metal, 1.5, IM7_LAW))
        for layup in ("[0//0]", "[45//90]")
    )
    assert first.critical_load == second.critical_load


def test_the_cracked_mark_sets_the_arms_and_the_law():
    laminate = t300("[0_6//0_6//0_12]", [IM7_LAW, Bilinear(**T300_BOND)])
    curve = analytical_curve(DCB(length=150, width=25, crack_length=30.5, interface=2), laminate)
    assert curve.critical_load == pytest.approx(61.11, rel=5e-4)


HYBRID = Laminate(
    plies=[Ply(material=material, thickness=1.5) for material in (T300, IM7)],
    interfaces={1: IM7_LAW},
)


@pytest.mark.parametrize(
    ("specimen", "laminate", "reason"),
    [
        (THE_DCB, t300("[0_10//0_14]"), "equal thickness"),
        (THE_DCB, t300("[0/90//90/0]"), "fibres at 0"),
        (THE_DCB, HYBRID, "one material"),
        (THE_DCB, t300().model_copy(update={"direction": (0, 1, 0)}), "0° along"),
        (CASES["slb"][0], SLB_STACK.model_copy(update={"directions": {"crack": (1, 1, 0)}}), "0°"),
        (THE_DCB, t300(law=Multilinear(**T300_BOND, softening=[(0.5, 0.1)])), "bridging"),
        (DCB(length=150, width=25, crack_length=149), t300(), "far end"),
        (mmb(16), IM7_STACK, "closed"),
        (CASES["slb"][0], t300("[0_8//0_16]"), "like arms"),
        (CASES["slb"][0], t300("[90_12//0_12]"), "like arms"),
    ],
)
def test_cases_outside_the_theory_are_refused(specimen, laminate, reason):
    with pytest.raises(NotApplicable, match=reason):
        analytical_curve(specimen, laminate)


@pytest.mark.parametrize("limit", [0, -1, np.nan])
def test_a_bad_limit_is_refused(limit):
    with pytest.raises(InputError, match="displacement_limit"):
        analytical_curve(*CASES["dcb"], displacement_limit=limit)
