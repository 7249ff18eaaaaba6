"""The laminate as shells: which plies make each layer, and where they lie over the planform.

z = 0 is the mid-plane of the full laminate. The lowest ply that covers everything stays flat, or
else the bottom face does, and where plies are dropped the others settle towards it. In a laminate
that does not settle, they leave a gap. A layer keeps one plane for its dofs, and an offset from it
enters through B.

On a surface in space that holds for each patch between folds, and z = 0 is the mid-plane of the
plies that cover the whole patch.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Array
from ..elements.shell import SECTION, STRAINS
from ..errors import InputError
from ..materials import CohesiveLaw
from ..mesh.cells import place
from ..mesh.planform import Planform
from ..model.laminate import Laminate
from ..model.lamination import rotated_stiffness, strain_rotation
from ..model.options import ModelOptions
from .cores import core_plies, cut_at_cores
from .legacy import rules_of
from .resolved import Resolved

_SAME = 1e-9  # mm
_MUCH_THINNER = 0.49  # of a sublaminate's thickness; a neighbour of just half leaves it ungraded


@dataclass(frozen=True)
class Boundary:
    """What lies between a layer and the next: a law, or None for an elastic bond."""

    name: str
    law: CohesiveLaw | None
    mark: int | None = None


class Stack:
    """Layers, and the *zones* of the planform that have the same plies.

    A *slice* is a ply, or the part of one that lies in one layer.

    Attributes:
        zone: The zone of each triangle.
        has_ply: (zones, plies).
        kind: Of each zone's patches. Patches with the same sets of plies are of one kind.
        slice_ply, slice_layer: What each slice belongs to.
        faces: z of the slices' faces, (zones, slices + 1). A missing slice has no thickness,
            or is a gap if the laminate does not settle.
        filled: The thickness of each slice's material, (zones, slices).
        thickness: (zones, layers), zero where a layer is missing.
        centres, spread: The mean and the variance of z over each layer, (zones, layers).
        core, core_plies: Which layers, and which plies, are parts of a soft core.
        full_faces: Of the layers, above the bottom of the full laminate.
        planes: z of each shell, (zones, layers): its mid-plane where it is thickest on the patch.
            On a flat part, `seat_pins` may then move it.
        sublaminate: The number of each layer's sublaminate, from 1.
        boundaries: One for each layer but the top.
    """

    def __init__(
        self,
        planform: Planform,
        laminate: Laminate,
        options: ModelOptions,
        cores: bool = False,
        patches: Array | None = None,
        stored: Resolved | None = None,
    ) -> None:
        self.laminate = laminate
        self.zone, self.has_ply = _zones(planform, laminate)
        self.kind = np.zeros(len(self.has_ply), dtype=np.int64)
        if patches is not None:
            self._divide_zones(patches)
        ply_faces = np.cumsum([0.0, *(ply.thickness for ply in laminate.plies)])
        self.core_plies = core = (
            core_plies(laminate) & cores if stored is None else stored.core_plies
        )
        layer_faces, self.boundaries = _layers(laminate, options, ply_faces, core, stored)
        self.full_faces = layer_faces
        cuts = np.union1d(ply_faces, layer_faces)
        middles = (cuts[1:] + cuts[:-1]) / 2
        self.slice_ply = np.searchsorted(ply_faces, middles) - 1
        self.slice_layer = np.searchsorted(layer_faces, middles) - 1
        self.layers = len(layer_faces) - 1
        self.sublaminate = np.cumsum([1, *(b.mark is not None for b in self.boundaries)])

        self.filled = np.diff(cuts) * self.has_ply[:, self.slice_ply]
        room = np.where(laminate.settle is False, np.diff(cuts), self.filled)
        self.faces = np.cumsum(np.pad(room, ((0, 0), (1, 0))), axis=1)
        kinds = [np.flatnonzero(self.kind == kind) for kind in range(self.kind.max() + 1)]
        for zones in kinds:
            flat = self.has_ply[zones].all(axis=0)[self.slice_ply].argmax()
            self.faces[zones] += cuts[flat] - self.faces[zones, flat, None] - ply_faces[-1] / 2
            if patches is not None:
                self.faces[zones] -= self._middle(zones)
        first = np.searchsorted(cuts, layer_faces)
        self.layer_faces, self.core = self.faces[:, first], core[self.slice_ply[first[:-1]]]
        self.thickness = np.add.reduceat(self.filled, first[:-1], axis=1)
        shares = (
            self.filled / np.where(self.thickness > 0, self.thickness, 1.0)[:, self.slice_layer]
        )
        bottom = self.layer_faces[:, :-1]
        above = self.faces[:, :-1] + self.filled / 2 - bottom[:, self.slice_layer]
        mean = np.add.reduceat(shares * above, first[:-1], axis=1)
        square = np.add.reduceat(shares * (above**2 + self.filled**2 / 12), first[:-1], axis=1)
        self.centres, self.spread = bottom + mean, square - mean**2
        self.planes = np.empty_like(self.centres)
        for zones in kinds:
            thickest = zones[self.thickness[zones].round(9).argmax(axis=0)]
            self.planes[zones] = self.centres[thickest, np.arange(self.layers)]
        if stored is not None:
            self.planes = stored.planes.reshape(self.planes.shape).copy()
        self._ply_sections = np.array(
            [_ply_section(laminate, i) for i in range(len(ply_faces) - 1)]
        )

    def _divide_zones(self, patches: Array) -> None:
        zones_of_patch = np.zeros((patches.max() + 1, len(self.has_ply)), dtype=bool)
        zones_of_patch[patches, self.zone] = True
        kind = np.unique(zones_of_patch, axis=0, return_inverse=True)[1][patches]
        pairs, self.zone = np.unique(
            np.column_stack([kind, self.zone]), axis=0, return_inverse=True
        )
        self.kind, self.has_ply = pairs[:, 0], self.has_ply[pairs[:, 1]]

    def _middle(self, zones: Array) -> float:
        """Of the plies that all these zones have, in the thinnest zone, or else of all plies."""
        chosen, whole = self.filled[zones] > 0, (self.filled[zones] > 0).all(axis=0)
        if whole.any():
            chosen = np.outer(zones == zones[self.filled[zones].sum(axis=1).argmin()], whole)
        return float(self.faces[zones, :-1][chosen].min() + self.faces[zones, 1:][chosen].max()) / 2

    def covers(self, layer: int) -> Array:
        """Whether the layer lies over each triangle."""
        return self.thickness[self.zone, layer] > 0

    def touching(self, zone: int) -> list[list[int]]:
        """The layers of a zone from the bottom, in groups that gaps separate."""
        groups: list[list[int]] = []
        top = None
        for part in np.flatnonzero(self.filled[zone]):
            layer = int(self.slice_layer[part])
            if not groups or groups[-1][-1] != layer:
                if self.faces[zone, part] != top:
                    groups.append([])
                groups[-1].append(layer)
            top = self.faces[zone, part + 1]
        return groups

    def section(self, zone: int, layers: range, plane: float) -> Array:
        """The shell element's 10 × 10 section of these layers about z = plane."""
        chosen = np.flatnonzero(
            (self.slice_layer >= layers.start) & (self.slice_layer < layers.stop)
        )
        low = self.faces[zone, chosen]
        high = low + self.filled[zone, chosen]
        section = np.zeros((SECTION, SECTION))
        for gauss in (-(3**-0.5), 3**-0.5):
            z = (low + high + gauss * (high - low)) / 2
            profile = through_thickness(z, plane)
            weighted = (high - low)[:, None, None] / 2 * self._ply_sections[self.slice_ply[chosen]]
            section += (profile.transpose(0, 2, 1) @ weighted @ profile).sum(axis=0)
        return section

    def sections(self) -> Array:
        """Each layer's section about its own plane: (zones, layers, 10, 10)."""
        return np.array(
            [
                [self.section(zone, range(k, k + 1), plane) for k, plane in enumerate(planes)]
                for zone, planes in enumerate(self.planes)
            ]
        )

    def compliance(self, zone: int, modulus: str, layers: list[int] | None = None) -> float:
        """∫ dz / modulus through all the material, or between the middles of two layers."""
        overlap = self.filled[zone]
        if layers is not None:
            low, high = (np.cumsum(self.thickness[zone]) - self.thickness[zone] / 2)[layers]
            overlap = np.diff(np.clip(np.cumsum([0, *overlap]), low, high))
        moduli = np.array([getattr(ply.material, modulus) for ply in self.laminate.plies])
        return float(overlap @ (1 / moduli[self.slice_ply]))


def through_thickness(z: Array, plane: float | Array) -> Array:
    """From a shell's (s, e) to the strains, temperature and moisture at z: (len(z), 5, 10)."""
    profile = np.zeros((len(z), 5, SECTION))
    for row in range(3):
        profile[:, row, row], profile[:, row, 3 + row] = 1.0, z - plane
    for field in range(2):
        profile[:, 3 + field, STRAINS + 2 * field] = 1.0
        profile[:, 3 + field, STRAINS + 2 * field + 1] = z
    return profile


def elastic_strain(laminate: Laminate, index: int) -> Array:
    """From strains, temperature and moisture to a ply's strain less its free expansion: (3, 5)."""
    ply = laminate.plies[index]
    material = ply.material
    free = np.zeros((3, 2))
    free[:2] = [[material.alpha11, material.beta11], [material.alpha22, material.beta22]]
    return np.hstack([np.eye(3), -strain_rotation(-ply.angle) @ free])


def _ply_section(laminate: Laminate, index: int) -> Array:
    elastic = elastic_strain(laminate, index)
    return elastic.T @ rotated_stiffness(laminate.plies[index]) @ elastic


def _zones(planform: Planform, laminate: Laminate) -> tuple[Array, Array]:
    """The zone of each triangle, and which plies each zone has."""
    names = list(dict.fromkeys(ply.region or "all" for ply in laminate.plies))
    inside = np.zeros((len(planform.triangles), len(names)), dtype=bool)
    zone = np.zeros(len(inside), dtype=np.int64)
    for column, name in enumerate(names):
        inside[planform.region(name).entities, column] = True
        _, first, zone = np.unique(2 * zone + inside[:, column], True, True)
    bare = np.flatnonzero(~inside.any(axis=1))
    if len(bare):
        centre = planform.points[planform.triangles[bare[0]]].mean(axis=0)
        raise InputError(
            f"laminate: no ply covers {len(bare)} cells, such as the one at {place(centre)}; "
            "leave out the region of one ply, or remove those cells from the mesh"
        )
    return zone, inside[first][:, [names.index(ply.region or "all") for ply in laminate.plies]]


def _layers(
    laminate: Laminate,
    options: ModelOptions,
    ply_faces: Array,
    core: Array,
    stored: Resolved | None,
) -> tuple[Array, list[Boundary]]:
    """The layers' faces above the bottom of the full laminate, and their boundaries."""
    marks = {below: number for number, below in enumerate(laminate.interfaces, start=1)}
    count = len(laminate.plies)
    cuts = range(count + 1) if options.layers == "plies" else [0, *marks, count]
    faces, boundaries = [0.0], []
    graded = (
        rules_of(options).graded_sublayers and options.formulation == "enhanced" and not core.any()
    )
    spans = np.pad(np.where(graded, np.diff(ply_faces[cuts]), np.inf), 1, constant_values=np.inf)
    for index, (low, high) in enumerate(pairwise(cuts)):
        inner: list[float] = []
        for first, stop, fewest in cut_at_cores(laminate, core, range(low, high)):
            bottom, top = ply_faces[[first, stop]]
            beside = spans[[index, index + 2]] / (top - bottom)
            inner += [*(bottom + (top - bottom) * _levels(max(fewest, options.sublayers), beside))]
        if stored is not None:
            within = stored.layer_faces - ply_faces[[low, high], None]
            inner = [*stored.layer_faces[(within[0] > _SAME) & (within[1] < _SAME)]]
        for z in inner[:-1]:
            nearest = ply_faces[np.abs(ply_faces - z).argmin()]
            faces.append(nearest if np.isclose(nearest, z, rtol=1e-9, atol=0) else z)
            boundaries.append(Boundary(f"bond{len(faces) - 1}", None))
        faces.append(ply_faces[high])
        if high in marks:
            boundaries.append(Boundary(str(marks[high]), laminate.interfaces[high], marks[high]))
        elif high < count:
            if laminate.ply_interface is None:
                raise InputError(
                    'model.layers = "plies" needs a law between the plies; '
                    "give laminate.interface or laminate.ply_interface"
                )
            boundaries.append(Boundary(f"ply{high}", laminate.ply_interface))
    return np.array(faces), boundaries


def _levels(count: int, beside: Array) -> Array:
    """The tops of a sublaminate's shells, from the thickness of those below and above it.

    All are shares of its own thickness. Shells are equal, unless a neighbour is much thinner. The
    crack tip's field then has that scale, so they start as thin as the neighbour's, and grow.
    """
    order, thinner = np.arange(count), beside < _MUCH_THINNER
    steps = np.array([order, order[::-1]])[thinner].min(axis=0, initial=count)
    growth = 1.0
    if thinner.any() and steps.any():
        sums = np.polynomial.Polynomial(np.bincount(steps))
        # From 20 shells on, a complex root can lead, and make the first as little as half as thick.
        # That is still a grading, and checkpoints of format 1 depend on it.
        growth = (sums - count / beside.min()).roots().real.max()
    levels = np.cumsum(growth**steps)
    return levels / levels[-1]
