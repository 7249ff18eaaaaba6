"""`structce check`: the case as it is understood, with every test that needs no assembly."""

from argparse import Namespace
from collections.abc import Iterator
from itertools import zip_longest

from mpi4py import MPI

import numpy as np

from ..analyses.adaptivity.meshes import first_layout
from ..arrays import Array
from ..case import Case, load_case
from ..checks.layout import warn_if_coarse
from ..checks.rigid_body import check_held
from ..discretise.coarse_mesh import largest_size, lengths_at_start
from ..discretise.entity_sets import entity_set, point_set
from ..discretise.layout import Layout
from ..discretise.lift import lifted_shape
from ..discretise.memory import estimated_bytes
from ..mesh.folds import find_folds
from ..mesh.planform import KINDS, Planform
from ..model.lamination import abd
from ..output.report.section import PLY_COLUMNS, ply_rows
from ..output.stage_plan import PLAN_COLUMNS, PLAN_NOTE, plan_rows
from ..parallel import collective
from .check_picture import draw_part
from .console import aligned, counted, say

_MATRICES = (("A (N/mm)", 0, 0), ("B (N)", 0, 3), ("D (N mm)", 3, 3))
_ENTITIES = ("node", "edge", "triangle")


def check(arguments: Namespace, comm: MPI.Comm, warnings: list[str]) -> None:
    """Print the report section by section, so that an error follows what explains it."""

    def show(lines: Iterator[str]) -> None:
        with collective(comm):
            if comm.rank == 0:
                say("\n".join(lines) + "\n")

    with collective(comm):
        case = load_case(arguments.case, arguments.set)
    if case.title:
        show(iter([case.title]))
    show(_stack(case))
    show(_stiffness(case))
    layout = first_layout(case.build_model(comm), case.model, case.solver, comm)
    for section in (_mesh, _sections, _interfaces, _size):
        show(section(layout))
    if layout.model.stages:
        show(_stages(layout))
    draw_part(layout, arguments, comm)
    if not layout.model.adapt:
        warn_if_coarse(layout)
    for index, load in enumerate(layout.model.loads):
        if load.region is not None and load.crack_pressure is None:
            entity_set(layout, f"loads.{index}", load.region, load.layer)
    for index, probe in enumerate(layout.model.probes):
        point_set(layout, f"probes.{index}", probe.point, probe.layer)
    check_held(layout)
    if any(crack.lift for crack in layout.model.cracks):
        lifted_shape(layout)
    if comm.rank == 0:
        say(f"The case is valid, with {counted(len(warnings), 'warning')}.")


def _stack(case: Case) -> Iterator[str]:
    laminate = case.build_laminate()
    materials = {id(material): name for name, material in case.materials.items()}
    plies = counted(len(laminate.plies), "ply", "plies")
    yield f"Stack, from bottom to top: {plies}, {laminate.thickness:g} mm"
    yield from aligned([PLY_COLUMNS, *ply_rows(laminate, lambda used: materials.get(id(used), ""))])


def _stiffness(case: Case) -> Iterator[str]:
    laminate = case.build_laminate()
    matrix = abd(laminate.plies)
    # Round-off would suggest couplings that are not there.
    scale = np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    matrix = np.where(np.abs(matrix) > 1e-12 * scale, matrix, 0.0)
    yield "Stiffness of all plies about their mid-plane, in the order x, y, xy"
    for name, row, column in _MATRICES:
        for k, values in enumerate(matrix[row : row + 3, column : column + 3]):
            yield f"  {'' if k else name:9}" + "".join(f"{value:14.6g}" for value in values)


def _mesh(layout: Layout) -> Iterator[str]:
    planform = layout.planform
    yield (
        f"Mesh: {len(planform.points):,} nodes, {len(planform.triangles):,} triangles of "
        f"{layout.lengths.short.min():.3g} to {layout.lengths.long.max():.3g} mm"
    )
    yield f"  Bounding box: {_box(planform.points, ' mm, ')}"
    if not planform.in_plane:
        yield from _folds(planform)
    where = "at the pre-crack" if layout.model.cracks else "at the finest"
    for length, bond in lengths_at_start(layout):
        yield (
            f"  Across a front on interface {layout.stack.boundaries[bond.boundary].name}: "
            f"{length:.3g} mm {where}, and up to {largest_size(layout, bond):.3g} mm is advisable"
        )
    if layout.model.adapt:
        yield "  A run starts from this mesh, and refines it where interfaces are about to fail."
    yield from (f"  Note: {note}" for note in planform.notes)
    axes = "xyz"[: planform.points.shape[1]]
    rows = [["Region", "Kind", "Holds", "Size", *(f"{axis} (mm)" for axis in axes)]]
    for name, region in planform.regions.items():
        nodes = planform.triangles[region.entities] if region.dim == 2 else region.entities
        points, size = planform.points[nodes], ""
        if region.dim == 2:
            size = f"{layout.area[region.entities].sum():.6g} mm²"
        elif region.dim == 1:
            size = f"{np.linalg.norm(points[:, 1] - points[:, 0], axis=1).sum():.6g} mm"
        holds = counted(len(nodes), _ENTITIES[region.dim])
        rows.append([name, KINDS[region.dim], holds, size, *_extent(points.reshape(-1, len(axes)))])
    yield from aligned(rows)


def _folds(planform: Planform) -> Iterator[str]:
    found = find_folds(planform)
    patches = counted(found.patches, "smooth patch", "smooth patches")
    yield f"  Surface: {patches}, whose cells meet at under {planform.fold_angle:g}°"
    for kind, edges in (("Folds", found.folds), ("Junctions", found.junctions)):
        ends = planform.points[edges]
        length = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum()
        where = f"{length:.6g} mm in {_box(ends.reshape(-1, 3))}" if len(edges) else "none"
        yield f"  {kind}: {where}"


def _sections(layout: Layout) -> Iterator[str]:
    stack, planform = layout.stack, layout.planform
    heading = "Sections, from bottom to top"
    if len(stack.faces) > 1:
        keep = stack.laminate.settle is False
        heading += ". Where plies end, the others " + ("keep their heights" if keep else "settle")
    yield heading
    for zone in range(len(stack.faces)):
        inside = stack.zone == zone
        box = _box(planform.points[planform.triangles[inside].ravel()])
        yield f"  Zone {zone + 1}: {layout.area[inside].sum():.6g} mm² in {box}"
        rows = [
            ["z (mm)" if planform.in_plane else "Height (mm)", "Holds", "Shell"],
            *_section(layout, zone),
        ]
        yield from (f"  {line}" for line in aligned(rows))


def _section(layout: Layout, zone: int) -> Iterator[list[str]]:
    """A row for each run of plies in one shell, each gap, and each interface that can fail."""
    stack, faces = layout.stack, layout.stack.faces[zone]
    below = {j.upper: j.boundary for j in layout.bonds if j.zone == zone and j.law is not None}
    present = np.flatnonzero(stack.filled[zone])
    apart = (np.diff(present) > 1) | (np.diff(stack.slice_layer[present]) > 0)
    top = faces[present[0]]
    for run in np.split(present, np.flatnonzero(apart) + 1):
        layer, (first, last) = stack.slice_layer[run[0]], stack.slice_ply[run[[0, -1]]] + 1
        heights = _extent(np.array([[top, faces[run[0]]], [faces[run[0]], faces[run[-1] + 1]]]))
        if faces[run[0]] > top:
            yield [heights[0], "gap", ""]
        elif layer in below:
            yield [heights[0], f"// interface {stack.boundaries[below.pop(layer)].name}", ""]
        plies = f"plies {first}-{last}" if last > first else f"ply {first}"
        yield [heights[1], plies + ", a soft core" * bool(stack.core[layer]), str(layer + 1)]
        top = faces[run[-1] + 1]


def _interfaces(layout: Layout) -> Iterator[str]:
    yield "Interfaces: stiffnesses (N/mm³), cohesive zone lengths, largest advisable element"
    if len(layout.stack.thickness) > 1:
        yield "  An interface has a line for each zone that it lies in."
    rows = [["Name", "Kn", "Ks", "Mode I", "Mode II", "Element", "Area", "Pre-cracked"]]
    rubs = any(bond.law and bond.law.friction for bond in layout.bonds)
    rows[0] += ["Friction"] * rubs
    for bond in sorted(layout.bonds, key=lambda bond: bond.boundary):
        row = [layout.stack.boundaries[bond.boundary].name, f"{bond.Kn:.6g}", f"{bond.Ks:.6g}"]
        if bond.law is not None:
            lengths = (*bond.zone_lengths, largest_size(layout, bond))
            row += [f"{length:.3g} mm" for length in lengths]
            covered = (layout.triangles(bond), layout.cracked(bond))
            row += [f"{layout.area[triangles].sum():.6g} mm²" for triangles in covered]
            row += [f"{bond.law.friction:g}"] * rubs
        rows.append(row + ["-"] * (len(rows[0]) - len(row)))
    yield from aligned(rows) if layout.bonds else ["  None: the laminate has no // mark."]


def _stages(layout: Layout) -> Iterator[str]:
    yield f"Stages. {PLAN_NOTE}"
    lines = (line for row in plan_rows(layout.model) for line in zip_longest(*row, fillvalue=""))
    yield from aligned([PLAN_COLUMNS, *lines])


def _size(layout: Layout) -> Iterator[str]:
    membrane = "quadratic" if layout.degree == 2 else "linear"
    yield (
        f"Model: {layout.options.formulation} formulation, {membrane} membrane, "
        f"quadrature {layout.quadrature}"
    )
    rotations = "finite" if layout.options.geometry == "nonlinear" else "small"
    yield f"  Geometry: {layout.options.geometry}, with {rotations} rotations"
    for index, crack in enumerate(layout.model.cracks):
        if crack.lift:
            yield f"  Lift: {crack.lift:g} mm in cracks.{index}, on interface {crack.interface}"
    if (given := layout.options.imperfection) is not None:
        yield f"  Imperfection: buckling mode {given.mode}, of {given.amplitude:g} mm"
    yield f"  {counted(layout.stack.layers, 'layer')}, {layout.dofs:,} dofs"
    yield f"  Memory: about {estimated_bytes(layout) / 1e9:,.1f} GB on one rank"


def _box(points: Array, between: str = ", ") -> str:
    spans = zip("xyz", _extent(points), strict=False)
    return between.join(f"{axis} = {span}" for axis, span in spans) + " mm"


def _extent(points: Array) -> list[str]:
    if not len(points):
        return [""] * points.shape[1]
    low, high = points.min(axis=0).round(9) + 0.0, points.max(axis=0).round(9) + 0.0
    return [f"{a:g} to {b:g}" if a < b else f"{a:g}" for a, b in zip(low, high, strict=True)]
