"""The warning on `model.geometry` agrees with `buckle` and with nonlinear runs on surfaces."""

import pytest
from helpers.curved_parts import NONLINEAR, curved_panel, hinged_roof, ring, stiffened_panel
from helpers.geometry_limits import figure, verdict

import dolfinx_structce as ce

pytestmark = pytest.mark.filterwarnings("ignore:mesh.size", "ignore:model.geometry")
BUCKLES = "buckles at about load factor"


@pytest.mark.slow
@pytest.mark.parametrize("build", [curved_panel, lambda: stiffened_panel(size=4)])
def test_a_panel_is_given_its_buckling_load(build):
    model = build()
    critical = ce.Problem(model).buckle(1).factors[0]
    assert figure(verdict(model, 1.2 * critical), BUCKLES) == pytest.approx(critical, rel=0.03)
    assert verdict(model, 0.1 * critical) == ""


def test_a_tube_buckles_under_a_pressure_that_turns_with_it():
    assert figure(verdict(ring(), 2), BUCKLES) == pytest.approx(1, rel=0.02)
    assert verdict(ring(), -10) == ""


def test_a_roof_softens_as_it_does_in_a_nonlinear_run():
    roof, loading = hinged_roof(12.7), ce.Loading(factor=800, steps=2)
    linear, exact = (
        ce.Problem(roof, o).solve(loading)["displacement"][-1] for o in (None, NONLINEAR)
    )
    text = verdict(roof, 800)
    assert "Softening" in text
    assert figure(text, "deflection by roughly") / 100 == pytest.approx(exact / linear - 1, rel=0.2)
    assert verdict(roof, 300) == verdict(roof, 800, geometry="nonlinear") == ""
