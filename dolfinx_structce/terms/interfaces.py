"""The cohesive elements of one rank: their tables, their history and their forms."""

from contextlib import AbstractContextManager

import numpy as np
from dolfinx import fem

from ..arrays import Array, ranges
from ..assembly.settings import changing
from ..assembly.sheets import Sheets
from ..curve import Step
from ..discretise.bonds import Bond
from ..discretise.eased_slip import curved_share
from ..discretise.law_tables import law_tables
from ..elements import history, pairs, quadrature
from ..elements.compiling import handle_of
from ..elements.point_law import FRICTION, GAINS
from ..elements.polynomials import SEXTIC, monomials
from ..elements.shell import face_shapes, scale_curved_slope
from ..errors import InputError
from ..materials import CohesiveLaw, StatefulLaw
from ..mesh.planform import areas
from ..parallel import collective
from .kinematics import Kinematics
from .stateful_laws import routine_of
from .term import Term

_SLIGHT = 0.02  # of a pair's toughness: less damage, as along a free edge, is not yet a front


class Interfaces(Term):
    """All pairs of cells that lie on top of each other.

    Attributes:
        pairs, points, states: The tables that `elements.pairs` describes.
        bond, boundary, triangle, subdivisions, cracked: Of each pair.
        shapes, column: The `face_shapes` of each column of cells, and each cell's row in them.
        settings: The constant of the solver's forms, which give the difference from the base.
        whole: The constant of forms that give whole elements, with the exact tangent.
    """

    kinematics: Kinematics

    def __init__(self, sheets: Sheets, u: fem.Function) -> None:
        self.sheets, self.u = sheets, u
        # On a curved surface, each layer has triangles of its own size.
        alike = sheets.triangle if sheets.layout.surface.in_plane else sheets.cells
        _, self._first_cells, self.column = np.unique(alike, True, True)
        handle = np.zeros(pairs.CONSTANT_SIZE)
        self.settings, self.whole = (fem.Constant(sheets.mesh, handle.copy()) for _ in range(2))
        self.whole.value[[pairs.SLOPE, pairs.MIX]] = 1
        self.laws = [boundary.law for boundary in sheets.layout.stack.boundaries]
        self.lay_out()

    def set_kinematics(self, kinematics: Kinematics) -> None:
        """Take the openings from these, and count from the base unless they are finite."""
        self.kinematics, self.settings.value[pairs.LESS_BASE] = kinematics, not kinematics.finite

    def set_shell_handle(self, handle: Array) -> None:
        """Put the shells' own constant at the start of both, so that one form can hold both."""
        self.settings.value[: len(handle)] = self.whole.value[: len(handle)] = handle

    def lay_out(self) -> None:
        """Fill the tables from the sheets' layout, with no damage and no factors."""
        self.layout = self.sheets.layout
        self._find_pairs()
        self._place_points()
        self.factors, self.states = np.empty((0, 2)), np.empty((0, 0))
        self.set_laws(self.laws)
        self.reset()

    def reset(self) -> None:
        """Forget all damage but the pre-cracks."""
        damaged = self.points_of(np.flatnonzero(self.pairs["base"] != pairs.INTACT))
        self.points[damaged], self.states[damaged] = 0.0, 0.0
        broken = self.points_of(np.flatnonzero(self.cracked))
        for field in ("damage", "spent", "base_normal", "base_shear"):
            self.points[field][broken] = 1.0
        self.pairs["base"] = np.where(self.cracked, pairs.OPEN, pairs.INTACT)

    def set_laws(self, laws: list[CohesiveLaw | None]) -> None:
        """Tabulate a law for each boundary. The integration points stay where they are."""
        layout = self.layout
        found = layout.bonds_under(laws)
        self._law_tables, kind = law_tables(found)
        triangles = self.sheets.triangle[self._first_cells]
        own_slope = layout.own_slope(found)[triangles]
        self.shapes = face_shapes(self.sheets.vertices(self._first_cells), True, own_slope)
        scale_curved_slope(self.shapes, curved_share(layout)[triangles])
        self.pairs["law"] = kind[self.bond]
        self.pairs["Kn"] = np.array([j.Kn for j in found])[self.bond]
        self.pairs["Ks"] = np.array([j.Ks for j in found])[self.bond]
        self.laws, self.bonds = laws, found
        self._take_offsets()
        self.set_factors(self.factors)

    def _take_offsets(self) -> None:
        """Take friction and stateful laws, and give the points room for their variables."""
        friction = np.array([bond.law.friction if bond.law else 0.0 for bond in self.bonds])
        self.pairs["friction"], self.columns = (
            friction[self.bond],
            [FRICTION] * bool(friction.any()),
        )
        self._routines, addresses = [], np.zeros((len(self.bonds), 2))
        width = pairs.OFFSET if friction.any() else 0
        for index, bond in enumerate(self.bonds):
            if isinstance(bond.law, StatefulLaw):
                self._routines.append(routine := routine_of(bond.law, bond.Kn, bond.Ks))
                addresses[index] = routine.addresses
                width = max(width, pairs.OWN_STATE + len(bond.law.state))
        self.pairs["routine"], self.pairs["constants"] = addresses[self.bond].T
        self._has_offsets = np.flatnonzero(self.pairs["routine"] + self.pairs["friction"])
        if self.states.shape != (len(self.points), width):
            self.states = np.zeros((len(self.points), width))

    def set_factors(self, factors: Array) -> None:
        """Give each point its factors on strength and toughness, (points, 2), or none at all."""
        can_fail = self.pairs["count"] > 0
        tables, law = self._law_tables, self.pairs["law"][can_fail]
        weakest = tables[:, :, 1].min(axis=1)[law]
        with collective(self.sheets.comm):
            if len(factors) and self._routines:
                raise InputError(
                    "strength, toughness: these fields cannot scale a StatefulLaw; use a law that "
                    "has only an envelope"
                )
            if len(factors):
                first = self.pairs["first"][can_fail]
                weakest *= np.minimum.reduceat(factors[:, 0], first)
                brittleness = np.maximum.reduceat(factors[:, 0] ** 2 / factors[:, 1], first)
                allowed = (tables[:, :, 3] / tables[:, :, 1]).min(axis=1)[law]
                if not (factors > 0).all() or not (brittleness < allowed).all():
                    raise InputError(
                        "strength, toughness: the factors must be positive, and strength² / "
                        f"toughness below {allowed.min():.3g}; a higher Kn in the law allows more"
                    )
        self.factors = factors
        self.pairs["weakest"] = np.inf
        self.pairs["weakest"][can_fail] = weakest
        self._tables = (
            self.shapes,
            self.pairs,
            self._above,
            self.points,
            factors,
            self.rules,
            tables,
            self.states,
        )
        for constant in (self.settings, self.whole):
            constant.value[pairs.SETTINGS :] = handle_of(*self._tables)
            constant.value[pairs.LAW_COLUMNS] = tables.shape[2]
            constant.value[pairs.STATE_COLUMNS] = self.states.shape[1]

    def openings(self, chosen: Array, u: Array | None = None) -> Array:
        """The coefficients of Δ of these pairs, at u unless other dof values are given."""
        values = self.u.x.array if u is None else u
        return self.kinematics.openings(values, chosen)

    def screen(self, chosen: Array, near: float = 1.0) -> tuple[Array, Array]:
        """Which of these pairs depart from their base at u, and which soon may."""
        return history.screen(self.settings.value, self.openings(chosen), chosen, near)

    def unsymmetric(self, chosen: Array) -> Array:
        """Those of these pairs whose tangent needs its unsymmetric term at u."""
        return chosen[history.unsymmetric(self.settings.value, self.openings(chosen), chosen)]

    def count_active(self) -> tuple[int, int]:
        """How many points on all ranks soften at u, and how many broken ones are in contact."""
        counts = history.count_active(self.settings.value, self.openings(self.all), self.all)
        softening, touching = self.sheets.total(np.array(counts))
        return int(softening), int(touching)

    def neighbours(self, chosen: Array) -> Array:
        """Which pairs share a vertex with one of the masked pairs on the same interface."""
        vertices = self.sheets.vertex_dofs[self.cells[:, 0], :, 2]
        marked = self.sheets.zeros()
        marked[vertices[chosen]] = 1.0
        return (self.sheets.summed(marked)[vertices] > 0).any(axis=1)

    @property
    def frozen(self) -> bool:
        """Whether the damage is kept from growing."""
        return bool(self.settings.value[pairs.FROZEN])

    def using(self, **settings: float) -> AbstractContextManager[None]:
        """Change settings of the solver's forms for a while; see `elements.point_law`."""
        return changing(self.settings, pairs, settings)

    def advance(self, old_u: Array, chosen: Array, commit: bool) -> Array:
        """The GAINS from old_u to u, for each of these pairs."""
        c, deltas, gains = (
            self.settings.value,
            self.openings(chosen),
            np.zeros((len(chosen), len(GAINS))),
        )
        may = history.may_change(c, deltas, chosen)
        old = self.openings(chosen[may], old_u)
        gains[may] = history.advance(c, old, deltas[may], chosen[may], commit)
        return gains

    def commit(self, committed: Array, changed: Array) -> None:
        self.advance(committed, self.with_remembering(changed), commit=True)

    def with_remembering(self, changed: Array) -> Array:
        """These pairs, and those that may get a new state with the traction of their base."""
        own = self.pairs[self._has_offsets]
        remembering = (own["base"] != pairs.INTACT) | (own["routine"] != 0)
        return np.union1d(changed, self._has_offsets[remembering])

    def stored_energy(self) -> float:
        energy = self.kinematics.traction_work() / 2 if self.kinematics.finite else 0.0
        if len(chosen := self._has_offsets):
            energy -= history.unstored(self.settings.value, self.openings(chosen), chosen)
        return self.sheets.total(energy)

    def step_error(self, step: Step) -> float:
        """The curve has a corner where faces begin to slide, which no straight step follows."""
        slides = self.columns and step.change(FRICTION) > 0 >= step.change("broken_area")
        return step.work_error() if slides else 0.0

    def stick(self, chosen: Array) -> None:
        """Let the faces of these pairs hold each other where they are at u, with no traction."""
        if len(chosen := chosen[self.pairs["friction"][chosen] > 0]):
            slips = self.sample(chosen)[:, history.COLUMNS["opening"]][:, 1:]
            self.states[self.points_of(chosen), pairs.SLIP : pairs.OFFSET] = slips

    def rebase(self, chosen: Array) -> None:
        """Make the committed damage and the contact at u the base of these pairs."""
        history.rebase(self.settings.value, self.openings(chosen), chosen)

    def sample(self, chosen: Array) -> Array:
        """The rows of `history.sample` for these pairs."""
        c = self.settings.value
        return history.sample(c, self.openings(chosen), chosen, pairs.EXACT_POINTS)

    def shares(self, chosen: Array) -> Array:
        """The share of these pairs' toughness that is spent, and of their area that is broken."""
        which, rows = self.rule_rows(chosen)
        points, weight = self.points_of(chosen), self.rules[rows, pairs.WEIGHT]
        values = self.points["spent"][points], self.points["damage"][points] >= 1
        return np.array([np.bincount(which, weight * value, len(chosen)) for value in values])

    def partly_damaged(self) -> Array:
        """The pairs that have committed damage, and are not yet broken all over."""
        damaged = np.flatnonzero((self.pairs["base"] == pairs.MIXED) & ~self.cracked)
        return damaged[self.shares(damaged)[1] < 1 - 1e-9]

    def judge_damage(self, old_u: Array, chosen: Array) -> tuple[Array, Array]:
        """Whether the damage of these pairs grows from old_u to u, and is then more than slight."""
        gain = self.advance(old_u, chosen, commit=False)[:, 2] / self.pairs["area"][chosen]
        return gain > 0, self.shares(chosen)[0] + gain > _SLIGHT

    def may_spread(self, old_u: Array, mask: Array) -> Array:
        """The mask, less slight damage between unmarked plies, which lies at many free edges."""
        marked = np.array([bool(self.layout.marks(j)) for j in self.bonds], bool)
        spreads = mask & marked[self.bond]
        others = np.flatnonzero(mask & ~spreads & (self.pairs["count"] > 0))
        spreads[others] = self.judge_damage(old_u, others)[1]
        return spreads

    def pressed(self, mark: int) -> Array:
        """Which pairs take the `crack_pressure` on this interface."""
        return np.array([self.layout.is_pressed(j, mark) for j in self.bonds], bool)[self.bond]

    def points_of(self, chosen: Array) -> Array:
        """The rows of the point table that belong to these pairs."""
        return ranges(self.pairs["first"][chosen], self.pairs["count"][chosen])

    def rule_rows(self, chosen: Array) -> tuple[Array, Array]:
        """For each row of `sample`: its pair's place in `chosen`, and its row of `rules`."""
        count = self.pairs["count"][chosen]
        count = np.where(count > 0, count, pairs.EXACT_POINTS)
        return np.repeat(np.arange(len(chosen)), count), ranges(self.pairs["rule"][chosen], count)

    def positions(self, chosen: Array) -> Array:
        """x, y and z for each row of `sample`."""
        which, rows = self.rule_rows(chosen)
        corners = self.layout.surface.positions(self.triangle[chosen], self.z[chosen])[which]
        offsets = np.einsum("pk,pki->pi", self.rules[rows, 1:3], corners[:, 1:] - corners[:, :1])
        return corners[:, 0] + offsets

    def _find_pairs(self) -> None:
        layout, sheets = self.layout, self.sheets
        rows = [np.empty((7, 0), dtype=np.int64)]
        for index, bond in enumerate(layout.bonds):
            triangles = layout.triangles(bond)
            triangles = triangles[sheets.cell[bond.lower, triangles] >= 0]
            rows.append(self._describe(index, bond, triangles))
        self.bond, self.boundary, self.triangle, lower, upper, self.subdivisions, cracked = (
            np.hstack(rows)
        )
        self.cracked, self.cells = cracked.astype(bool), np.column_stack([lower, upper])
        self.all = np.arange(len(lower))
        self.z = np.array([bond.z for bond in layout.bonds])[self.bond]
        self.pairs = np.zeros(len(lower), dtype=pairs.PAIR)
        self.pairs["lower"], self.pairs["upper"] = lower, upper
        self.pairs["column"] = self.column[lower]
        self.pairs["area"] = np.abs(areas(layout.surface.local(self.triangle, self.z)))
        self.pairs["h_lower"] = self.z - sheets.plane[lower]
        self.pairs["h_upper"] = sheets.plane[upper] - self.z
        self._above = np.full(len(sheets.cells), -1, dtype=np.int64)
        self._above[lower] = self.all

    def _describe(self, index: int, bond: Bond, triangles: Array) -> Array:
        cell, layout = self.sheets.cell, self.layout
        columns = np.broadcast_arrays(
            index,
            bond.boundary,
            triangles,
            cell[bond.lower, triangles],
            cell[bond.upper, triangles],
            1 if bond.law is None else layout.subdivisions(bond, triangles),
            layout.cracked(bond)[triangles],
        )
        return np.array(columns, dtype=np.int64)

    def _place_points(self) -> None:
        used = [1, *np.setdiff1d(self.subdivisions, [1])]  # the kernels expect the exact rule first
        rules = [quadrature.rule(int(n)) for n in used]
        rows = np.vstack(rules)
        self.rules = np.zeros((len(rows), pairs.RULE_COLUMNS))
        self.rules[:, :SEXTIC], self.rules[:, pairs.WEIGHT] = (
            monomials(rows[:, :2], SEXTIC),
            rows[:, 2],
        )
        first, count = np.zeros((2, max(used) + 1), dtype=np.int64)
        count[used] = [len(rule) for rule in rules]
        first[used] = np.cumsum(count[used]) - count[used]
        can_fail = np.array([bond.law is not None for bond in self.layout.bonds], bool)
        self.pairs["rule"] = first[self.subdivisions]
        self.pairs["count"] = count[self.subdivisions] * can_fail[self.bond]
        self.pairs["first"] = np.cumsum(self.pairs["count"]) - self.pairs["count"]
        # The system commits memory to these zeros only where damage is written.
        self.points = np.zeros(self.pairs["count"].sum(), dtype=pairs.POINT)
