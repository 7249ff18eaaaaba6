"""What a deck holds, in the terms that all formats share."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...findings import Code, Finding
from ..cells import Points
from ..groups import some
from ..node_sets import NodeSets
from ..raw import Elements, RawMesh
from .text import Line

type Key = tuple[str, int]  # the instance, or "", and the number


class Sets:
    """Lists of members under names whose letter case does not matter. The first spelling stays."""

    def __init__(self) -> None:
        self._sets: dict[str, tuple[str, list[Key]]] = {}

    def add(self, name: str, members: Iterable[Key]) -> None:
        self._sets.setdefault(name.upper(), (name, []))[1].extend(members)

    def get(self, name: str) -> list[Key] | None:
        return self._sets[name.upper()][1] if name.upper() in self._sets else None

    def items(self) -> list[tuple[str, list[Key]]]:
        return list(self._sets.values())


class Deck:
    """Nodes, elements and sets, and the kinds of entry that were passed over.

    Attributes:
        elements: The corners of each cell and the ends of each beam, with their line.
        solid: The type, a node and the line of a solid element, if there is any.
        ignored, links, unknown: Entries that do not matter to the surface, those that join
            surfaces, and elements of no known kind.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.nodes: dict[Key, Sequence[float] | Points] = {}
        self.elements: dict[Key, tuple[list[Key], Line]] = {}
        self.node_sets, self.element_sets = Sets(), Sets()
        self.ignored: Counter[str] = Counter()
        self.links: Counter[str] = Counter()
        self.unknown: Counter[str] = Counter()
        self.beams: Counter[str] = Counter()
        self.high_order = self.has_offsets = False
        self.solid: tuple[str, Key, Line] | None = None
        self.warnings: list[Finding] = []

    def add_element(self, key: Key, nodes: list[Key], line: Line) -> None:
        """A cell by its corners, or a beam by its ends."""
        if (earlier := self.elements.setdefault(key, (nodes, line)))[0] != nodes:
            raise line.error(
                f"element {key[1]} is defined twice, first on line {earlier[1].number}"
            )

    def raw(self) -> RawMesh:
        """The cells, with a group for each set that lies on them."""
        if self.solid:
            kind, node, line = self.solid
            if node not in self.nodes:
                raise line.error(f"{kind} is a solid element; export only a surface of the part")
            return RawMesh(np.empty(0, int), np.empty((0, 3)), [], solid=tuple(self.nodes[node]))
        numbers = {key: number for number, key in enumerate(self.nodes)}
        rows = {}
        for key, (nodes, line) in self.elements.items():
            if missing := [node for node in nodes if node not in numbers]:
                raise line.error(f"element {key[1]} has node {missing[0][1]}, which is not defined")
            rows[key] = [numbers[node] for node in nodes]
        if not (cells := _blocks(rows.values(), (3, 4))):
            found = f" It has {_listed(other)}." if (other := self.unknown + self.beams) else ""
            raise InputError(
                f"mesh.file: '{self.path}' has no triangular or quadrilateral shells.{found}"
            )
        coordinates = np.array(list(self.nodes.values()), dtype=np.float64)
        raw = RawMesh(np.arange(len(numbers)), coordinates, cells, high_order=self.high_order)
        self._add_groups(raw, numbers, rows)
        self._report(raw)
        return raw

    def _add_groups(
        self, raw: RawMesh, numbers: dict[Key, int], rows: dict[Key, list[int]]
    ) -> None:
        mesh, left_out = NodeSets(raw.coordinates, raw.cells), []
        of_nodes = {}
        for name, keys in self.node_sets.items():
            if len(nodes := mesh.corners_among([numbers[key] for key in keys if key in numbers])):
                of_nodes[name.upper()] = name, nodes
            else:
                left_out.append(name)
        for name, keys in self.element_sets.items():
            members = [rows[key] for key in keys if key in rows]
            dim, blocks = 2, _blocks(members, (3, 4))
            if not blocks:
                dim, blocks = 1, _blocks(members, (2,))
            if not blocks or (dim == 1 and not mesh.has_edges(blocks[0])):
                left_out.append(name)
                continue
            if twin := of_nodes.get(name.upper()):
                # Abaqus/CAE writes an edge as its nodes and, by the same name, the cells beside it.
                if np.array_equal(twin[1], np.unique(np.concatenate(blocks, axis=None))):
                    del of_nodes[name.upper()]
                else:
                    name = f"{name}_elements"
            raw.groups.append((dim, 0, name, blocks))
        for name, nodes in of_nodes.values():
            mesh.add_group(raw, name, nodes)
        if left_out := [name for name in dict.fromkeys(left_out) if name.upper() not in of_nodes]:
            raw.notes.append(f"Left out the sets that are not on the shells: {some(left_out)}.")

    def _report(self, raw: RawMesh) -> None:
        if self.ignored:
            raw.notes.append(
                "Took only the mesh and its sets from the deck; plies, supports and loads come "
                f"from the case. Ignored {', '.join(self.ignored)}."
            )
        if self.beams:
            raw.notes.append(f"Ignored the stiffness of the deck's beams: {_listed(self.beams)}.")
        if self.has_offsets:
            raw.notes.append("Ignored the deck's shell offsets: the laminate places the plies.")
        raw.warnings.extend(self.warnings)
        if self.links:
            raw.warnings.append(
                Finding(
                    Code.DECK_LINKS_IGNORED,
                    f"Ignored the deck's ties, links and contact: {_listed(self.links)}.",
                    place="mesh.file",
                    cure="Surfaces are joined here only where they share nodes, and a support or "
                    "load must act on the shells themselves.",
                )
            )
        if self.unknown:
            raw.warnings.append(
                Finding(
                    Code.DECK_ELEMENTS_LEFT_OUT,
                    f"Left out elements of a kind that is not known here: {_listed(self.unknown)}.",
                    place="mesh.file",
                    cure="If they belong to the laminate, export them as ordinary shells.",
                )
            )


def _blocks(rows: Iterable[list[int]], widths: tuple[int, ...]) -> Elements:
    by_width = defaultdict(list)
    for row in rows:
        by_width[len(row)].append(row)
    return [np.array(by_width[width], dtype=np.int64) for width in widths if by_width[width]]


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.items())
