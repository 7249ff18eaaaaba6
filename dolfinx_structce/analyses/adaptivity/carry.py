"""Take a state to a finer mesh.

Damaged cells are never split, so the history stays as it is. The new nodes get a guess from the
cubic along their edge, which a solve with the damage held then corrects.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Array, unit
from ...discretise.layout import Layout
from ...discretise.surface import SLOPE_AXES
from ...elements.polynomials import EDGES
from ...mesh.bisection import places
from ...mesh.planform import edge_keys
from ...mesh.refined import Round
from ...system.state import FORCES, State

_SMALL = 1e-4  # scales small-rotation values to where the formulas for finite ones agree


class Carrier:
    """From the cells of one layout to those of another, which has these further rounds.

    Values have a row of dofs for each cell, which is known by its layer and triangle.
    """

    def __init__(self, old: Layout, new: Layout, rounds: Sequence[Round]) -> None:
        self._old, self._new, self._rounds = old, new, rounds
        self.cells = np.argwhere((new.stack.thickness[new.stack.zone] > 0).T)
        vertex = np.arange(3)[:, None]
        if old.surface.in_plane:
            w, self._axes = 6 * old.degree, SLOPE_AXES
            self._at_vertices = np.hstack(
                [2 * vertex + (0, 1), w + vertex, w + 2 * vertex + (3, 4)]
            )
            self._on_edges = 2 * vertex + (6, 7)
        else:
            self._axes = np.eye(3)
            self._at_vertices = 3 * vertex + (0, 1, 2, 9, 10, 11)
            self._on_edges = 2 * vertex + (18, 19)

    def state(self, state: State) -> State:
        """That of all cells. The pairs that are split are pre-cracks, which need no history."""
        cells, triangles = state.cells, self._old.planform.triangles
        kept = state.over((self._new.planform.triangles[: len(triangles)] == triangles).all(axis=1))
        shape = state.nodal.get("shape", np.zeros_like(state.nodal["u"]))
        start, nodal = self.values(cells, shape), {}
        for name, rows in state.nodal.items():
            if name in FORCES:
                nodal[name] = self._forces(cells, rows)
            else:
                nodal[name] = start if name == "shape" else self.values(cells, rows + shape) - start
        return replace(kept, cells=self.cells, nodal=nodal)

    def _forces(self, cells: Array, rows: Array) -> Array:
        """They stay at their nodes. A flat edge that is split gives its own to its ends."""
        old, new = self._old, self._new
        nodal = self._at_nodes(cells, rows)
        result = np.zeros((len(self.cells), rows.shape[1]))
        if old.degree == 2:
            result[:, self._on_edges] = self._bubbles(cells, rows, result)
            edges, forces = self._edges(old, cells), rows[:, self._on_edges].reshape(-1, 2)
            first = np.unique(edge_keys(edges), return_index=True)[1]
            split = first[
                ~np.isin(edge_keys(edges[first]), edge_keys(self._edges(new, self.cells)))
            ]
            halves = forces[split, None] / 2 * old.surface.in_plane
            np.add.at(nodal.reshape(-1, nodal.shape[2])[:, :2], edges[split], halves)
        result[:, self._at_vertices] = nodal[
            self.cells[:, :1], new.planform.triangles[self.cells[:, 1]]
        ]
        return result

    def _at_nodes(self, cells: Array, rows: Array) -> Array:
        """(layers, new nodes, dofs), with zeros at the nodes that are new."""
        old, new = self._old, self._new
        nodal = np.zeros((new.stack.layers, len(new.surface.points), self._at_vertices.shape[1]))
        nodal[cells[:, :1], old.planform.triangles[cells[:, 1]]] = rows[:, self._at_vertices]
        return nodal

    def _edges(self, layout: Layout, cells: Array) -> Array:
        """Three for each cell, by the numbers layer × new nodes + node."""
        nodes = layout.planform.triangles[cells[:, 1]] + cells[:, :1] * len(
            self._new.surface.points
        )
        return nodes[:, EDGES].reshape(-1, 2)

    def values(self, cells: Array, rows: Array) -> Array:
        """The rows of the new cells."""
        old, new = self._old, self._new
        scale = 1.0 if old.options.geometry == "nonlinear" else _SMALL
        nodal, count = self._at_nodes(cells, rows), len(old.surface.points)
        for edges, normals in self._rounds:
            chords = np.diff(new.surface.points[edges], axis=1)[:, 0]
            middle = self._at_middles(scale * nodal[:, edges], chords, normals) / scale
            nodal[:, count : count + len(edges)] = middle
            count += len(edges)
        layers, triangles = self.cells[:, :1], new.planform.triangles[self.cells[:, 1]]
        result = np.zeros((len(triangles), rows.shape[1]))
        result[:, self._at_vertices] = nodal[layers, triangles]
        if old.degree == 2:
            result[:, self._on_edges] = self._bubbles(cells, rows, result)
        return result

    def _at_middles(self, ends: Array, chords: Array, normals: Array) -> Array:
        """From the values (layers, edges, 2, dofs) at the ends of edges."""
        moved, turned = ends[..., :3], ends[..., 3:] @ self._axes
        sag, tilt = _bow(chords + moved[:, :, 1] - moved[:, :, 0], _turn(turned, normals))
        first_sag, first_tilt = _bow(chords, normals)
        rotation = (turned.mean(axis=2) + tilt - first_tilt) @ self._axes.T
        return np.concatenate([moved.mean(axis=2) + sag - first_sag, rotation], axis=2)

    def _bubbles(self, cells: Array, rows: Array, result: Array) -> Array:
        """An edge that is whole keeps its dofs, and a new one starts straight."""
        old, new = self._old, self._new
        straight = result[:, self._at_vertices[EDGES, :2]].mean(axis=2) * old.surface.in_plane
        before = rows[:, self._on_edges].reshape(-1, 2)
        place = places(self._edges(old, cells), self._edges(new, self.cells)).reshape(-1, 3)
        straight[place < len(before)] = before[place[place < len(before)]]
        return straight


def _bow(chords: Array, normals: Array) -> tuple[Array, Array]:
    """A cubic's sag, and the turn of its middle against the mean of its ends."""
    start, end = normals[..., 0, :], normals[..., 1, :]
    mean, along = unit(start + end), unit(chords)
    sag = mean * ((end - start) * chords).sum(axis=-1, keepdims=True) / 8
    return sag, -1.5 * (mean * along).sum(axis=-1, keepdims=True) * np.cross(mean, along)


def _turn(rotations: Array, vectors: Array) -> Array:
    angle = np.linalg.norm(rotations, axis=-1, keepdims=True)
    once = np.cross(rotations, vectors)
    twice = np.cross(rotations, once)
    return vectors + np.sinc(angle / np.pi) * once + np.sinc(angle / (2 * np.pi)) ** 2 / 2 * twice
