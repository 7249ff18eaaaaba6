"""The section through a front, solved finely: shells on springs, in one dimension.

x runs in the direction of growth, from 0 at the front. Each layer has d = (u_n, u_t, w), and no
strain changes along the front. The opening at x = 0 gives G = ½ Kn Δn² + ½ Ks |Δs|², exactly. A
mesh seldom resolves that opening, but it does give the forces that cause it.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array

LOADS = 4  # on each layer: the forces on u_n, u_t and w, and the moment on ∂w/∂x
_GRADING, _FIRST, _REACH = 2.0, 0.3, 12.0  # the last two in decay lengths
_PENALTY = 1e7


def _hermite_products() -> Array:
    """∫ over (0, 1) of the products of the shape functions' derivatives: (3, 3, 4, 4)."""
    shapes = np.array([[1, 0, -3, 2], [0, 1, -2, 1], [0, 0, 3, -2], [0, 0, -1, 1.0]]).T
    derivative = np.diag([1.0, 2.0, 3.0], 1)
    orders = np.array([shapes, derivative @ shapes, derivative @ derivative @ shapes])
    return np.asarray(
        np.einsum("api,pq,bqj->abij", orders, 1 / (np.indices((4, 4)).sum(0) + 1), orders)
    )


_PRODUCTS = _hermite_products()


class Side(NamedTuple):
    """The stack on one side of the front.

    Attributes:
        springs: Kn and Ks between each layer and the next.
        held: For each layer, the projector on those of u_n, u_t, w and ∂w/∂x that supports hold.
    """

    springs: Array
    held: Array


def tip_opening(
    stiffness: Array, offsets: Array, bond: int, ahead: Side, behind: Side | None
) -> Array:
    """(Δn, Δ_n, Δ_t) of a bond at the front, for each load that crosses it: (3, layers × LOADS).

    `stiffness` (layers, 3, 3) acts on (ε_nn, γ_nt, κ_nn), and `offsets` (bonds, 2) go from the
    planes of the shells below and above to each interface. With a side `behind`, the loads act far
    back, so that only the resultants on each arm count.
    """
    layers = len(stiffness)
    size, index = 3 * layers, np.arange(layers)
    strains, openings = np.zeros((layers, 3, 3, size)), np.zeros((layers - 1, 3, 3, size))
    strains[index, 0, 1, 3 * index] = strains[index, 1, 1, 3 * index + 1] = 1
    strains[index, 2, 2, 3 * index + 2] = -1
    for side, sign in enumerate((-1, 1)):
        first = 3 * (index[:-1] + side)
        for component, dof in enumerate((2, 0, 1)):
            openings[index[:-1], component, 0, first + dof] = sign
        openings[index[:-1], 1, 1, first + 2] = offsets[:, side]
    shells = strains.reshape(-1, 3 * size).T @ (stiffness @ strains.reshape(layers, 3, -1)).reshape(
        -1, 3 * size
    )
    rows, lengths = openings.reshape(-1, 3 * size), _graded(stiffness, ahead.springs)

    # A node has d, then ∂d/∂x.
    loads = np.zeros((2 * size, layers, LOADS))
    for load, dof in enumerate((0, 1, 2, size + 2)):
        loads[3 * index + dof, index, load] = 1
    picks = loads.copy()

    def elements(side: Side, lengths: Array) -> tuple[Array, Array]:
        energy = shells + rows.T @ (side.springs[:, [0, 1, 1]].reshape(-1, 1) * rows)
        blocks = _elements(energy.reshape(3, size, 3, size), lengths)
        held = picks.reshape(2 * size, -1) @ (side.held @ picks.transpose(1, 2, 0)).reshape(
            -1, 2 * size
        )
        return blocks, _PENALTY * np.abs(blocks).max() * held

    blocks, held = elements(ahead, lengths)
    near, far = slice(0, 2 * size), slice(2 * size, None)
    total = blocks[-1][near, near] + held  # the far end is clamped
    for block in blocks[-2::-1]:
        passed = np.linalg.solve(total + block[far, far], block[far, near])
        total = block[near, near] - block[near, far] @ passed + held
    if behind is not None:
        loads[size + 3 * index + 2, index, 2] = lengths.sum()
    forces = loads.reshape(2 * size, -1)
    if behind is not None:
        blocks, held = elements(behind, lengths[::-1])
        left = held
        for block in blocks:
            passed = np.linalg.solve(left + block[near, near], block[near, far])
            left, forces = block[far, far] - block[far, near] @ passed + held, -passed.T @ forces
        total = total + left
    return np.asarray(rows[3 * bond : 3 * bond + 3, near] @ np.linalg.solve(total, forces))


def _graded(stiffness: Array, springs: Array) -> Array:
    """The elements' lengths, from below the shortest decay length to far beyond the longest."""
    own = np.diagonal(stiffness, axis1=1, axis2=2)
    pairs = 1 / (1 / own[1:] + 1 / own[:-1])
    decay = np.append(
        (4 * pairs[:, 2] / springs[:, 0]) ** 0.25, (pairs[:, :2] / springs[:, 1:]) ** 0.5
    )
    whole = (own[:, :2].sum(axis=0).max() / 4 * (1 / springs[:, 1]).sum()) ** 0.5
    first, reach = _FIRST * decay.min(), _REACH * max(decay.max(), whole)
    count = np.ceil(np.log(reach / first * (_GRADING - 1) + 1) / np.log(_GRADING))
    return np.asarray(first * _GRADING ** np.arange(count))


def _elements(energy: Array, lengths: Array) -> Array:
    """Cubic elements of an energy that is quadratic in d and its first two derivatives."""
    orders, slopes = np.arange(3), np.arange(4) % 2
    powers = 1 - np.add.outer(np.add.outer(orders, orders), -np.add.outer(slopes, slopes))
    weights = _PRODUCTS * lengths[:, None, None, None, None] ** powers
    blocks = np.tensordot(weights, energy, ([1, 2], [0, 2])).swapaxes(2, 3)
    return blocks.reshape(len(lengths), 4 * energy.shape[1], -1)
