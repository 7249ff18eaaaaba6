"""Integrate equilibrium through each shell, from the stresses on its bottom face.

With F(z) = ∫ σ dz of the plies' stresses from the bottom, the curvature b = ∇n and the ratio
J = det(1 + z b) of the area at z to that of the shell,

    τ(z) = τ(bottom) − div F        J σz(z) = J σz(bottom) + b:F − ∫ div τ dz.

The top face's stresses are known too. What the shear misses there is spread as a uniform strain
would spread it. div τ would take fourth derivatives of w, so its integral is what the peel stress
misses, spread as the shear of bending to the local curvature is.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...discretise.stack import Stack, elastic_strain, through_thickness
from ...elements.shell import SECTION
from ...model.lamination import rotated_stiffness
from ...system.system import System
from ..layers import mean_state
from ..points import Survey
from .breaks import fans
from .curvature import curvature
from .faces import Faces
from .gradients import Gradients

_CELLS_AT_ONCE = 1024  # whose values then stay in the cache
_UNBENT = 1e-9  # a bending strain below which the curvature has no direction
_TRACE = np.array([[[1, 0, 0], [0, 0, 1]], [[0, 0, 1], [0, 1, 0]]])  # stress → row of its tensor


class Shell(NamedTuple):
    """One layer in one zone. Its arrays run over the tops of its `slices`.

    Attributes:
        heights: Of its bottom, then of those tops, above the plane of its dofs.
        forces: From the state to F: (slices, 3, 10).
        divergence: From the state's derivatives along x and y to div F: (2, 2, slices, 10).
        stretching: The share of a change of the membrane forces below each top: (slices, 2, 2).
        levers: ∫ dz of the shares of the bottom's and the top's shear that reach z: (slices, 2).
        bending: ∫∫ σ dz dz for each curvature with no membrane force: (slices, 3, 3).
    """

    zone: int
    slices: Array
    cells: Array
    heights: Array
    forces: Array
    divergence: Array
    stretching: Array
    levers: Array
    bending: Array


class Recovery:
    """The interlaminar stresses of a system. Construction and `stresses` are collective."""

    def __init__(self, system: System) -> None:
        self.system, sheets, stack = system, system.sheets, system.layout.stack
        fan = fans(system.layout)
        self._gradients, self._faces = Gradients(sheets, fan), Faces(system)
        self._curvature = curvature(sheets, fan)
        plies = stack.laminate.plies
        maps = [
            rotated_stiffness(p) @ elastic_strain(stack.laminate, k) for k, p in enumerate(plies)
        ]
        zone_of_cell = stack.zone[sheets.triangle]
        self.shells = [
            _shell(
                stack, zone, layer, np.array(maps), (zone_of_cell == zone) & (sheets.layer == layer)
            )
            for zone, layer in np.argwhere(stack.thickness > 0)
        ]

    def stresses(self, state: Array | None = None, found: Survey | None = None) -> list[Array]:
        """For each of `shells` at u: (σz, τxz, τyz) on its bottom, then on top of each slice.

        They are means over the cells, in the cells' axes: (cells, 1 + slices, 3). A caller who
        has the `mean_state` or the `survey` of all pairs can pass them.
        """
        state = mean_state(self.system) if state is None else state
        faces = self._faces.stresses(found)
        gradients = self._gradients(np.hstack([state, faces[:, :, 1:].reshape(-1, 4)]))
        stresses = []
        for shell in self.shells:
            values = np.empty((3, 1 + len(shell.slices), len(shell.cells)))
            for start in range(0, len(shell.cells), _CELLS_AT_ONCE):
                cells = shell.cells[at := slice(start, start + _CELLS_AT_ONCE)]
                given = (each.take(cells, axis=0).T for each in (state, gradients, faces))
                values[..., at] = self._through(shell, cells, *given)
            stresses.append(values.T)
        return stresses

    def on_tops(self, state: Array, found: Survey | None = None) -> dict[tuple[int, int], Array]:
        """`stresses` on the top of each slice, by its zone and number."""
        return {
            (shell.zone, int(part)): values[:, face]
            for shell, values in zip(self.shells, self.stresses(state, found), strict=True)
            for face, part in enumerate(shell.slices, start=1)
        }

    def _through(
        self, shell: Shell, cells: Array, state: Array, gradients: Array, faces: Array
    ) -> Array:
        """All arrays are transposed, since NumPy is fastest if the longest axis comes last."""
        layout, count, tops = self.system.layout, len(cells), len(shell.slices)
        bottom, top = np.ascontiguousarray(faces.swapaxes(0, 1))
        found = np.empty((3, 1 + tops, count))
        peel, shear = found[0, 1:], found[1:, 1:]
        shear[:] = bottom[1:, None]
        for direction in range(2):
            shear -= shell.divergence[direction] @ gradients[:SECTION, direction]
        peel[:] = -shell.levers @ (gradients[SECTION::2, 0] + gradients[SECTION + 1 :: 2, 1])
        area = np.ones((1 + tops, 1))
        if layout.options.geometry == "nonlinear" or not layout.surface.in_plane:
            F, b = shell.forces.swapaxes(0, 1) @ state, self._curvature[cells].T
            total, gauss, z = b[0] + b[1], b[0] * b[1] - b[2] ** 2 / 4, shell.heights[:, None]
            area = 1 + z * (total + z * gauss)
            if layout.options.geometry == "nonlinear":
                b = b + state[3:6]
            peel += (F * b[:, None]).sum(axis=0)
            # Turning axes change a tensor's components although it stays the same.
            x, y = self._gradients.turn[cells].T
            shear[0] -= y * (F[0] - F[1]) - 2 * x * F[2]
            shear[1] -= x * (F[0] - F[1]) + 2 * y * F[2]
        shear += shell.stretching.swapaxes(0, 1) @ (top[1:] - shear[:, -1])
        peel += area[0] * bottom[0]
        peel += (area[-1] * top[0] - peel[-1]) * _shares(shell, state[3:6])
        peel /= area[1:]
        found[:, 0], found[:, -1] = bottom, top
        return found


def _shares(shell: Shell, bending: Array) -> Array:
    """Of the shear force that lies below each top, in bending to these curvatures (3, cells)."""
    strain = np.ascontiguousarray(bending) * np.ptp(shell.heights)
    direction = strain[:, None] * strain + _UNBENT**2 * np.eye(3)[..., None]
    below = shell.bending.reshape(-1, 9) @ direction.reshape(9, -1)
    return below / below[-1]


def _shell(stack: Stack, zone: int, layer: int, maps: Array, chosen: Array) -> Shell:
    """`maps` take the strains, temperature and moisture to each ply's stress in laminate axes."""
    slices = np.flatnonzero((stack.slice_layer == layer) & (stack.filled[zone] > 0))
    maps, plane = maps[stack.slice_ply[slices]], stack.planes[zone, layer]
    low, thickness = stack.faces[zone, slices], stack.filled[zone, slices]
    heights = np.append(low[0], low + thickness) - plane
    t, steps = thickness[:, None, None], np.diff(heights)[:, None, None]
    forces = np.cumsum(t * maps @ through_thickness(low + thickness / 2, plane), axis=0)
    before = np.concatenate([np.zeros_like(forces[:1]), forces[:-1]])
    own = t**2 / 2 * maps @ through_thickness(low + thickness / 3, plane)
    integral = np.cumsum(steps * before + own, axis=0)
    neutral = np.linalg.solve(forces[-1, :, :3], forces[-1, :, 3:6])
    # div F for a gradient of the membrane strain with the least energy, and its integral over z.
    stretch, stretch_integral = (
        np.einsum("aij,sjk,alk->sil", _TRACE, F[..., :3], _TRACE) for F in (forces, integral)
    )
    upper = np.trace(stretch_integral, axis1=1, axis2=2) / np.trace(stretch[-1])
    return Shell(
        zone,
        slices,
        np.flatnonzero(chosen),
        heights,
        forces,
        np.einsum("aij,sjk->aisk", _TRACE, forces),
        stretch @ np.linalg.inv(stretch[-1]),
        np.column_stack([heights[1:] - heights[0] - upper, upper]),
        integral[..., 3:6] - integral[..., :3] @ neutral,
    )
