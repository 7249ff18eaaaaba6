"""Properties of the cohesive element, through the assembled residual and Jacobian."""

import numpy as np
import pytest
from helpers.element_rig import (
    C12K,
    TRIANGLE,
    TRIANGLE_AREA,
    build,
    dofs_of,
    grid,
    residual,
    rigid_motions,
    stiffness,
)
from scipy.integrate import trapezoid
from scipy.optimize import brentq

import dolfinx_structce as ce
from dolfinx_structce.post.points import interface_points

GIC, GIIC, TAU_I, TAU_II, KN, KS, ETA, ALPHA = 0.3, 0.9, 30.0, 55.0, 8e4, 5e4, 1.8, 1.4
DATA = {"GIc": GIC, "GIIc": GIIC, "tauI": TAU_I, "tauII": TAU_II, "Kn": KN, "Ks": KS}
PATCH = grid(2, 2, 4, 3, distortion=0.3)


class Plateau(ce.CohesiveLaw):
    """A user's law, which holds its strength for a while."""

    def envelope(self, mix, Kn, Ks):
        onset = self.onset(mix, Kn, Ks)
        length = self.toughness(mix) / onset
        lam = np.column_stack([onset, onset + length / 2, 1.5 * length])
        return lam, np.outer(onset, [1, 1, 0])


LAWS = {
    "B-K": ce.Bilinear(**DATA, eta=ETA),
    "power": ce.Bilinear(**DATA, criterion="power", alpha=ALPHA),
    "multilinear": ce.Multilinear(**DATA, eta=ETA, softening=[(0.4, 0.3), (0.7, 0.1)]),
    "user": Plateau(**DATA, eta=ETA),
}


def toughness(law, B):
    if law == "power":
        return brentq(lambda G: ((1 - B) * G / GIC) ** ALPHA + (B * G / GIIC) ** ALPHA - 1, 0, 9)
    return GIC + (GIIC - GIC) * B**ETA


def turon_damage(opening):
    """d of the B-K bilinear law for rows of (normal, slip x, slip y)."""
    shear = KS * (opening[:, 1:] ** 2).sum(axis=1)
    lam = np.sqrt(KN * opening[:, 0].clip(0) ** 2 + shear)
    B = shear / lam**2
    onset = np.sqrt(TAU_I**2 / KN + (TAU_II**2 / KS - TAU_I**2 / KN) * B**ETA)
    final = 2 * toughness("B-K", B) / onset
    return np.clip(final * (lam - onset) / (lam * (final - onset)), 0, 1)


def direction(B):
    """The opening with λ = 1 at this mix."""
    slip = np.sqrt(B / KS)
    return np.array([np.sqrt((1 - B) / KN), 0.6 * slip, -0.8 * slip])


class Bond:
    """Two unlike shells, of which the upper can be moved as a whole."""

    def __init__(self, element, law="B-K", planform=TRIANGLE, **conditions):
        laminate = ce.Laminate.from_layup("[30/0//-45/90/10]", C12K, 0.25, LAWS[law])
        self.problem = problem = build(planform, laminate, element, **conditions)
        self.u = problem.u.x.array
        self.shifts = np.array(
            [dofs_of(problem, lambda x, e=e: np.outer(e, x[2] > 0)) for e in np.eye(5)[[2, 0, 1]]]
        )

    def force(self):
        return self.shifts @ residual(self.problem)

    def traction(self, opening):
        self.u[:] = opening @ self.shifts
        return self.force() / TRIANGLE_AREA

    def points(self):
        return interface_points(self.problem._system)


def test_rigid_motion_opens_nothing(element):
    joint = Bond(element, planform=PATCH)
    for motion in rigid_motions(joint.problem):
        joint.u[:] = motion
        assert np.abs(joint.points()["opening"]).max() < 1e-12
        assert np.abs(residual(joint.problem)).max() < 1e-7


@pytest.mark.parametrize("law", LAWS)
def test_tangent_matches_finite_differences_in_mixed_mode_softening(element, law):
    joint, random = Bond(element, law), np.random.default_rng(4)
    joint.u[:] = direction(0.4) @ joint.shifts + random.normal(0, 2e-3, len(joint.u))
    joint.problem.commit()
    # From here some points soften, some unload and some close.
    joint.u[:] += random.normal(0, 3e-3, len(joint.u))
    start, K = joint.u.copy(), stiffness(joint.problem)
    differences = np.empty_like(K)
    for dof, step in enumerate(1e-9 * np.eye(len(K))):
        joint.u[:] = start + step
        ahead = residual(joint.problem)
        joint.u[:] = start - step
        differences[:, dof] = (ahead - residual(joint.problem)) / 2e-9
    skew = np.abs(K - K.T).max()
    assert skew > 10
    assert np.abs(K - differences).max() < 1e-4 * skew


@pytest.mark.parametrize("law", LAWS)
def test_work_of_separation_is_the_toughness_at_any_mix(element, law):
    joint, lam = Bond(element, law), np.r_[0, np.geomspace(0.05, 100, 250)]
    for B in (0, 0.13, 0.5, 0.87, 1):
        joint.problem.reset()
        joint.problem.commit()
        tau = [joint.traction(length * direction(B)) @ direction(B) for length in lam]
        assert tau[-1] == pytest.approx(0, abs=1e-9)
        assert trapezoid(tau, lam) == pytest.approx(toughness(law, B), rel=1e-3)
        booked = joint.problem.commit()["dissipated_energy"]
        assert booked == pytest.approx(toughness(law, B) * TRIANGLE_AREA, rel=1e-5)


@pytest.mark.parametrize(("B", "strength"), [(0, TAU_I), (1, TAU_II)])
@pytest.mark.parametrize("law", LAWS)
def test_pure_modes_peak_at_their_strength(element, law, B, strength):
    joint, onset = Bond(element, law), direction(B) * strength / np.sqrt(KS if B else KN)
    below, at, beyond = (np.linalg.norm(joint.traction(k * onset)) for k in (0.9, 1, 1.1))
    assert (below, at) == pytest.approx((0.9 * strength, strength))
    assert beyond <= strength * (1 + 1e-9)


@pytest.mark.parametrize("law", LAWS)
def test_unloading_is_secant_and_reloading_rejoins_the_envelope(element, law):
    joint, opening = Bond(element, law), 1.5 * direction(0.3)
    further, reached = joint.traction(1.2 * opening), joint.traction(opening)
    assert 0 < reached[0] < 0.2 * KN * opening[0]
    dissipated = joint.problem.commit()["dissipated_energy"]
    for share in (0.6, 0.0, 0.3, 1.0):
        assert joint.traction(share * opening) == pytest.approx(share * reached, abs=1e-8)
        assert joint.problem.commit()["dissipated_energy"] == pytest.approx(dissipated)
    assert joint.traction(1.2 * opening) == pytest.approx(further)


@pytest.mark.parametrize("pre_cracked", [False, True])
def test_broken_interface_carries_compression_only(element, pre_cracked):
    joint = Bond(element, cracks=[ce.Crack(region="all")] * pre_cracked)
    if not pre_cracked:
        joint.traction(100 * direction(0.5))
        joint.problem.commit()
    assert joint.traction(np.array([1e-4, 1e-4, -1e-4])) == pytest.approx([0, 0, 0], abs=1e-9)
    assert joint.traction(np.array([-1e-4, 1e-4, 0])) == pytest.approx([-1e-4 * KN, 0, 0], abs=1e-9)


def test_compression_does_no_damage(element):
    joint = Bond(element)
    assert joint.traction(np.array([-0.1, 0, 0])) == pytest.approx([-0.1 * KN, 0, 0], abs=1e-6)
    assert joint.problem.commit()["dissipated_energy"] == 0


def test_screening_hides_no_damage(element):
    """Random openings that pass the onset at a few points only."""
    joint, random, damaged = Bond(element, planform=PATCH), np.random.default_rng(5), []
    for _ in range(25):
        joint.problem.reset()
        joint.u[:] = random.normal(0, random.uniform(1e-4, 4e-4), len(joint.u))
        force = joint.force()
        joint.problem.commit()
        points = joint.points()
        expected = turon_damage(points["opening"])
        assert points["damage"] == pytest.approx(expected, abs=1e-4)
        assert force == pytest.approx(points["area"] @ points["traction"], abs=1e-7)
        damaged.append((expected > 0).mean())
    assert sum(0 < share < 0.05 for share in damaged) >= 3


def test_screening_hides_no_contact_between_open_vertices(element):
    joint = Bond(element, cracks=[ce.Crack(region="all")])
    random, touched = np.random.default_rng(6), 0
    slopes = dofs_of(joint.problem, lambda x: np.outer([0, 0, 0, 1, 1], x[0] ** 0))
    for _ in range(40):
        joint.u[:] = 1e-4 * (joint.shifts[0] + slopes * random.normal(0, 3, len(slopes)))
        points = joint.points()
        contact = KN * points["area"] @ points["opening"][:, 0].clip(max=0)
        assert joint.force() == pytest.approx([contact, 0, 0], abs=1e-9)
        touched += contact < 0
    assert 5 < touched < 35
