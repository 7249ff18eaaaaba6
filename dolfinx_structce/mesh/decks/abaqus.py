"""The surface and the sets of an Abaqus or CalculiX deck."""

import re
from collections.abc import Collection, Iterator
from itertools import takewhile
from pathlib import Path

import numpy as np

from ..raw import RawMesh
from .deck import Deck, Key, Sets
from .frames import Frame, cartesian, spanned
from .keywords import Keyword, fields, read_keywords
from .text import Line

# Types of element. The groups hold the number of nodes, or for a beam its order.
_CELL = re.compile(r"(?:STRI|S|DS|M3D|CPS|CPEG?)([34689])(?!\d\d)[A-Z\d]*")
_BEAM = re.compile(r"(?:B|PIPE|ELBOW)[23]([123])[A-Z]*|T[23]D([23])[A-Z]*|FRAME[23]D")
_SOLID = re.compile(r"(?:[DAQ]?C3D|EC3D|SC\d|CSS|CCL).*")
_LINK = re.compile(r"(?:CONN|COH|SPRING[2A]|GAP|JOINT|GK|DCOUP|RB[23]D).*")
_NO_PART = re.compile(r"(?:R3D|SFM3D|MASS|ROTARYI|SPRING1|DASHPOT).*")

_LINKS = {
    *("TIE", "MPC", "EQUATION", "COUPLING", "KINEMATICCOUPLING", "DISTRIBUTINGCOUPLING"),
    *("RIGIDBODY", "CONTACT", "CONTACTPAIR", "FASTENER", "EMBEDDEDELEMENT"),
}
_GENERATORS = {
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "EXTERNALFIELD"),
    *("SYMMETRICMODELGENERATION", "PARAMETERSHAPEVARIATION"),
}
_SILENT = {"HEADING", "PREPRINT", "ASSEMBLY", "ENDASSEMBLY", "ENDSTEP", "ENDPART", "ENDINSTANCE"}
_LONG_RANGE = 10**6


def read_abaqus(path: Path) -> RawMesh:
    """Each instance of a part in its place, or the deck's own nodes and elements."""
    deck, keywords = Deck(path), iter(read_keywords(path))
    assembly, parts, instances = _Scope(deck), {}, []
    for keyword in keywords:
        if keyword.name == "PART":
            parts[keyword["NAME"].upper()] = keyword, _body(keyword, keywords)
        elif keyword.name == "INSTANCE":
            if keyword["PART"].upper() not in parts:
                raise keyword.line.error(f"the part '{keyword['PART']}' is not defined before it")
            body = parts[keyword["PART"].upper()][1] + _body(keyword, keywords)
            instances.append(_Scope(deck, keyword["NAME"], _placement(keyword)).read(body))
        else:
            assembly.read([keyword])
    if not instances:
        instances = [_Scope(deck, part["NAME"]).read(body) for part, body in parts.values()]
    _add_short_names(deck, instances)
    return deck.raw()


def _body(opening: Keyword, keywords: Iterator[Keyword]) -> list[Keyword]:
    return list(takewhile(lambda keyword: keyword.name != f"END{opening.name}", keywords))


def _placement(instance: Keyword) -> Frame:
    """A translation, and after it a rotation about the axis between two points."""
    from scipy.spatial.transform import Rotation

    rows = [[line.real(value) for value in fields(line)] for line in instance.data]
    if len(rows) == 1 and len(rows[0]) == 7:
        rows.insert(0, [])
    shift, turn, *more = [*rows, [], []][: max(2, len(rows))]
    if more or len(shift) > 3 or len(turn) not in (0, 7):
        raise instance.line.error(
            "expected a line with a translation, then one with two points of an axis and an angle"
        )
    origin = np.array([*shift, 0, 0, 0][:3], dtype=np.float64)
    if not turn or not turn[6]:
        return Frame(origin)
    start, axis = np.array(turn[:3]), np.subtract(turn[3:6], turn[:3])
    if not axis.any():
        raise instance.data[-1].error("the two points of the axis are the same")
    axes = Rotation.from_rotvec(turn[6] * axis / np.linalg.norm(axis), degrees=True).as_matrix().T
    return Frame(start + (origin - start) @ axes, axes)


def _add_short_names(deck: Deck, instances: list["_Scope"]) -> None:
    """Name each instance's cells, and a part's set in all instances, where those names are free."""
    taken = {n.upper() for sets in (deck.node_sets, deck.element_sets) for n, _ in sets.items()}
    for scope in instances:
        for sets in (deck.node_sets, deck.element_sets):
            for name, members in sets.items():
                short = name[len(scope.prefix) :]
                if name.upper().startswith(scope.prefix.upper()) and short.upper() not in taken:
                    sets.add(short, members)
    for scope in instances:
        if deck.node_sets.get(scope.name) is None and deck.element_sets.get(scope.name) is None:
            deck.element_sets.add(scope.name, [k for k in deck.elements if k[0] == scope.owner])


class _Scope:
    """Reads keywords into a deck, for one instance or for the assembly."""

    def __init__(self, deck: Deck, name: str = "", placement: Frame = Frame()) -> None:
        self.deck, self.name, self.placement, self.system = deck, name, placement, Frame()
        self.owner, self.prefix = name.upper(), f"{name}." if name else ""

    def read(self, keywords: list[Keyword]) -> "_Scope":
        deck = self.deck
        readers = {
            "NODE": self._nodes,
            "ELEMENT": self._elements,
            "NSET": self._set,
            "ELSET": self._set,
            "SYSTEM": self._system,
        }
        for keyword in keywords:
            if keyword.name in readers:
                readers[keyword.name](keyword)
            elif keyword.name in _GENERATORS:
                raise keyword.line.error(
                    f"{keyword.title} is not supported. Import the deck into a preprocessor, and "
                    "export it with every node and element listed."
                )
            elif keyword.name in _LINKS:
                deck.links[keyword.title] += 1
            elif keyword.name not in _SILENT:
                deck.ignored[keyword.title] += 1
                deck.has_offsets |= "SHELL" in keyword.name and "OFFSET" in keyword.parameters
        return self

    def _system(self, keyword: Keyword) -> None:
        rows = [[line.real(value) for value in fields(line)] for line in keyword.data]
        first, second = ([*row, *[0.0] * 6] for row in [*rows, [], []][:2])
        origin = np.array(first[:3])
        along = first[3:6] - origin
        if not rows or len(rows[0]) <= 3:
            self.system = Frame(origin)
        elif len(rows) == 1:
            self.system = spanned(
                keyword.line, origin, along * [1, 1, 0], np.cross([0, 0, 1], along)
            )
        else:
            self.system = spanned(keyword.line, origin, along, second[:3] - origin)

    def _nodes(self, keyword: Keyword) -> None:
        kind = keyword.parameters.get("SYSTEM", "R").upper()
        if kind not in ("R", "C"):
            raise keyword.line.error(f"SYSTEM={kind} is not supported; give x, y and z")
        keys, positions = [], []
        for line in keyword.data:
            number, *values = fields(line)
            keys.append((self.owner, line.integer(number)))
            positions.append(cartesian(kind, [line.real(v) for v in [*values, "", "", ""][:3]]))
        placed = self.placement(self.system(np.reshape(positions, (-1, 3))))
        self.deck.nodes.update(zip(keys, placed, strict=True))
        if "NSET" in keyword.parameters:
            self.deck.node_sets.add(self.prefix + keyword["NSET"], keys)

    def _elements(self, keyword: Keyword) -> None:
        deck, kind, keys = self.deck, keyword["TYPE"].upper(), []
        cell, beam = _CELL.fullmatch(kind), _BEAM.fullmatch(kind)
        if cell:
            count = int(cell[1])
            columns = [1, 2, 3] if count in (3, 6) else [1, 2, 3, 4]
            deck.high_order |= count > 4
        elif beam:
            count, columns = 0, [1, 3 if beam[1] == "2" or beam[2] == "3" else 2]
            deck.beams[kind] += len(keyword.data)
        else:
            self._pass_over(keyword, kind)
            columns, count = [], 0
        for line, values in _records(keyword.data if columns else [], count):
            if len(values) <= columns[-1] or (count and len(values) != count + 1):
                raise line.error(f"{len(values) - 1} nodes do not make an element of type {kind}")
            keys.append((self.owner, line.integer(values[0])))
            deck.add_element(keys[-1], [self._key(line, values[i]) for i in columns], line)
        if "ELSET" in keyword.parameters:
            deck.element_sets.add(self.prefix + keyword["ELSET"], keys)

    def _pass_over(self, keyword: Keyword, kind: str) -> None:
        deck = self.deck
        if not keyword.data:
            return
        if _SOLID.fullmatch(kind):
            line = keyword.data[0]
            deck.solid = kind, self._key(line, fields(line)[:2][-1]), line
        elif _NO_PART.fullmatch(kind):
            deck.ignored[f"{kind} elements"] += 1
        else:
            (deck.links if _LINK.fullmatch(kind) else deck.unknown)[kind] += len(keyword.data)

    def _key(self, line: Line, value: str, owner: str | None = None) -> Key:
        """A node or an element, such as 7, or from the assembly Skin-1.7."""
        instance, _, number = value.rpartition(".")
        return instance.upper() or owner or self.owner, line.integer(number)

    def _set(self, keyword: Keyword) -> None:
        deck, of_nodes = self.deck, keyword.name == "NSET"
        sets = deck.node_sets if of_nodes else deck.element_sets
        instance = keyword.parameters.get("INSTANCE", self.name)
        members: list[Key] = []
        if of_nodes and "ELSET" in keyword.parameters:
            keys = _named(deck.element_sets, keyword.line, instance, keyword["ELSET"])
            members += [node for k in keys if k in deck.elements for node in deck.elements[k][0]]
        for line in keyword.data:
            if "GENERATE" in keyword.parameters:
                members += _generated(
                    line, instance.upper(), deck.nodes if of_nodes else deck.elements
                )
                continue
            for value in filter(None, fields(line)):
                if value.rpartition(".")[2].isdecimal() and sets.get(value) is None:
                    members.append(self._key(line, value, instance.upper()))
                else:
                    members += _named(sets, line, instance, value)
        sets.add(self.prefix + keyword[keyword.name], members)


def _records(lines: list[Line], count: int) -> Iterator[tuple[Line, list[str]]]:
    """The values of each element, which go on over lines until it has `count` nodes."""
    values: list[str] = []
    for line in lines:
        values += fields(line)
        if len(values) > count or not line.text.endswith(",") or line is lines[-1]:
            yield line, values
            values = []


def _named(sets: Sets, line: Line, instance: str, name: str) -> list[Key]:
    for candidate in (f"{instance}.{name}", name):
        if (members := sets.get(candidate)) is not None:
            return members
    raise line.error(f"'{name}' is neither a number nor a set that is defined before this line")


def _generated(line: Line, owner: str, defined: Collection[Key]) -> list[Key]:
    values = [line.integer(value) for value in fields(line)]
    first, last, step = [*values, 1, 1][:3]
    if len(values) not in (2, 3) or last < first or step < 1:
        raise line.error("GENERATE takes a first number, a last one and a step")
    numbers = range(first, last + 1, step)
    if last - first > _LONG_RANGE:
        return [key for key in defined if key[0] == owner and key[1] in numbers]
    return [(owner, number) for number in numbers]
