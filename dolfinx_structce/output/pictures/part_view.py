"""One view of a planform, on which regions and directions are marked."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...arrays import Array
from ...mesh.folds import Folds
from ...mesh.planform import Planform, Region, boundary_edges
from .drawing import strokes
from .raster import nearest_triangles, rasterise

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TOP, BOTTOM, INK = (0.93, 0.93, 0.9), (0.6, 0.66, 0.78), (0.2, 0.2, 0.2)
_AZIMUTHS, _ELEVATIONS = np.radians([(28, 35), (62, 35), (-28, 35), (-62, 35), (15, 50)]).T
LIGHT = np.array([-0.36, 0.8, 0.48])  # in the camera's axes
HIDDEN = 0.3  # the opacity of marks behind the surface


def camera(planform: Planform, normals: Array) -> Array:
    """Rows to the right, up, and to the eye: from above if flat, or else where least is edge-on."""
    if planform.in_plane:
        return np.eye(3)
    right = np.column_stack([np.cos(_AZIMUTHS), -np.sin(_AZIMUTHS), 0 * _AZIMUTHS])
    eyes = np.cos(_ELEVATIONS)[:, None] * np.cross(right, [0, 0, 1])
    eyes[:, 2] = np.sin(_ELEVATIONS)
    best = (1 / (0.1 + np.abs(normals @ eyes.T))).mean(axis=0).round(6).argmin()
    return np.array([right[best], np.cross(eyes[best], right[best]), eyes[best]])


def draw_triad(figure: "Figure", camera: Array, origin: Array, size: Array) -> None:
    """The axes x, y and z at `origin`, in a figure of `size` pixels."""
    from matplotlib.lines import Line2D

    for name, axis in zip("xyz", camera[:2].T, strict=True):
        if axis.any():
            figure.add_artist(
                Line2D(*(np.array([origin, origin + 24 * axis]) / size).T, c=INK, lw=1)
            )
            x, y = (origin + 33 * axis) / size
            figure.text(x, y, name, ha="center", va="center", size=9)


class View:
    """The part within `box` pixels, less a `margin` all round.

    Attributes:
        size: Its width and height in pixels, with the margin.
        triangle: The one that each pixel shows, or −1.
        facing: Whether each triangle shows its top.
    """

    def __init__(
        self, planform: Planform, normals: Array, folds: Folds, box: tuple[int, int], margin: int
    ) -> None:
        self._planform, self.camera = planform, camera(planform, normals)
        seen = planform.points @ self.camera.T[: planform.points.shape[1]]
        seen -= seen.min(axis=0)
        zoom = 1 / (seen[:, :2].max(axis=0) / (np.array(box) - 2 * margin)).max()
        self._points = zoom * seen + margin
        self.size = np.ceil(self._points[:, :2].max(axis=0) + margin).astype(int)
        self._corners = corners = self._points[planform.triangles]
        self.triangle, self._depth = rasterise(corners, corners[..., 2], *self.size)
        turned = normals @ self.camera.T
        self.facing = turned[:, 2] > 0
        light = 0.82 + 0.18 * np.sign(turned[:, 2]) * (turned @ LIGHT)
        self._light = np.append(light, 1.0)[:, None]
        colours = np.vstack([np.where(self.facing[:, None], TOP, BOTTOM), np.ones(3)])
        self._colours = colours * self._light
        rim = planform.region("boundary").entities
        self._outline = np.vstack([rim, folds.folds, folds.junctions])

    def draw(self, axes: "Axes", areas: list[tuple[Region, Any]], mesh: bool = False) -> None:
        """The surface with its outline, and these areas in their RGB colours."""
        axes.imshow(self.image(areas, mesh), origin="lower", interpolation="none")
        axes.plot(*strokes(self.outline()), color=INK, lw=0.6)
        axes.set(xlim=(-0.5, self.size[0] - 0.5), ylim=(-0.5, self.size[1] - 0.5))
        axes.set_axis_off()

    def image(self, areas: list[tuple[Region, Any]], mesh: bool = False) -> Array:
        """The pixels of `draw`, from the bottom row up."""
        image = self._colours.take(self.triangle, axis=0)
        for region, colour in areas:
            corners = self._corners[region.entities]
            covered = nearest_triangles(corners, *self.size) >= 0
            shown, below = self.triangle[covered], image[covered]
            share = np.where(np.isin(shown, region.entities), 0.9, HIDDEN)
            image[covered] = below + share[:, None] * (self._light[shown] * colour - below)
        if mesh:
            changes = [self.triangle != np.roll(self.triangle, 1, axis=k) for k in (0, 1)]
            lines = (changes[0] | changes[1]) & (self.triangle >= 0)
            # Fine meshes fade, so that they do not hide the rest.
            image[lines] *= 1 - 0.25 * (1 - lines.sum() / max((self.triangle >= 0).sum(), 1))
        return image.clip(0, 1, out=image)

    def outline(self) -> Array:
        """The pieces of the boundary and the folds that are in sight."""
        return self._pieces(self._outline)[0]

    def mark(self, axes: "Axes", region: Region, colour: Any, width: float) -> None:
        """A region's nodes or edges, or the outline of its area. What is hidden shows faintly."""
        if region.dim == 0:
            x, y = self._points[region.entities, :2].T
            axes.plot(x, y, "o", color=colour, ms=4 + 1.5 * width, mec="white", zorder=5)
            return
        for pieces, opacity in zip(self.traces(region), (1, HIDDEN), strict=True):
            axes.plot(*strokes(pieces), color=colour, lw=width, alpha=opacity)

    def traces(self, region: Region) -> tuple[Array, Array]:
        """The lines of `mark`, in sight and hidden. A node is a line of no length."""
        if region.dim == 2:
            return self._pieces(boundary_edges(self._planform.triangles[region.entities]))
        nodes = region.entities
        return self._pieces(nodes if region.dim else np.column_stack([nodes, nodes]))

    def _pieces(self, edges: Array) -> tuple[Array, Array]:
        """The edges in short pieces (n, 2, 2): those in sight, and those behind the surface."""
        start, end = self._points[edges].transpose(1, 0, 2)
        count = int(np.clip(np.abs(end - start).max(initial=0) / 4, 1, 2e5 / (len(edges) + 1) + 1))
        ends = np.linspace(start, end, count + 1, axis=1)
        pieces = np.stack([ends[:, :-1], ends[:, 1:]], axis=2).reshape(-1, 2, 3)
        x, y, near = pieces.mean(axis=1).T
        # A piece is in sight if any pixel around it shows nothing nearer.
        column, row = np.rint([x, y]).astype(int)
        around = [self._depth[row + j, column + i] for i in (-1, 0, 1) for j in (-1, 0, 1)]
        shown = near + 1 >= np.min(around, axis=0)
        return pieces[shown, :, :2], pieces[~shown, :, :2]
