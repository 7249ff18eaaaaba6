"""Everything about a discretisation that is known before DOLFINx is involved."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..elements.quadrature import COWPER
from ..errors import InputError
from ..limits import MAX_DOFS
from ..materials import CohesiveLaw
from ..mesh.planform import directed_edges, edge_keys
from ..model.model import Model
from ..model.options import EDITION, ModelOptions
from .bonds import Bond, bonds, mean_over_directions
from .element_size import ElementLengths, adaptive_subdivisions
from .junctions import check_layers_fit
from .legacy import rules_of
from .resolved import Resolved
from .stack import Stack
from .surface import Surface

_LOCKING = 12.0  # Ks size² / A, at which two shells with linear membranes are about 1 % too stiff


class Layout:
    """A model with the choices that its options leave open made. Every rank holds all of it.

    `lay_out` gives one whose pins are seated too.

    Attributes:
        edition, rules: The rules' edition, and what that means.
        stored: A checkpoint's choices, if they stand in for the rules.
        degree: Of the membrane.
        size: Of each triangle: the legs of the right isosceles one with its area.
        lengths: Of each triangle, by direction.
    """

    def __init__(self, model: Model, options: ModelOptions, stored: Resolved | None = None) -> None:
        self.model, self.options, self.planform = model, options, model.planform
        self.surface = surface = Surface(model)
        self.edition, self.rules, self.stored = (
            options.edition or EDITION,
            rules_of(options),
            stored,
        )
        self.enhanced = enhanced = options.formulation == "enhanced"
        self.quadrature = options.quadrature or ("adaptive" if enhanced else "cowper")
        self.stiffness = options.stiffness or ("layers" if enhanced else "penalty")
        self.resolves_cores = self.rules.shells_for_cores and self.stiffness == "layers"
        self.stack = stack = Stack(
            model.planform,
            model.laminate,
            options,
            self.resolves_cores,
            None if surface.in_plane else surface.patch,
            stored,
        )
        if not surface.in_plane:
            check_layers_fit(surface, stack)
        self.area = surface.area
        self.size = np.sqrt(2 * self.area)
        self.lengths = ElementLengths(surface)
        self.bonds = self.bonds_under([boundary.law for boundary in stack.boundaries])
        may_lock = enhanced and self.size.max() > self.locking_size
        membrane = options.membrane or ("quadratic" if may_lock else "linear")
        self.degree = stored.degree if stored else 2 if membrane == "quadratic" else 1
        self.dofs = self._count_dofs()
        self._check_cracks()

    def bonds_under(self, laws: list[CohesiveLaw | None]) -> list[Bond]:
        """The bonds, if the boundaries had these laws."""
        found = bonds(self.stack, self.stiffness, laws, self.rules.least_shear_stiffness)
        if self.stored is None:
            return found
        stored = zip(found, self.stored.stiffnesses.tolist(), strict=True)
        return [replace(bond, Kn=Kn, Ks=Ks) for bond, (Kn, Ks) in stored]

    def resolved(self, pairs: Array) -> Resolved:
        """Its choices, with the rules of these (lower layer, triangle)."""
        stack, chosen = self.stack, np.zeros(len(pairs), dtype=np.int64)
        for bond in self.bonds:
            own = (pairs[:, 0] == bond.lower) & (stack.zone[pairs[:, 1]] == bond.zone)
            if own.any():
                chosen[own] = self.subdivisions(bond, pairs[own, 1])
        stiffnesses = np.array([(bond.Kn, bond.Ks) for bond in self.bonds]).reshape(-1, 2)
        shells = stack.core_plies, stack.full_faces, stack.planes
        return Resolved(self.degree, *shells, stiffnesses, np.column_stack([pairs, chosen]))

    def shares_space_with(self, other: "Layout") -> bool:
        """Whether another layout of the same part has the same shells and dofs."""
        return (
            self.degree == other.degree
            and np.array_equal(self.stack.layer_faces, other.stack.layer_faces)
            and np.array_equal(self.stack.planes, other.stack.planes)
        )

    def triangles(self, bond: Bond) -> Array:
        """The triangles over which a bond lies."""
        return np.flatnonzero(self.stack.zone == bond.zone)

    def marks(self, bond: Bond) -> set[int]:
        """The interfaces that a bond stands for: several where a sublaminate is missing."""
        return {b.mark for b in self.stack.boundaries[bond.lower : bond.upper] if b.mark}

    def cracked(self, bond: Bond, anywhere: bool = False) -> Array:
        """Whether the bond, or its interface `anywhere`, is pre-cracked over each triangle."""
        marks, cracked = self.marks(bond), np.zeros(len(self.area), dtype=bool)
        for crack in self.model.cracks:
            if crack.interface in marks:
                cracked[self.planform.region(crack.region).entities] = True
        return cracked if anywhere else cracked & (self.stack.zone == bond.zone)

    def is_pressed(self, bond: Bond, mark: int) -> bool:
        """Whether the bond takes the `crack_pressure` on this interface.

        Where several marks are one bond, it takes that of the highest one that has any.
        """
        pressed = {load.interface for load in self.model.loads if load.crack_pressure is not None}
        return mark == max(self.marks(bond) & pressed, default=None)

    def subdivisions(self, bond: Bond, triangles: Array) -> Array:
        """Which rule integrates the bond over each of these triangles."""
        chosen = self._by_rule(bond, triangles)
        if self.stored is not None:
            layer, triangle, stored = self.stored.subdivisions.T
            of_triangle = dict(
                zip(triangle[layer == bond.lower], stored[layer == bond.lower], strict=True)
            )
            chosen[:] = [of_triangle.get(*each) for each in zip(triangles, chosen, strict=True)]
        return chosen

    def _by_rule(self, bond: Bond, triangles: Array) -> Array:
        if self.quadrature != "adaptive":
            return np.full(
                len(triangles), COWPER if self.quadrature == "cowper" else self.quadrature
            )
        lengths = self.lengths.to_integrate if self.rules.rule_by_direction else self.size
        subdivisions = adaptive_subdivisions(lengths[triangles], min(bond.zone_lengths))
        # A pre-crack has no cohesive zone to resolve, only contact.
        return np.where(self.cracked(bond)[triangles], 1, subdivisions)

    def own_slope(self, bonds: list[Bond]) -> Array:
        """For each triangle, how far the slope in the slip is the gradient of Allman's cubic.

        That gradient jumps between elements, so no membrane can cancel it, and it locks a stack by
        the ratio ψ = G size² / (E t²) of shear to bending stiffness. The frame's slope cannot lock,
        but leaves a stack too soft at a crack tip. The share (1 + ψ)^−½ bounds the locking energy.
        """
        if self.degree == 1:
            return np.ones(len(self.size))
        stack, ratio = self.stack, np.zeros(len(self.stack.faces))
        for bond in bonds:
            thickness, pair = stack.thickness[bond.zone], [bond.lower, bond.upper]
            A = stack.section(bond.zone, range(stack.layers), 0.0)[:3, :3]
            E, G = mean_over_directions(A) / thickness.sum(), bond.Ks * thickness[pair].mean()
            t = np.bincount(stack.sublaminate, thickness)[stack.sublaminate[pair]].min()
            ratio[bond.zone] = max(ratio[bond.zone], G / (E * t**2))
        return (1 + ratio[stack.zone] * self.size**2) ** -0.5

    @property
    def locking_size(self) -> float:
        """The cells' size from which the slip that a linear membrane leaves stiffens notably."""
        stack = self.stack
        if stack.layers > 2 or len(stack.faces) > 1 or not self.surface.is_flat:
            return 0.0
        A = min(mean_over_directions(section[:3, :3]) for section in stack.sections()[0])
        return min(((_LOCKING * A / bond.Ks) ** 0.5 for bond in self.bonds), default=np.inf)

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
            if not any(j.zone in zones and crack.interface in self.marks(j) for j in self.bonds):
                raise InputError(
                    f"cracks.{index}: interface {crack.interface} does not reach the region "
                    f"{crack.region!r}, since the plies on one side of it end elsewhere"
                )
