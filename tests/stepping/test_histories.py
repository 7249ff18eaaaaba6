"""Unloading, reloading and reversal, and specimens with unlike arms."""

import numpy as np
import pytest
from helpers.beam_strips import METAL, E
from helpers.materials import RESIN, T300
from pytest import approx

import dolfinx_structce as ce

OPTIONS = {
    "one": ce.ModelOptions(),
    "sublayers": ce.ModelOptions(sublayers=2),
    "plies": ce.ModelOptions(layers="plies"),
}


def run(specimen, laminate, size, path, steps, options=None, solver=None):
    problem = ce.Problem(specimen.model(laminate, size), options, solver)
    return problem.solve(ce.Loading(displacement=path, steps=steps))


@pytest.mark.parametrize("shells", OPTIONS)
def test_a_dcb_unloads_to_the_origin_closes_and_rejoins_its_curve(shells):
    laminate = ce.Laminate.from_layup("[0_2//0_2]", T300, 0.75, RESIN)
    beam = ce.DCB(length=60, width=2.5, crack_length=30), laminate, 2.5
    curve = run(*beam, [2, -0.002, 2.5], 26, OPTIONS[shells])
    opening, load, spent = curve["displacement"], curve["load"], curve["dissipated_energy"]
    turn, closed = np.flatnonzero(opening == 2)[0], opening.argmin()
    elastic = (np.arange(len(load)) >= turn) & (opening > 0) & (opening < 2)
    assert elastic.sum() > 10
    assert load[elastic] == approx(opening[elastic] * load[turn] / 2, rel=1e-3)
    assert spent[elastic] == approx(spent[turn], rel=1e-4)
    assert load[closed] / opening[closed] > 100 * load[turn] / 2  # the faces touch
    direct = run(*beam, 2.5, 10, OPTIONS[shells])
    assert load[-1] == approx(direct["load"][-1], rel=0.005)
    assert spent[-1] == approx(direct["dissipated_energy"][-1], rel=0.01)


def test_a_reversed_enf_keeps_its_damage():
    laminate = ce.Laminate.from_layup("[0_12//0_12]", T300, 0.125, RESIN)
    shear = ce.ENF(length=100, width=2.5, crack_length=35).model(laminate, 2.5)
    grips = [support.model_copy(update={"layer": "all"}) for support in shear.supports[:3]]
    model = ce.Model(shear.planform, laminate, shear.cracks, [*grips, *shear.supports[3:]])
    curve = ce.Problem(model).solve(ce.Loading(factor=[2, -2], steps=12))
    turn = curve["factor"].argmax()
    assert curve["delaminated_area"][turn] > 2.5 * 37
    assert curve["load"][-1] == approx(-curve["load"][turn], rel=0.002)
    assert curve["dissipated_energy"][-1] == approx(curve["dissipated_energy"][turn], rel=0.005)


def beam_compliance(kind, lower, upper, whole, a, L, c):
    """By unit loads, for rigidities of the arms and the bonded beam, and a half span L."""
    x = (np.arange(20000) + 0.5) * 2 * L / 20000
    lift, push = {"dcb": (1, 0), "mmb": (c / L, (c + L) / L)}.get(kind, (0, 1))
    rest = push / 2 - lift
    if kind == "enf":
        cracked = (rest * x) ** 2 / (lower + upper)
    elif kind == "slb":
        cracked = (rest * x) ** 2 / upper
    else:
        cracked = (lift * x) ** 2 / upper + (rest * x) ** 2 / lower
    bonded = (push / 2 * np.minimum(x, 2 * L - x)) ** 2 / whole
    return np.where(x < a, cracked, bonded).mean() * 2 * L


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::dolfinx_structce.ModelWarning")
@pytest.mark.parametrize(
    ("thick", "shells"),
    [("lower", "one"), ("upper", "one"), ("lower", "sublayers"), ("lower", "plies")],
)
@pytest.mark.parametrize("kind", ["dcb", "enf", "mmb", "slb"])
def test_unequal_unsymmetric_arms_have_the_compliance_of_beam_theory(kind, thick, shells):
    stiff = ce.Isotropic(E=3 * E, nu=0)
    arms = [[(stiff, 0.3), (METAL, 0.4)], [(METAL, 0.3), (stiff, 0.2)]]
    lower, upper = (
        [ce.Ply(material=m, thickness=t) for m, t in arm]
        for arm in (arms if thick == "lower" else arms[::-1])
    )
    laminate = ce.Laminate(plies=lower + upper, interfaces={2: RESIN})
    size = {"length": 200, "width": 2, "crack_length": 70} | (
        {"lever": 80} if kind == "mmb" else {}
    )
    curve = run(getattr(ce, kind.upper())(**size), laminate, 2, 0.1, 1, OPTIONS[shells])
    rigidities = (2 / np.linalg.inv(ce.abd(p))[3, 3] for p in (lower, upper, lower + upper))
    expected = beam_compliance(kind, *rigidities, 70, 100, 80)
    assert 0.1 / curve["load"][-1] == approx(expected, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["dcb", "enf", "mmb", "slb"])
def test_unequal_arms_grow_at_a_release_rate_between_the_toughnesses(kind):
    """With one toughness for all mixes, G = P² C′(a) / (2 b) gives the load whatever the mix."""
    law = ce.Bilinear(GIc=0.2, GIIc=0.2, eta=1, tauI=40, tauII=40)
    plies = [ce.Ply(material=T300, thickness=t, angle=a) for t, a in ((1, 0), (0.3, 90), (0.8, 0))]
    size = {"length": 200, "width": 2, "crack_length": 75} | (
        {"lever": 80} if kind == "mmb" else {}
    )
    rigidities = [2 / np.linalg.inv(ce.abd(p))[3, 3] for p in (plies[:2], plies[2:], plies)]
    before, at, after = (beam_compliance(kind, *rigidities, a, 100, 80) for a in (84, 85, 86))
    load = (2 * 2 * 0.2 / ((after - before) / 2)) ** 0.5
    laminate = ce.Laminate(plies=plies, interfaces={2: law})
    curve = run(getattr(ce, kind.upper())(**size), laminate, 2, at * load, 10)
    assert curve["delaminated_area"][-1] / 2 == approx(85, abs=4)
    assert curve["load"][-1] == approx(load, rel=0.04)
