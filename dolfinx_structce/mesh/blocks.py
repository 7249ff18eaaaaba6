"""A structured mesh of rectangular blocks."""

from typing import Any

import numpy as np

from ..arrays import Array


def blocks(xs: list[float], ys: list[float], nx: list[int], ny: list[int]) -> dict[str, Any]:
    """The arguments of a `RawMesh` between the grid lines `xs` and `ys`, with these divisions.

    The diagonals alternate like a checkerboard. Checkpoints rest on the order of the nodes, which
    is that of gmsh's transfinite surfaces: the blocks' corners, their sides along x, their sides
    along y, then their insides.
    """
    (x, column, inner_x), (y, row, inner_y) = _divided(xs, nx), _divided(ys, ny)
    i, j = np.indices((len(x), len(y))).reshape(2, -1)
    order = np.lexsort((j, i, row[j], column[i], inner_x[i], inner_y[j]))
    tags = (np.argsort(order) + 1).reshape(len(x), len(y))
    around = np.stack([tags[:-1, :-1], tags[1:, :-1], tags[1:, 1:], tags[:-1, 1:]], axis=-1)
    odd = np.indices(around.shape[:2]).sum(axis=0) % 2 == 1
    around[odd] = np.roll(around[odd], -1, axis=-1)
    return {
        "node_tags": tags.ravel(),
        "coordinates": np.column_stack([x[i], y[j], np.zeros(len(i))]),
        "cells": [around[..., [0, 1, 2, 2, 3, 0]].reshape(-1, 3)],
    }


def _divided(lines: list[float], counts: list[int]) -> tuple[Array, Array, Array]:
    """Along one axis: each node's place, the last grid line up to it, and whether it is past it."""
    starts, nodes = np.cumsum([0, *counts]), np.arange(sum(counts) + 1)
    line = np.searchsorted(starts, nodes, side="right") - 1
    return np.interp(nodes, starts, lines), line, nodes > starts[line]
