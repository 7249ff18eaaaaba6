"""The linear cohesive element, assembled by DOLFINx in a small specimen."""

import numpy as np
import pytest
from helpers.paths import CASES

import dolfinx_structce as ce
from benchmarks.solid.grid import specimen_grid
from benchmarks.solid.system import SolidSystem
from dolfinx_structce.assembly.compat import add_matrix

AREA = (150 - 30.5) * 2
K = 50 * 10160 / 3


def strip(rule="gauss"):
    """A system, and the dofs of its upper arm, (nodes, 3)."""
    case = ce.load_case(CASES / "dcb.toml", ["mesh.size=20", "specimen.width=2"])
    system = SolidSystem(specimen_grid(case, arm_elements=1), rule)
    return system, system.sheets.node_dofs[:, :, 2:].reshape(-1, 3)


def forces(system):
    return system.internal_force(system.interfaces.all)


@pytest.mark.parametrize(("mix", "rule"), [(0, "gauss"), (0.4, "newton-cotes"), (1, "gauss")])
def test_separation_takes_and_dissipates_the_toughness(mix, rule):
    system, upper = strip(rule)
    interface, u = system.interfaces, system.u.x.array
    direction = np.array([0.6 * mix**0.5, 0.8 * mix**0.5, (1 - mix) ** 0.5])
    openings, pulls, gains = np.append(0, np.geomspace(1e-4, 0.03, 400)), [], 0
    for opening in openings:
        before, u[upper] = u.copy(), opening * direction
        pulls.append(forces(system)[upper].sum(axis=0) @ direction)
        gains += interface.advance(before, interface.all, commit=True).sum(axis=0)
    Gc = 0.17 + (0.494 - 0.17) * mix**1.62
    assert np.trapezoid(pulls, openings) == pytest.approx(Gc * AREA, rel=1e-3)
    assert gains / AREA == pytest.approx([(1 - mix) * Gc, mix * Gc, 1, 1, 0], abs=1e-5)
    u[upper] = [0, 0, -1e-3]
    assert forces(system)[upper[:, 2]].sum() == pytest.approx(-1e-3 * K * 150 * 2)


def test_tangent_matches_finite_differences():
    system, _ = strip()
    rng, interface, u = np.random.default_rng(3), system.interfaces, system.u.x.array
    u[:] = start = rng.normal(scale=2e-3, size=len(u))
    direction, tangent = rng.normal(size=len(u)), system.K.duplicate(copy=True)
    tangent.setLGMap(*system.K.getLGMap())
    with interface.using(slope=1.0, mix=True):
        add_matrix(tangent, interface.correction(2, interface.all))
    tangent.assemble()
    u[:] = start + 1e-9 * direction
    ahead = forces(system)
    u[:] = start - 1e-9 * direction
    difference = (ahead - forces(system)) / 2e-9
    assert tangent.convert("dense").getDenseArray() @ direction == pytest.approx(
        difference, abs=1e-7 * np.abs(difference).max()
    )
