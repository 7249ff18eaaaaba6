"""An intact specimen is as stiff whatever its bond's strength and toughness."""

from itertools import product

import pytest
from helpers.paths import CASES

import dolfinx_structce as ce

pytestmark = pytest.mark.slow


def prepared(name, *overrides):
    case = ce.load_case(CASES / f"{name}.toml", ["specimen.width=5", *overrides])
    return case, ce.Problem(case.build_model(), case.model)


@pytest.mark.parametrize("name", ["enf", "mmb"])
def test_the_stiffness_hardly_follows_the_law(name):
    (case, problem), loads = prepared(name), []
    for tauII, GIIc in product((22.5, 60, 135), (0.6, 2)):
        problem.set_law(case.interfaces["resin"].model_copy(update={"tauII": tauII, "GIIc": GIIc}))
        loads.append(problem.attempt(0.01)["load"])
    assert max(loads) < 1.06 * min(loads)


@pytest.mark.parametrize("sublayers", [1, 2])
def test_a_new_law_gives_the_stiffness_of_a_new_problem(sublayers):
    shells, law = f"model.sublayers={sublayers}", "interfaces.resin.tauII=135"
    (_, reused), (case, fresh) = prepared("mmb", shells), prepared("mmb", shells, law)
    reused.set_law(case.interfaces["resin"])
    assert reused.attempt(0.01)["load"] == pytest.approx(fresh.attempt(0.01)["load"], 1e-7)
