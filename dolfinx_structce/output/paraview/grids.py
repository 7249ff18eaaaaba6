"""What a frame shows of the layers, plies and interfaces. Constant parts are prepared once."""

import numpy as np

from ...arrays import Array
from ...post.layers import resultants
from ...post.plies import patches
from ...post.points import COLUMNS, Survey
from ...post.tiles import tile
from ...system.system import System
from .vtk import Field, Grid, field, topology

_NOTABLE_EFFORT = 0.25  # of the onset of damage
_LAMINATE_AXES, _MATERIAL_AXES = ("xx", "yy", "xy"), ("11", "22", "12")
_INTERFACE_AXES = ("normal", "shear_x", "shear_y")


def rotation_field(system: System, values: Array, corners: Array) -> Field:
    """The slopes in the plane, or else the rotation vectors, that these dof values give."""
    name, axes = ("slope", "xy") if system.layout.surface.in_plane else ("rotation", "xyz")
    return field(name, values[system.sheets.vertex_dofs[*np.divmod(corners, 3), 3:]], axes)


def _axes(system: System, triangles: Array) -> list[Field]:
    """On a surface, the directions to which the components in these triangles refer."""
    if system.layout.surface.in_plane:
        return []
    frames = system.layout.surface.frames[triangles]
    return [field("direction", frames[:, 0], "xyz"), field("normal", frames[:, 2], "xyz")]


def _stress_free(system: System, corners: Array, heights: Array | float) -> Array:
    return system.sheets.positions(corners, heights) + system.kinematics.initial_shape(
        corners, heights
    )


class LayerGrids:
    """The shells, each at the height of its dofs."""

    def __init__(self, system: System) -> None:
        self._system, sheets = system, system.sheets
        self._corners, triangles = sheets.nodes(sheets.cells)
        self._mesh = field("x", _stress_free(system, self._corners, 0.0)), topology(triangles)
        self._labels = [field("layer", sheets.layer + 1), *_axes(system, sheets.triangle)]

    def grid(self, state: Array) -> Grid:
        """The grid at u, given its `mean_state`."""
        system, (N, M) = self._system, resultants(self._system, state)
        moved = system.kinematics.displacements(self._corners, 0.0)
        return Grid(
            *self._mesh,
            [field("displacement", moved), rotation_field(system, system.u.x.array, self._corners)],
            [field("N", N, _LAMINATE_AXES), field("M", M, _LAMINATE_AXES), *self._labels],
        )


class PlyGrids:
    """A sheet at the middle of each ply, or of each of its parts where layers divide it."""

    def __init__(self, system: System) -> None:
        self._system, stack = system, system.layout.stack
        self._patches, sheets = patches(system), system.sheets
        corners, heights, cells, used = [], [], [], 0
        self._cells = {(patch.place[0], patch.layer): patch.cells for patch in self._patches}
        nodes = {shell: sheets.nodes(own) for shell, own in self._cells.items()}
        for patch in self._patches:
            own, triangles = nodes[patch.place[0], patch.layer]
            corners.append(own)
            heights.append(patch.faces.mean() - sheets.plane[own // 3])
            cells.append(triangles + used)
            used += len(own)
        self._corners, self._heights = np.concatenate(corners), np.concatenate(heights)
        x = _stress_free(system, self._corners, self._heights)
        self._mesh = field("x", x), topology(np.concatenate(cells))
        self._maps = [np.vstack([p.stress, p.strain]).swapaxes(1, 2).copy() for p in self._patches]
        ply = np.concatenate([np.full(len(patch.cells), patch.ply) for patch in self._patches])
        angles = np.array([described.angle for described in stack.laminate.plies], dtype=float)
        self._labels = [field("ply", ply + 1), field("angle", angles[ply])]
        self._labels += _axes(
            system, sheets.triangle[np.concatenate([p.cells for p in self._patches])]
        )

    def grid(self, state: Array, tops: dict[tuple[int, int], Array]) -> Grid:
        """The grid at u, given its `mean_state` and `Recovery.on_tops`."""
        moved = self._system.kinematics.displacements(self._corners, self._heights)
        states = {shell: state.take(cells, axis=0) for shell, cells in self._cells.items()}
        names = ("stress_bottom", "stress_top", "strain_bottom", "strain_top")
        count, start = sum(len(patch.cells) for patch in self._patches), 0
        *values, between = (np.empty((count, 3), np.float32) for _ in range(len(names) + 1))
        for patch, maps in zip(self._patches, self._maps, strict=True):
            own = slice(start, start := start + len(patch.cells))
            for value, to_ply in zip(values, maps, strict=True):
                value[own] = states[patch.place[0], patch.layer] @ to_ply
            for axis in range(3):  # which is several times faster than all at once
                between[own, axis] = tops[patch.place][:, axis]
        data = [field(name, v, _MATERIAL_AXES) for name, v in zip(names, values, strict=True)]
        data.append(field("interlaminar", between, _INTERFACE_AXES))
        return Grid(*self._mesh, [field("displacement", moved)], [*data, *self._labels])


class InterfaceGrids:
    """The interfaces, with a tile for each point of all pairs, or of those near a front."""

    def __init__(self, system: System, all_points: bool) -> None:
        self._system, self._all_points, interfaces = system, all_points, system.interfaces
        self._corners = system.sheets.corners[interfaces.cells]
        self._heights = np.column_stack([interfaces.pairs["h_lower"], -interfaces.pairs["h_upper"]])
        self._x = _stress_free(system, self._corners, self._heights[:, :, None]).mean(axis=1)
        marks = np.array([b.mark or 0 for b in system.layout.stack.boundaries], dtype=np.int32)
        self._labels = {
            "interface": marks[interfaces.boundary],
            "layer_below": system.sheets.layer[interfaces.cells[:, 0]].astype(np.int32) + 1,
        }

    def grid(self, found: Survey) -> Grid:
        """The grid at u, given the `survey` of all pairs. It moves halfway between the faces."""
        system, pairs = self._system, self._system.interfaces.all
        resolved = found.partly_damaged | (found.effort > _NOTABLE_EFFORT) | self._all_points
        tiles = tile(system, pairs, resolved, found.means)
        faces = system.kinematics.displacements(self._corners, self._heights[:, :, None])
        data = [
            field(name, tiles.rows[:, column], _INTERFACE_AXES if isinstance(column, slice) else ())
            for name, column in COLUMNS.items()
        ]
        data += [field(name, values[tiles.pair]) for name, values in self._labels.items()]
        return Grid(
            field("x", tiles.at_nodes(self._x)),
            topology(tiles.cells),
            [field("displacement", tiles.at_nodes(faces.mean(axis=1)))],
            [*data, *_axes(system, system.interfaces.triangle[tiles.pair])],
        )
