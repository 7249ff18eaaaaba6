"""Kernels that gather a patch's dense matrix, of which only the lower triangle is kept.

It has three flat blocks in Fortran's order: `own` × own, `coupling` for border × own, and `update`
for border × border. `slot` gives each dof's row: own first, then the border.
"""

import numpy as np

from ...arrays import Array
from ...elements.compiling import compiled, plain


@compiled
def find_border(
    rows: Array,
    starts: Array,
    columns: Array,
    inherited: Array,
    place: Array,
    end: int,
    seen: Array,
) -> Array:
    """The dofs of these rows and of `inherited` from the place `end` on. `seen` is scratch."""
    size = len(inherited)
    for row in rows:
        size += starts[row + 1] - starts[row]
    found, count = np.empty(min(size, len(place)), np.int64), 0
    for k in range(len(rows) + 1):
        first, last = (
            (starts[rows[k]], starts[rows[k] + 1]) if k < len(rows) else (0, len(inherited))
        )
        for entry in range(first, last):
            dof = columns[entry] if k < len(rows) else inherited[entry]
            if place[dof] >= end and not seen[dof]:
                seen[dof], found[count] = True, dof
                count += 1
    for k in range(count):
        seen[found[k]] = False
    return found[:count]


@plain
def add_rows(
    own: Array,
    coupling: Array,
    rows: Array,
    csr: tuple[Array, Array, Array],
    place: Array,
    first: int,
    slot: Array,
) -> None:
    """Enter the sparse rows of the own dofs, but for the dofs whose place is before `first`."""
    starts, columns, values = csr
    size = len(rows)
    for j in range(size):
        border = len(coupling) // size
        for entry in range(starts[rows[j]], starts[rows[j] + 1]):
            if place[columns[entry]] >= first:
                i = slot[columns[entry]]
                if i >= size:
                    coupling[j * border + i - size] = values[entry]
                elif i >= j:
                    own[j * size + i] = values[entry]


@compiled
def add_update(
    own: Array, coupling: Array, update: Array, size: int, border: int, half: Array, slots: Array
) -> None:
    """Add the update of one half of the patch, whose rows go to these ascending slots."""
    count = len(slots)
    run_end = np.empty(count, np.int64)  # slots come in runs, which are added as vectors
    for i in range(count - 1, -1, -1):
        joined = i + 1 < count and slots[i + 1] == slots[i] + 1 and slots[i + 1] != size
        run_end[i] = run_end[i + 1] if joined else i + 1
    for j in range(count):
        i, column = j, slots[j]
        while i < count:
            row, source, length = slots[i], j * count + i, run_end[i] - i
            if row < size:
                _add(own, column * size + row, half, source, length)
            elif column < size:
                _add(coupling, column * border + row - size, half, source, length)
            else:
                _add(update, (column - size) * border + row - size, half, source, length)
            i += length


@plain
def _add(target: Array, to: int, source: Array, start: int, length: int) -> None:
    for k in range(length):  # unsigned indices need no test for wrapping, so this vectorises
        target[np.uint64(to + k)] += source[np.uint64(start + k)]
