"""A specimen's supports and lever on the solid, read from the structural model's recipe.

They act on lines of nodes: on the upper face of the layer "top", and on the lower face of others.
"""

import numpy as np

from dolfinx_structce.arrays import Array
from dolfinx_structce.model.conditions import LeverPoint, Support
from dolfinx_structce.model.schedule import Levels
from dolfinx_structce.terms.lever import Lever

from .bricks import Bricks


class Supports:
    """The `fixed` dofs have the values load factor × rate."""

    columns, start = (), 0.0

    def __init__(self, bricks: Bricks) -> None:
        self.rate = bricks.zeros()
        self.fixed = np.zeros(bricks.owned, dtype=bool)
        for support in bricks.grid.model.supports:
            held = _dofs(bricks, support).T
            for dofs, value in zip(held, (support.u, support.v, support.w), strict=True):
                if value is not None:
                    self.fixed[dofs], self.rate[dofs] = True, value

    def values(self, levels: Levels) -> Array:
        """Those of the fixed dofs."""
        return levels.factor * self.rate


def lever_of(bricks: Bricks, fixed: Array) -> Lever | None:
    """The specimen's, if it has one."""
    shares = np.ones(len(bricks.grid.y))
    shares[[0, -1]] = 0.5
    weights = bricks.zeros()
    for point in bricks.grid.model.lever:
        weights[_dofs(bricks, point)[:, 2]] += point.weight * shares / shares.sum()
    return Lever(bricks, weights, fixed) if weights.any() else None


class NoExpansion:
    """The solid model has no temperature or moisture."""

    energy, sources = 0.0, ()

    def __init__(self, bricks: Bricks) -> None:
        self.forces = bricks.zeros()


def _dofs(bricks: Bricks, condition: Support | LeverPoint) -> Array:
    """The dofs (nodes, 3) on a corner of the planform, or on a line across its width."""
    grid, planform = bricks.grid, bricks.grid.model.planform
    x, y = planform.points[planform.region(condition.region).entities.ravel()].T
    across = (grid.y > y.min() - 1e-6) & (grid.y < y.max() + 1e-6)
    level = {"bottom": 0, 1: 0, 2: grid.arm_elements + 1, "top": -1}[condition.layer]
    return bricks.node_dofs[np.abs(grid.x - x[0]).argmin(), across, level]
