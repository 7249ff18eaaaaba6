"""Everything about a discretisation that is known before DOLFINx is involved."""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..elements.quadrature import COWPER
from ..errors import InputError
from ..limits import MAX_DOFS
from ..model.model import Model
from ..model.options import EDITION, ModelOptions
from ..planform.planform import directed_edges, edge_keys
from .arm_stiffness import Softness, softness
from .bends import warn_of_coarse_bends
from .coarse_mesh import lengths_at_start, warn_of_worst
from .cores import warn_of_cores
from .element_size import ElementLengths, adaptive_subdivisions
from .joints import Joint, joints, mean_over_directions
from .junctions import check_layers_fit
from .pins import seat_pins
from .settling import warn_if_settling_is_doubtful
from .stack import Stack
from .surface import Surface
from .surface_nodes import SurfaceNodes
from .webs import warn_of_coarse_webs

_LOCKING = 12.0  # Ks size² / A, at which two shells with linear membranes are about 1 % too stiff


class Layout:
    """A model with the choices that its options leave open made. Every rank holds all of it.

    Attributes:
        edition: Of the rules. A rule that changes keeps its old form for older checkpoints.
        degree: Of the membrane.
        size: Of each triangle: the legs of the right isosceles one with its area.
        lengths: Of each triangle, by direction.
    """

    def __init__(self, model: Model, options: ModelOptions) -> None:
        self.model, self.options, self.planform = model, options, model.planform
        self.surface = surface = Surface(model)
        self.edition = options.edition or EDITION
        self.enhanced = enhanced = options.formulation == "enhanced"
        self.quadrature = options.quadrature or ("adaptive" if enhanced else "cowper")
        self.stiffness = options.stiffness or ("layers" if enhanced else "penalty")
        cores = self.edition > 1 and self.stiffness == "layers"
        self.stack = stack = Stack(
            model.planform,
            model.laminate,
            options,
            cores,
            None if surface.in_plane else surface.patch,
        )
        if not surface.in_plane:
            check_layers_fit(surface, stack)
            warn_of_coarse_webs(surface)
        self.area = surface.area
        self.size = np.sqrt(2 * self.area)
        self.lengths = ElementLengths(surface)
        self.joints = joints(stack, self.stiffness, [b.law for b in stack.boundaries], self.edition)
        may_lock = enhanced and self.size.max() > self.locking_size
        membrane = options.membrane or ("quadratic" if may_lock else "linear")
        self.degree = 2 if membrane == "quadratic" else 1
        self.dofs = self._count_dofs()
        self._check_cracks()
        warn_if_settling_is_doubtful(model, surface, stack)
        if surface.in_plane:
            seat_pins(self)
        else:
            warn_of_coarse_bends(surface, stack, self.joints)
        warn_of_cores(model.laminate, resolved=cores)

    @cached_property
    def surface_nodes(self) -> SurfaceNodes:
        """What holds the nodes, if the surface is not `in_plane`."""
        return SurfaceNodes(self)

    @cached_property
    def softness(self) -> dict[tuple[int, int], Softness]:
        """The factors on the element sizes that joints need, by zone and boundary."""
        return softness(self)

    def shares_space_with(self, other: "Layout") -> bool:
        """Whether another layout of the same part has the same shells and dofs."""
        return (
            self.degree == other.degree
            and np.array_equal(self.stack.layer_faces, other.stack.layer_faces)
            and np.array_equal(self.stack.planes, other.stack.planes)
        )

    def triangles(self, joint: Joint) -> Array:
        """The triangles over which a joint lies."""
        return np.flatnonzero(self.stack.zone == joint.zone)

    def marks(self, joint: Joint) -> set[int]:
        """The interfaces that a joint stands for: several where a sublaminate is missing."""
        return {b.mark for b in self.stack.boundaries[joint.lower : joint.upper] if b.mark}

    def cracked(self, joint: Joint, anywhere: bool = False) -> Array:
        """Whether the joint, or its interface `anywhere`, is pre-cracked over each triangle."""
        marks, cracked = self.marks(joint), np.zeros(len(self.area), dtype=bool)
        for crack in self.model.cracks:
            if crack.interface in marks:
                cracked[self.planform.region(crack.region).entities] = True
        return cracked if anywhere else cracked & (self.stack.zone == joint.zone)

    def is_pressed(self, joint: Joint, mark: int) -> bool:
        """Whether the joint takes the `crack_pressure` on this interface.

        Where several marks are one joint, it takes that of the highest one that has any.
        """
        pressed = {load.interface for load in self.model.loads if load.crack_pressure is not None}
        return mark == max(self.marks(joint) & pressed, default=None)

    def subdivisions(self, joint: Joint, triangles: Array) -> Array:
        """Which rule integrates the joint over each of these triangles."""
        if self.quadrature != "adaptive":
            return np.full(
                len(triangles), COWPER if self.quadrature == "cowper" else self.quadrature
            )
        lengths = self.lengths.to_integrate if self.edition > 1 else self.size
        subdivisions = adaptive_subdivisions(lengths[triangles], min(joint.zone_lengths))
        # A pre-crack has no cohesive zone to resolve, only contact.
        return np.where(self.cracked(joint)[triangles], 1, subdivisions)

    def own_slope(self, joints: list[Joint]) -> Array:
        """For each triangle, how far the slope in the slip is the gradient of Allman's cubic.

        That gradient jumps between elements, so no membrane can cancel it, and it locks a stack by
        the ratio ψ = G size² / (E t²) of shear to bending stiffness. The frame's slope cannot lock,
        but leaves a stack too soft at a crack tip. The share (1 + ψ)^−½ bounds the locking energy.
        """
        if self.degree == 1:
            return np.ones(len(self.size))
        stack, ratio = self.stack, np.zeros(len(self.stack.faces))
        for joint in joints:
            thickness, pair = stack.thickness[joint.zone], [joint.lower, joint.upper]
            A = stack.section(joint.zone, range(stack.layers), 0.0)[:3, :3]
            E, G = mean_over_directions(A) / thickness.sum(), joint.Ks * thickness[pair].mean()
            t = np.bincount(stack.sublaminate, thickness)[stack.sublaminate[pair]].min()
            ratio[joint.zone] = max(ratio[joint.zone], G / (E * t**2))
        return (1 + ratio[stack.zone] * self.size**2) ** -0.5

    def warn_if_coarse(self) -> bool:
        """Judge the cells where growth starts: at the pre-cracks' fronts, or else the finest."""
        return warn_of_worst(self, lengths_at_start(self))

    @property
    def locking_size(self) -> float:
        """The cells' size from which the slip that a linear membrane leaves stiffens notably."""
        stack = self.stack
        if stack.layers > 2 or len(stack.faces) > 1 or not self.surface.is_flat:
            return 0.0
        A = min(mean_over_directions(section[:3, :3]) for section in stack.sections()[0])
        return min(((_LOCKING * A / joint.Ks) ** 0.5 for joint in self.joints), default=np.inf)

    def _count_dofs(self) -> int:
        dofs, at_vertex = 0, 5 if self.surface.in_plane else 6
        patterns, counts = np.unique(self.stack.thickness.T > 0, axis=0, return_counts=True)
        for zones, layers in zip(patterns, counts, strict=True):
            triangles = self.planform.triangles[zones[self.stack.zone]]
            edges = len(np.unique(edge_keys(directed_edges(triangles)))) if self.degree == 2 else 0
            dofs += int(layers) * (at_vertex * len(np.unique(triangles)) + 2 * edges)
        if dofs > MAX_DOFS:
            raise InputError(
                f"the model has {dofs:,} dofs, and the limit is {MAX_DOFS:,}; raise mesh.size, "
                "or use fewer layers (model.layers, model.sublayers)"
            )
        return dofs

    def _check_cracks(self) -> None:
        for index, crack in enumerate(self.model.cracks):
            if crack.lift and self.options.geometry == "linear":
                raise InputError(f'cracks.{index}.lift: this needs model.geometry = "nonlinear"')
            zones = self.stack.zone[self.planform.region(crack.region).entities]
            if not any(j.zone in zones and crack.interface in self.marks(j) for j in self.joints):
                raise InputError(
                    f"cracks.{index}: interface {crack.interface} does not reach the region "
                    f"{crack.region!r}, since the plies on one side of it end elsewhere"
                )
