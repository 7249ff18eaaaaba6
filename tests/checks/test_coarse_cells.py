"""Cells that are long against a wall's bending length, or a web's height."""

import numpy as np
import pytest
from helpers.materials import RESIN
from pytest import approx

import dolfinx_structce as ce
from benchmarks.surfaces.closed_forms import NU, E
from benchmarks.surfaces.common import cylinder, isotropic, mapped, mirror, quiet_problem


@pytest.mark.slow
@pytest.mark.parametrize("geometry", ["linear", "nonlinear"])
@pytest.mark.parametrize("cells", [2, 8], ids=["9 sqrt(Rt)", "2 sqrt(Rt)"])
def test_a_pressed_tube_grows_evenly_on_long_cells(cells, geometry):
    radius, thickness, pressure = 10, 0.5, 0.01
    model = ce.Model(
        mapped(cylinder(radius, 40, 1.0), cells, 8, False),
        isotropic(E, NU, thickness),
        supports=[mirror("left", "front", "back")],
        loads=[ce.Load(region="all", pressure=-pressure)],
    )
    growth = pressure * radius**2 / (E * thickness)
    with quiet_problem(model, geometry=geometry) as problem:
        row = problem.attempt(1.0)
        radial = np.hypot(*problem.u.sub(0).collapse().x.array.reshape(-1, 3)[:, 1:].T)
    assert row["strain_energy"] == approx(pressure * growth * 40 * radius / 2, rel=0.01)
    assert radial == approx(growth, rel=0.05)


def test_a_web_with_cells_longer_than_its_height_is_warned_of(recwarn):
    def problem(size):
        blade = ce.Stringer(type="blade", y=30, height=10)
        planform = ce.planform_from_part(ce.Panel(length=60, width=60, stringers=[blade]), size)
        laminate = ce.Laminate.from_layup("[0]", ce.Isotropic(E=E, nu=NU), 1.0, RESIN)
        return ce.Problem(ce.Model(planform, laminate))

    problem(7.5)
    assert not [warning for warning in recwarn if "fold" in str(warning.message)]
    with pytest.warns(ce.ModelWarning, match="is 10 mm wide, and its cells are 15 mm long"):
        problem(15)
