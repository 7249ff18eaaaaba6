"""How each cell hangs on its dofs: the fields that `elements.nonlinear.nodes` reads."""

import numpy as np

from ...arrays import Array, unit
from ...assembly.sheets import Sheets
from ...discretise.constraints import MOVES, TURNS
from ...discretise.held_nodes import node_numbers
from ...discretise.surface import SLOPE_AXES
from ...discretise.surface_nodes import SurfaceNodes
from ...elements.nonlinear.cells import LINEAR_IN_PLANE, LINEAR_ON_SURFACE
from ...mesh.smoothing import SIDES
from ...terms.supports import Supports


def place_cells(cells: Array, supports: Supports, sections: Array) -> None:
    """Fill those fields. The cells' sections give the slack dofs a stiffness like the others'."""
    sheets = supports.sheets
    if supports.nodes is not None:
        _place_on_surface(cells, sheets, supports.nodes, sections)
        return
    cells["family"] = LINEAR_IN_PLANE + sheets.layout.degree - 1
    cells["normals"], cells["moves"], cells["bulges"] = (0.0, 0.0, 1.0), np.eye(3), np.eye(2)
    cells["turns"][:, :, :2] = SLOPE_AXES
    cells["pivots"] = supports.pivots[sheets.vertex_dofs[:, :, :3]]


def _place_on_surface(cells: Array, sheets: Sheets, nodes: SurfaceNodes, sections: Array) -> None:
    surface, triangles = sheets.layout.surface, sheets.triangle
    to_local, heights = surface.frames[triangles].swapaxes(1, 2), sheets.plane[:, None]
    vertices = node_numbers(sheets.layout, sheets.layer, triangles)
    cells["family"] = LINEAR_ON_SURFACE + sheets.layout.degree - 1
    cells["shifts"] = cells["corners"] - surface.corners[triangles]
    cells["warp"] = surface.local(triangles, sheets.plane)[..., 2] - heights
    cells["normals"] = surface.normals[triangles] @ to_local
    cells["tilts"] = cells["normals"] - (0.0, 0.0, 1.0)
    pivots = nodes.height[vertices, None] * nodes.normal[vertices]
    cells["links"] = heights[..., None] * cells["normals"] - pivots @ to_local
    stiffness = [np.trace(sections[:, k : k + 3, k : k + 3], 0, 1, 2) for k in (0, 3)]
    for kind, name in ((MOVES, "moves"), (TURNS, "turns")):
        following = nodes.following[vertices, kind]
        cells[name], slack = following.swapaxes(2, 3) @ to_local[:, None], np.eye(3) - following
        cells["slack"][:, :, kind] = slack.swapaxes(2, 3) @ slack
        cells["slack"][:, :, kind] *= stiffness[kind][:, None, None, None]

    # An edge's dofs count along it from its lower node, and to the left of that.
    forwards = np.sign(np.diff(surface.triangles[triangles][:, SIDES], axis=2))
    along = forwards * unit(np.diff(cells["corners"][:, SIDES], axis=2)[:, :, 0])
    free = nodes.free_bubbles[sheets.layer[:, None], surface.edges[triangles]]
    cells["bulges"] = free @ np.stack([along, along[..., ::-1] * (-1, 1)], axis=2)
    cells["slack"][:, :, 2, :2, :2] = stiffness[MOVES][:, None, None, None] * (np.eye(2) - free)
