"""The finding that a state deserves, if any."""

from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...curve import Row, fracture_energy
from ...elements.pairs import INTACT
from ...findings import Code, Finding
from ...stepping.stepper import Stepper
from .buckling import share_of_buckling_load
from .cells import Cells
from .compliance import Compliance
from .second_order import Change, change_of

KEY = "model.geometry"
_TOLERATED = 0.05  # error in the load or the deflection
_BY_SLOPE = 0.41  # the error of a cantilever under an end force over its slope², near 5 %
_LARGE_STRAIN = 0.05
_BENT = 0.5  # radians between an edge's end and its chord, where an elastica is about 1 % off


class Solved(NamedTuple):
    """A solved state: its row, its local dof values, and the environment at the cells' corners."""

    row: Row
    u: Array
    fields: Array | None


def verdict(stepper: Stepper, state: Solved) -> Finding | None:
    """Judge a state with the damage of the last commit. Collective."""
    system, u = stepper.system, stepper.system.u.x.array
    with ExitStack() as cleanup:
        cleanup.callback(np.copyto, u, u.copy())
        cleanup.enter_context(np.errstate(all="ignore"))
        cleanup.enter_context(system.interfaces.using(frozen=True))
        u[:] = state.u
        cells = Cells(system, state.row["factor"])
        where = f"at load factor {state.row['factor']:.4g}{system.schedule.label}"
        if system.finite:
            if not (doubts := _beyond_finite_rotations(cells, system.kinematics.element_dofs())):
                return None
            # A state gets one finding, which tells of all doubts and is filed under the first.
            text = f'{KEY} = "nonlinear": {where}, {"; and ".join(map(str, doubts))}'
            return Finding(doubts[0].code, text, KEY, doubts[0].cure)
        compliance = Compliance(stepper.equilibrium, cleanup)
        found = _beyond_small_rotations(stepper, state, cells, compliance, cells.dofs_of(u))
    if not found:
        return None
    return Finding(
        Code.BEYOND_LINEAR_GEOMETRY,
        f"{KEY}: this run is geometrically linear, and that does not hold {where}. "
        f"{'. '.join(found)}.",
        place=KEY,
        cure=f'Set {KEY} = "nonlinear"',
    )


def _beyond_finite_rotations(cells: Cells, dofs: Array) -> list[Finding]:
    found = []
    if (strain := cells.largest_strain(dofs)) > _LARGE_STRAIN:
        found.append(
            Finding(
                Code.LARGE_STRAINS,
                f"strains reach {strain:.1%}, but the theory is for small strains, so expect "
                "errors of about that size;",
                cure="check the loads and the moduli",
            )
        )
    if (angle := cells.largest_angle(dofs)) > _BENT:
        found.append(
            Finding(
                Code.COARSE_CURVATURE,
                f"an element bends by {angle:.2f} rad against its chord, so the mesh is too "
                "coarse for the curvature;",
                cure=f"multiply mesh.size by {0.8 * _BENT / angle:.2g} or less where it bends",
            )
        )
    return found


def _beyond_small_rotations(
    stepper: Stepper, state: Solved, cells: Cells, compliance: Compliance, dofs: Array
) -> list[str]:
    cracked = cells.sheets.total((stepper.system.interfaces.pairs["base"] != INTACT).any())
    forces = cells.membrane_forces(dofs)
    if state.fields is not None:
        forces += cells.expansion_forces(state.fields)
    # Faces that touch without pressure would hold a thin film down by their penalty.
    released = compliance.factorise(released=True)
    held = released or (cracked and compliance.factorise(released=False))
    if not held and fracture_energy(state.row) > 0:
        return []  # where a piece lies that has broken off means nothing
    share = share_of_buckling_load(cells, compliance, forces) if held else 0.0
    found = [_buckling(stepper, state, share)] if share else []
    slope = cells.largest_rotation(dofs)
    if steep := _BY_SLOPE * slope**2 > _TOLERATED:
        found.append(
            f"Large rotations: slopes reach {slope:.2f}, and errors pass {_TOLERATED:.0%} "
            f"near {(_TOLERATED / _BY_SLOPE) ** 0.5:.2f}"
        )
    if held and share < 1 and cracked and released and compliance.touches():
        held = compliance.factorise(released=False)
    if held and share < 1:
        interfaces = stepper.system.interfaces
        cracks = interfaces.cells[interfaces.pairs["base"] != INTACT]
        change = change_of(cells, compliance, dofs, forces, cracks)
        found += _membrane_effect(stepper, state, change, 0.0 if steep else _BY_SLOPE * slope**2)
    return found


def _membrane_effect(stepper: Stepper, state: Solved, change: Change, by_slope: float) -> list[str]:
    """`by_slope` is an error of the rotations that is too small for a warning of its own."""
    sizes, stiffens = [], change.work > 0
    deflection = min(change.deflection + by_slope, 1.0) if stiffens else change.deflection
    if deflection > _TOLERATED:
        sizes.append(f"the deflection by roughly {deflection:.0%}")
    gauge = stepper.balance.gauge
    # The largest product so far, since the load may since have been lost or be passing zero.
    rows = [*stepper.rows[gauge.first_step : int(state.row["step"])], state.row]
    work = max(abs(row["load"] * row["displacement"]) for row in rows)
    if gauge.lead and gauge.lead.is_motion and work > stepper.round_off():
        load = (change.work + _is_proportional(stepper) * change.scaled_work) / work
        if abs(load) > max(_TOLERATED, deflection):
            sizes.append(f"the load by roughly {abs(load):.0%}")
            stiffens = load > 0
    name = (
        "Membrane stiffening" if stiffens else "Softening by membrane forces, as before buckling,"
    )
    return [f"{name} would change {' and '.join(sizes)}"] if sizes else []


def _buckling(stepper: Stepper, state: Solved, share: float) -> str:
    when = f"{1 / share:.3g} times these loads"
    if _is_proportional(stepper):
        when = f"load factor {state.row['factor'] / share:.3g}"
    near = "" if share >= 1 else ", and any imperfection grows well before"
    return f"Buckling: the part, or a layer over a crack, buckles at about {when}{near}"


def _is_proportional(stepper: Stepper) -> bool:
    """Whether the load factor scales all that loads the part."""
    system, first = stepper.system, stepper.rows[0]
    return (
        system.follows_factor
        and first["factor"] == first["strain_energy"] == system.schedule.index == 0
    )
