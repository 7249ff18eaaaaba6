"""Pins on a flat part: u or v prescribed where the section is left to turn. The same on every rank.

A pin prescribes dofs, so it acts in the plane of a shell's dofs, and on several bonded shells it
acts as a clamp. That plane is ours to choose. What it cannot mend gets a warning.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..findings import Code, Finding
from ..model.conditions import COMPONENTS
from ..model.schedule import Schedule
from .constraints import MOVES, TILT_OF, TURNS, Constraint, constraints, is_pin
from .layout import Layout
from .stack import Stack

_ALIGNED = 1e-6
_SAME_HEIGHT = 1e-9  # of the laminate's thickness
_OFF_CENTRE = 0.01  # of a sublaminate's thickness


@dataclass(frozen=True)
class _Pin:
    """One component of a support, where nothing else keeps the section from turning.

    Attributes:
        clamps: Whether it holds shells that are bonded to each other.
        zones, layers: Of the shells that it holds singly, soft cores apart.
        idle: Whether equilibrium leaves it no resultant.
    """

    support: int
    component: int
    clamps: bool
    zones: Array
    layers: Array
    idle: bool
    at_one_node: bool


def seat_pins(layout: Layout, may_move: bool) -> None:
    """Put the planes of pinned shells on their sublaminates' mid-planes, and warn of the rest."""
    stack, supports = layout.stack, layout.model.supports
    try:
        stages = [constraints(layout, each) for each in Schedule.of_each_stage(layout.model)]
    except InputError:
        return  # it comes again when the supports are applied, after `check` has drawn the part
    together = stack.sublaminate[:, None] == stack.sublaminate
    thickness = stack.thickness @ together
    middles = (stack.thickness * stack.centres) @ together / np.where(thickness > 0, thickness, 1.0)
    pins = [
        (constraint, _pin(layout, constraint, held))
        for held in stages
        for constraint in held
        if is_pin(supports[constraint.support], constraint)
    ]
    if may_move:
        _move_planes(stack, middles, [pin for _, pin in pins])
    for constraint, pin in pins:
        at = pin.zones, pin.layers
        offsets = np.abs(middles - stack.planes)[at]
        if pin.clamps:
            _warn_of_clamp(pin, moves=bool(constraint.values.any()))
        elif not pin.idle and (offsets > _OFF_CENTRE * thickness[at]).any():
            _warn_of_offset(pin, offsets.max())
        if not constraint.values.any():
            _warn_if_core_is_pulled(layout, constraint)


def _move_planes(stack: Stack, middles: Array, pins: list[_Pin]) -> None:
    """A shell has one plane, so it moves only if the pins that matter most agree."""
    tolerance = _SAME_HEIGHT * stack.laminate.thickness
    for layer in {layer for pin in pins for layer in pin.layers}:
        own = [pin for pin in pins if layer in pin.layers]
        # Even with no resultant, an edge off the mid-plane resists a slope that varies along it.
        own = [pin for pin in own if not pin.idle] or [pin for pin in own if not pin.at_one_node]
        wanted = [z for pin in own for z in middles[pin.zones[pin.layers == layer], layer]]
        if wanted and np.ptp(wanted) <= tolerance < abs(wanted[0] - stack.planes[0, layer]):
            stack.planes[:, layer] = wanted[0]


def _pin(layout: Layout, constraint: Constraint, held: list[Constraint]) -> _Pin:
    assert constraint.component is not None
    stack, (nodes, on) = layout.stack, _corners(layout, constraint)
    turns = (on & ~_level_nodes(layout, constraint, held)[nodes]).any(axis=1)
    triangles = constraint.where.triangles[turns]
    entity, layers = np.nonzero(constraint.layers[stack.zone[triangles]])
    bodies = entity * stack.layers + _lowest_bonded(layout, triangles)[entity, layers]
    alone = np.bincount(bodies)[bodies] == 1
    kept = alone & ~stack.core[layers]
    # Two loose arms can pull against each other.
    idle = len(entity) == len(triangles) and _has_no_resultant(layout, constraint, held)
    return _Pin(
        constraint.support,
        constraint.component,
        not alone.all(),
        stack.zone[triangles[entity[kept]]],
        layers[kept],
        idle,
        len(np.unique(nodes[on])) == 1,
    )


def _corners(layout: Layout, constraint: Constraint) -> tuple[Array, Array]:
    """The nodes of each entity's triangle, and which of them lie on the entity."""
    return layout.planform.triangles[constraint.where.triangles], constraint.where.nodes[:, :3]


def _level_nodes(layout: Layout, pin: Constraint, held: list[Constraint]) -> Array:
    """Where supports keep the slope in a pin's direction at zero, as such or through w."""
    assert pin.component is not None
    level = np.zeros(len(layout.planform.points), dtype=bool)
    chosen = pin.where.shares > 0
    for other in held:
        if not (other.layers & chosen).any():
            continue
        nodes, on = _corners(layout, other)
        if other.kind == TURNS:
            holds = np.abs(other.directions[:, 0, TILT_OF[pin.component][0] - 3]) > _ALIGNED
            holds &= not other.values.any()
        elif not other.directions[..., 2].any():
            continue
        elif other.where.normals is not None:
            holds = np.abs(other.where.normals[:, pin.component]) < _ALIGNED
        else:
            holds = on.all(axis=1)
        level[nodes[on & holds[:, None]]] = True
    return level


def _lowest_bonded(layout: Layout, triangles: Array) -> Array:
    """The lowest layer to which each is bonded over these triangles: (triangles, layers)."""
    lowest = np.tile(np.arange(layout.stack.layers), (len(triangles), 1))
    for bond in layout.bonds:
        sound = (layout.stack.zone[triangles] == bond.zone) & ~layout.cracked(bond)[triangles]
        lowest[sound, bond.upper] = lowest[sound, bond.lower]
    return lowest


def _has_no_resultant(layout: Layout, pin: Constraint, held: list[Constraint]) -> bool:
    """Whether a rigid motion in the plane shifts a pin while no other support or load works."""
    points = layout.planform.points
    points = (points - points.mean(axis=0)) / np.ptp(points, axis=0).max()
    rows, shifts = [], []
    for other in (other for other in held if other.kind == MOVES):
        nodes, on = _corners(layout, other)
        (x, y), (dx, dy) = points[nodes[on]].T, other.directions[on][:, :2].T
        rows.append(np.column_stack([dx, dy, x * dy - y * dx]))
        shifts.append(np.full(len(x), float(other is pin)))
    for load in layout.model.loads:
        if (force := load.force or load.line_force) and any(force[:2]):
            rows.append(np.array([[*np.divide(force[:2], np.hypot(*force[:2])), 0], [0, 0, 1]]))
            shifts.append(np.zeros(2))
    A, b = np.vstack(rows), np.concatenate(shifts)
    return bool(np.abs(A @ np.linalg.lstsq(A, b, rcond=None)[0] - b).max() < _ALIGNED)


def _warn_of_clamp(pin: _Pin, moves: bool) -> None:
    name, slope = COMPONENTS[pin.component], COMPONENTS[pin.component + 3]
    what, cure = (
        ("moves several bonded shells alike", "apply a force instead")
        if moves
        else ("= 0 holds several bonded sublaminates", "choose one layer")
    )
    Finding(
        Code.PIN_CLAMPS,
        f"supports.{pin.support}: {name} {what}, so the section cannot turn, as in a clamp.",
        place=f"supports.{pin.support}",
        cure=f"If that is meant, give {slope} = 0 too. For a pin, {cure}"
        + ("" if moves else ", and let forces at both ends carry any load in the plane"),
    ).warn()


def _warn_of_offset(pin: _Pin, offset: float) -> None:
    Finding(
        Code.PIN_OFF_MID_PLANE,
        f"supports.{pin.support}: the shell that it holds has its dofs in another plane, so "
        f"{COMPONENTS[pin.component]} acts {offset:.2g} mm off the mid-plane, and a force there "
        "bends the part.",
        place=f"supports.{pin.support}",
        cure=f"Give {COMPONENTS[pin.component + 3]} too, or apply a force instead",
    ).warn()


def _warn_if_core_is_pulled(layout: Layout, pin: Constraint) -> None:
    assert pin.component is not None
    model, name = layout.model, COMPONENTS[pin.component]
    forces = (load.force or load.line_force for load in model.loads)
    pulled = any(force[pin.component] for force in forces if force)
    pulled |= any(getattr(support, name) for support in model.supports)
    if pulled and pin.layers.any() and not pin.layers[:, ~layout.stack.core].any():
        Finding(
            Code.PIN_ON_CORE,
            f"supports.{pin.support}: {name} = 0 pins only the soft core, which gives way under a "
            "load in the plane.",
            place=f"supports.{pin.support}",
            cure=f"Give {COMPONENTS[pin.component + 3]} too, which holds the faces",
        ).warn()
