"""GI, GII, GIII and Gc along all fronts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...discretise.bonds import Bond
from ...discretise.fronts import Front, find_fronts
from ...elements.polynomials import CUBIC, monomials
from ...parallel import collective
from ...system.system import System
from .cut import freedom, motion
from .sections import Column, Section, Sections
from .tip import Side, tip_opening

_ROUND_OFF = 1e-12
_AT_CENTRE = monomials(np.full((1, 2), 1 / 3), CUBIC)[0]


class _Chain(NamedTuple):
    """The bonds of a `Column`.

    Attributes:
        bonds: From the bottom up.
        place: Of the front's own among them.
        two_sided: Whether the cracked side has the same plies and plane, and so joins the section.
    """

    bonds: list[Bond]
    place: int
    two_sided: bool


class ReleaseRates:
    """Of a system with no damage but its pre-cracks. All methods are collective.

    Attributes:
        fronts: In the order of the rows.
    """

    def __init__(self, system: System) -> None:
        self._system, layout, sheets = system, system.layout, system.sheets
        self.fronts = find_fronts(layout)
        self._cracked = [layout.cracked(bond) for bond in layout.bonds]
        edges = [(front, edge) for front in self.fronts for edge in range(len(front.nodes))]
        found = [self._column(front, edge) for front, edge in edges]
        self._rows = [
            row
            for row, (column, _) in enumerate(found)
            if sheets.rank_of_triangle[column.triangle] == sheets.comm.rank
        ]
        self._columns = [found[row][0] for row in self._rows]
        self._chains = [found[row][1] for row in self._rows]
        self._sections = Sections(system, self.fronts, self._columns)
        self._held = self._find_held()
        self._tips: dict[tuple[object, ...], Array] = {}
        self._laws = [system.interfaces.bonds[front.bond[edge]].law for front, edge in edges]
        self._tougher = self._toughness_factors(edges)

    def table(self) -> dict[str, Array]:
        """The columns of front.csv at u, with a row for each edge of a front."""
        rates, fronts = self._rates(), self.fronts
        counts = [len(front.nodes) for front in fronts]
        averaged = (front.averaged(G) for front, G in self._by_front(rates))
        rates = np.vstack([rates[:0], *averaged])
        GI, GII, GIII = np.where(rates > _ROUND_OFF * rates.max(initial=0.0), rates, 0.0).T
        total = GI + GII + GIII
        mix = (GII + GIII) / np.where(total > 0, total, 1.0)
        Gc = np.array([law.toughness(B) for law, B in zip(self._laws, mix, strict=True) if law])
        x = np.vstack([rates[:0], *(front.x.mean(axis=1) for front in fronts)])
        return {
            "interface": np.repeat(np.array([f.interface for f in fronts], str), counts),
            "front": np.repeat(np.arange(1, len(fronts) + 1), counts),
            "distance": np.concatenate([[], *(front.distances for front in fronts)]),
            **dict(zip("xyz", x.T, strict=True)),
            "length": np.concatenate([[], *(front.lengths for front in fronts)]),
            "GI": GI,
            "GII": GII,
            "GIII": GIII,
            "Gc": Gc * self._tougher,
            "G_over_Gc": total / (Gc * self._tougher),
            "averaged_over": np.repeat([min(f.window, f.lengths.sum()) for f in fronts], counts),
        }

    def _rates(self) -> Array:
        """Of each edge and mode, before they are averaged."""
        rates = np.zeros((len(self._laws), 3))
        if not self.fronts:
            return rates
        rigid = [self._held_in(column, ahead=False)[:, 2, 2] > 0.5 for column in self._columns]
        sections = self._sections.at_u(rigid)
        self._spread_shear(sections)
        with collective(self._system.sheets.comm):
            parts = zip(self._rows, self._columns, self._chains, sections, strict=True)
            for row, column, chain, ends in parts:
                touching = chain.two_sided and self._gap_behind(column, chain) < 0
                openings = np.array([self._opening(column, chain, end, touching) for end in ends])
                openings[:, 0] = np.maximum(openings[:, 0], 0.0)
                bond = chain.bonds[chain.place]
                rates[row] = np.array([bond.Kn, bond.Ks, bond.Ks]) * (openings**2).mean(0) / 2
        return self._system.sheets.total(rates)

    def _by_front(self, rows: Array) -> Iterator[tuple[Front, Array]]:
        ends = np.cumsum([len(front.nodes) for front in self.fronts])
        return zip(self.fronts, np.split(rows, ends), strict=False)

    def _spread_shear(self, sections: list[list[Section]]) -> None:
        """Twisting moments give a point force at each end or kink of a front.

        The layers spread it over about two thicknesses, of which a section knows nothing.
        """
        sheets = self._system.sheets
        shear = np.zeros((len(self._laws), 2, 2, sheets.layout.stack.layers))
        for row, column, ends in zip(self._rows, self._columns, sections, strict=True):
            shear[row, :, 0][:, column.layers] = [end.loads[:, 2] for end in ends]
            shear[row, :, 1][:, column.layers] = 1.0
        parts = self._by_front(sheets.total(shear))
        shear = np.concatenate([front.spread(own) for front, own in parts])
        for row, column, ends in zip(self._rows, self._columns, sections, strict=True):
            for end, (sums, present) in zip(ends, shear[row][..., column.layers], strict=True):
                end.loads[:, 2] = sums / present

    def _column(self, front: Front, edge: int) -> tuple[Column, _Chain]:
        """The cracked side is smoother, so it serves unless its plies or its plane are others."""
        layout, bonds = self._system.layout, self._system.interfaces.bonds
        ahead, behind, own = front.ahead[edge], front.behind[edge], bonds[front.bond[edge]]
        sound = [
            j for k, j in enumerate(bonds) if j.zone == own.zone and not self._cracked[k][ahead]
        ]
        above, below = {j.lower: j for j in sound}, {j.upper: j for j in sound}
        chain = [own]
        while chain[0].lower in below:
            chain.insert(0, below[chain[0].lower])
        place = len(chain) - 1
        while chain[-1].upper in above:
            chain.append(above[chain[-1].upper])
        alike = all(of[ahead] == of[behind] for of in (layout.stack.zone, layout.surface.patch))
        layers = [chain[0].lower, *(bond.upper for bond in chain)]
        return Column(front, edge, behind if alike else ahead, layers), _Chain(chain, place, alike)

    def _opening(self, column: Column, chain: _Chain, section: Section, touching: bool) -> Array:
        """At the front, with the faces behind it free unless they would overlap."""
        held = [self._held_in(column, ahead, section.axes) for ahead in (True, False)]
        loads = section.loads.copy()
        # The section's supports are at rest, so it sees the strains beyond those that they impose.
        imposed = np.einsum("kij,kj->ki", held[0][:, :2, :2], section.strains[:, :2])
        if chain.two_sided and imposed.any():
            mean = np.linalg.pinv(held[0][:, :2, :2].sum(axis=0), 1e-3) @ imposed.sum(axis=0)
            loads[:, [0, 1, 3]] += section.stiffness[:, :, :2] @ mean * [1, 1, -1]
        opening = self._tip(column, chain, section, held, touching) @ loads.ravel()
        if opening[0] < 0 and chain.two_sided and not touching:
            return self._opening(column, chain, section, True)
        return np.asarray(opening)

    def _tip(
        self, column: Column, chain: _Chain, section: Section, held: list[Array], touching: bool
    ) -> Array:
        system, bonds = self._system, chain.bonds
        springs = np.array([(bond.Kn, bond.Ks) for bond in bonds])
        bonded = [
            not self._cracked[system.interfaces.bonds.index(bond)][column.triangle]
            for bond in bonds
        ]
        left = springs * np.array(bonded)[:, None]
        left[chain.place, 0] = springs[chain.place, 0] * touching
        relative = section.stiffness / np.abs(section.stiffness).max(axis=(1, 2), keepdims=True)
        described = (np.round(a, 7) + 0.0 for a in (relative, left, *held))
        key = (*map(id, bonds), chain.place, chain.two_sided, *(a.tobytes() for a in described))
        if key not in self._tips:
            planes = system.layout.stack.planes[bonds[0].zone]
            offsets = np.array([(j.z - planes[j.lower], planes[j.upper] - j.z) for j in bonds])
            sides = Side(springs, held[0]), Side(left, held[1]) if chain.two_sided else None
            self._tips[key] = tip_opening(section.stiffness, offsets, chain.place, *sides)
        return self._tips[key]

    def _gap_behind(self, column: Column, chain: _Chain) -> float:
        """At the middle of the cracked triangle."""
        interfaces = self._system.interfaces
        cell = self._system.sheets.cell[chain.bonds[chain.place].lower, column.triangle]
        pair = np.flatnonzero(interfaces.cells[:, 0] == cell)
        return float(interfaces.openings(pair)[0, :CUBIC] @ _AT_CENTRE)

    def _find_held(self) -> dict[tuple[int, int], Array]:
        """By layer and triangle beside a front, the motions that any of its corners is free to
        make, as two sums of outer products: of its displacement, and of its normal."""
        system, sheets = self._system, self._system.sheets
        beside = [triangles for front in self.fronts for triangles in (front.ahead, front.behind)]
        cells = sheets.cells[np.isin(sheets.triangle, np.concatenate([[], *beside]))]
        corners = sheets.corners[cells].ravel()
        rates = motion(system, corners, moved=False)[1]
        rates = np.einsum("kde,kepi->kdpi", freedom(system, corners), rates)
        free = np.einsum("kdpi,kdpj->kpij", rates, rates).reshape(-1, 3, 2, 3, 3).sum(axis=1)
        keys = zip(sheets.layer[cells].tolist(), sheets.triangle[cells].tolist(), strict=True)
        parts = sheets.comm.allgather(dict(zip(keys, free, strict=True)))
        return {key: value for part in parts for key, value in part.items()}

    def _held_in(self, column: Column, ahead: bool, axes: Array | None = None) -> Array:
        """`Side.held`, in a section's axes or else in the column's own."""
        triangle = column.front.ahead[column.edge] if ahead else column.triangle
        axes = self._system.layout.surface.frames[column.triangle] if axes is None else axes
        free = axes @ np.array([self._held[layer, triangle] for layer in column.layers]) @ axes.T
        values, vectors = np.linalg.eigh(free[:, 0])
        held = np.zeros((len(free), 4, 4))
        held[:, :3, :3] = (vectors * (values < 1e-6)[:, None]) @ vectors.swapaxes(1, 2)
        held[:, 3, 3] = (free[:, 1, 0, 0] < 1e-6) | (held[:, 2, 2] > 0.99)
        return held

    def _toughness_factors(self, edges: list[tuple[Front, int]]) -> Array:
        """Those that Python has set, as the mean over each bonded triangle."""
        interfaces, excess = self._system.interfaces, np.zeros(len(edges))
        if len(interfaces.factors):
            for row, (front, edge) in enumerate(edges):
                own = interfaces.bond == front.bond[edge]
                pair = np.flatnonzero(own & (interfaces.triangle == front.ahead[edge]))
                if len(pair):
                    excess[row] = interfaces.factors[interfaces.points_of(pair), 1].mean() - 1
        return np.asarray(1 + self._system.sheets.total(excess))
