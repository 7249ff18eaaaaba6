"""A sandwich shears in its core, whatever bonds it."""

import numpy as np
import pytest
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.discretise.lay_out import lay_out

L, B = 300.0, 10.0
ALUMINIUM, STEEL = (ce.Isotropic(E=E, nu=0.0) for E in (70000, 210000))
FOAM, BALSA = (ce.Isotropic(E=f"{E} MPa", nu=0.0) for E in (70, 400))
CLAMP = ce.Support(region="left", type="clamped")
PINS = [ce.Support(region=("left", "right"), w=0), ce.Support(region="left", layer=1, u=0, v=0)]


def honeycomb(G23=450):
    plane = {"E11": "1 MPa", "E22": "1 MPa", "G12": "1 MPa", "nu12": 0, "nu23": 0}
    return ce.Orthotropic(**plane, E33=1300, G13=450, G23=G23)


def bond(tauI=2.5, tauII=1.5):
    return ce.Bilinear(GIc=0.4, GIIc=1.0, eta=2, tauI=tauI, tauII=tauII)


def sandwich(marks, face=ALUMINIUM, core=FOAM, thickness=(1, 20, 1), law=None):
    materials = zip((face, core, face), thickness, strict=True)
    plies = [ce.Ply(material=material, thickness=t) for material, t in materials]
    return ce.Laminate(plies=plies, interfaces=dict.fromkeys(marks, law or bond()))


def problem(laminate, supports=PINS, load=None, **options):
    model = ce.Model(
        ce.rectangle(L, B, 10, structured=True),
        laminate,
        supports=supports,
        loads=[load or ce.Load(region="all", pressure=-0.001)],
        probes=[ce.Probe(name=q, point=(L / 2, B / 2), layer="all", quantity=q) for q in "wu"],
    )
    return ce.Problem(model, ce.ModelOptions(**options))


def rigidities(laminate):
    """A, D about the neutral axis, that axis's height above the mid-plane, and S = G d² / c."""
    t = np.array([ply.thickness for ply in laminate.plies])
    EA, z = t * [ply.material.E11 for ply in laminate.plies], t.cumsum() - t / 2 - t.sum() / 2
    axis = EA @ z / EA.sum()
    S = laminate.plies[1].material.G13 * (z[2] - z[0]) ** 2 / t[1]
    return EA.sum(), EA @ ((z - axis) ** 2 + t**2 / 12), axis, S


def theory(laminate):
    _, D, _, S = rigidities(laminate)
    return 0.001 * (5 * L**4 / (384 * D) + L**2 / (8 * S))


@pytest.mark.slow
@pytest.mark.parametrize("marks", [(), (1,), (2,), (1, 2)])
@pytest.mark.parametrize(
    "made_of",
    [
        {},
        {"law": bond(tauII=0.8)},
        {"law": bond(10, 20)},
        {"face": T300, "core": honeycomb(), "thickness": (0.5, 12, 1)},
        {"face": STEEL, "core": BALSA, "thickness": (2, 30, 1)},
    ],
)
def test_a_beam_has_the_deflection_of_sandwich_theory(marks, made_of):
    laminate = sandwich(marks, **made_of)
    assert problem(laminate).attempt(1)["w"] == approx(theory(laminate), rel=0.03)


def test_a_new_law_gives_what_a_new_problem_would():
    reused, law = problem(sandwich([2])), bond(10, 20)
    reused.set_law(law)
    assert reused.attempt(1)["w"] == approx(problem(sandwich([2], law=law)).attempt(1)["w"], 1e-7)


@pytest.mark.parametrize("marks", [(), (2,), (1, 2)])
def test_the_faces_take_loads_on_the_whole_section(marks):
    laminate = sandwich(marks, thickness=(2, 20, 1))
    A, D, axis, _ = rigidities(laminate)
    pull = ce.Load(region="right", layer="all", force=(B, 0, 0))
    row = problem(laminate, [CLAMP], pull).attempt(1)
    assert row["displacement"] == approx(L * (1 / A + axis**2 / D), rel=0.01)
    couple = ce.Load(region="right", layer="all", moment=(0, -B))
    assert problem(laminate, [CLAMP], couple).attempt(1)["displacement"] == approx(L / D, rel=0.02)


def test_what_a_core_cannot_do_is_warned_of():
    with pytest.warns(ce.ModelWarning, match="G23 differs"):
        problem(sandwich([], core=honeycomb(G23=200)))
    with pytest.warns(ce.ModelWarning, match=r"soft core.*model\.formulation"):
        problem(sandwich([]), formulation="original")
    with pytest.warns(ce.ModelWarning, match=r"supports\.1: u = 0 pins only the soft core"):
        problem(sandwich([]), load=ce.Load(region="right", force=(1, 0, 0)))


@pytest.mark.parametrize(
    ("face", "between", "thickness"),
    [(ALUMINIUM, T300, 1), (T300, ce.Isotropic(E=3000, nu=0.35), 0.2)],
    ids=["hybrid", "adhesive"],
)
def test_other_laminates_keep_one_shell_for_each_sublaminate(face, between, thickness):
    laminate = sandwich([1], face, between, (1.5, thickness, 1.5), RESIN)
    assert lay_out(ce.Model(ce.rectangle(5, 5, 5), laminate), ce.ModelOptions()).stack.layers == 2
