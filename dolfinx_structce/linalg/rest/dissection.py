"""Nested dissection of a rank's dofs, by straight cuts across the planform and between layers.

Along each axis an element has one coordinate, and a dof *spans* those of its elements. Coupled dofs
share an element, so the dofs that span a cut separate those before it from those after it.
"""

import numpy as np

from ...arrays import Array
from ...elements.compiling import compiled, plain
from ...system.system import System

FIRST, SEPARATOR, END, LOW, HIGH = range(5)  # the columns of the tree
_LEAF = 96  # dofs: smaller blocks cost more in calls than they save in operations
_CUTS = 48  # tried along each axis
_DIRECTIONS = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0]])


def dissect(system: System, dofs: Array) -> tuple[Array, Array]:
    """These local dofs in the order of elimination, and the tree of patches with its root first.

    A patch holds the places FIRST to END of that order. Its halves are the rows LOW and HIGH, or −1
    for a leaf, and its own dofs begin at SEPARATOR.
    """
    sheets, pairs = system.sheets, system.interfaces.cells
    geometry = sheets.mesh.geometry
    of_cells = (geometry.x @ _DIRECTIONS.T)[geometry.dofmaps[0]].min(axis=1)
    if len(pairs):
        # On a curved surface, no plane runs between two layers.
        level = np.zeros(len(of_cells))
        for _ in range(system.layout.stack.layers - 1):
            level[pairs[:, -1]] = level[pairs[:, 0]] + 1
        of_cells = np.column_stack([of_cells, level])
    spans = np.empty((len(sheets.zeros()), 2, of_cells.shape[1]))
    spans[:, 0], spans[:, 1] = np.inf, -np.inf
    cell_dofs = np.ascontiguousarray(sheets.dofs, dtype=np.int32)
    for cells in (np.arange(len(of_cells))[:, None], pairs):
        _widen(spans, cell_dofs, np.array(cells, np.int64, order="C"), of_cells[cells].min(axis=1))
    order = dofs.astype(np.int64)
    return order, _bisect(order, spans)


@plain
def _widen(spans: Array, cell_dofs: Array, elements: Array, coordinates: Array) -> None:
    for element in range(len(elements)):
        for cell in elements[element]:
            for dof in cell_dofs[cell]:
                for axis in range(spans.shape[2]):
                    spans[dof, 0, axis] = min(spans[dof, 0, axis], coordinates[element, axis])
                    spans[dof, 1, axis] = max(spans[dof, 1, axis], coordinates[element, axis])


@compiled
def _bisect(order: Array, spans: Array) -> Array:
    """Rearrange `order`, and give the tree."""
    tree, moved = np.empty((2 * len(order) + 1, 5), np.int64), np.empty_like(order)
    tree[0, FIRST], tree[0, END] = 0, len(order)
    patch, patches = 0, 1
    while patch < patches:
        first, end = tree[patch, FIRST], tree[patch, END]
        tree[patch, SEPARATOR], tree[patch, LOW], tree[patch, HIGH] = first, -1, -1
        axis, start, scale, cut = _best_cut(order[first:end], spans)
        if axis >= 0:
            filled = first
            for part in range(3):
                begin = filled
                for dof in order[first:end]:
                    before = int((spans[dof, 1, axis] - start) * scale) < cut
                    after = int((spans[dof, 0, axis] - start) * scale) >= cut
                    if part == (0 if before else 1 if after else 2):
                        moved[filled] = dof
                        filled += 1
                if part < 2:
                    tree[patch, LOW + part] = patches
                    tree[patches, FIRST], tree[patches, END] = begin, filled
                    patches += 1
                else:
                    tree[patch, SEPARATOR] = begin
            for place in range(first, end):
                order[place] = moved[place]
        patch += 1
    return tree[:patches].copy()


@compiled
def _best_cut(dofs: Array, spans: Array) -> tuple[int, float, float, int]:
    """The cut with the smallest separator for the parts that it makes. The axis is −1 if none."""
    best, least = (-1, 0.0, 0.0, 0), np.inf
    for axis in range(spans.shape[2] if len(dofs) > _LEAF else 0):
        start, stop = np.inf, -np.inf
        for dof in dofs:
            start, stop = min(start, spans[dof, 0, axis]), max(stop, spans[dof, 1, axis])
        if not stop - start > 1e-9 * abs(stop):
            continue
        # Offset, so that the lines of a regular mesh do not fall on the cuts.
        start -= 0.0137 * (stop - start) / _CUTS
        scale, counts = _CUTS / (stop - start), np.zeros((_CUTS + 1, 2), np.int64)
        for dof in dofs:
            for side in range(2):
                counts[int((spans[dof, side, axis] - start) * scale), side] += 1
        before, after = 0, len(dofs)
        for cut in range(1, _CUTS + 1):
            before, after = before + counts[cut - 1, 1], after - counts[cut - 1, 0]
            cost = (len(dofs) - before - after + 1) / (before * after)  # infinite for an empty part
            if cost < least:
                best, least = (axis, start, scale, cut), cost
    return best
