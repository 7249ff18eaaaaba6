"""The surface of a Nastran or OptiStruct deck."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ...findings import Code, Finding
from ..cells import Points
from ..raw import RawMesh
from .cards import Card, read_cards
from .deck import Deck
from .frames import Frame, cartesian, spanned
from .nastran_sets import SET_CARDS, add_sets

# The corners of each cell, and the field of its offset.
_CELLS = {
    **dict.fromkeys(("CTRIA3", "CTRIAR"), (3, 6)),
    **dict.fromkeys(("CQUAD4", "CQUADR"), (4, 7)),
    "CTRIA6": (3, 9),
    "CQUAD8": (4, 15),
    **dict.fromkeys(("CQUAD", "CQUAD9", "CSHEAR"), (4, None)),
}
# The field of each beam's first end.
_BEAMS = dict.fromkeys(("CBAR", "CBEAM", "CROD", "CTUBE", "CBEND"), 2) | {"CONROD": 1}
_SOLIDS = ("CHEXA", "CPENTA", "CTETRA", "CPYRA", "CPYRAM")
_LINK = re.compile(
    r"RBE\d\w*|RBAR1?|RROD|RSPLINE|RTRPLT1?|RJOINT|RSSCON|MPC|CBUSH\w*|CELAS\d|CWELD|CFAST|CGAPG?"
    r"|CSEAM|CINTC|BCTABLE?1?|BCTSET|BGSET|BCONECT|TIE|CONTACT"
)
_ELEMENT = re.compile(r"C(?!ORD|ONM|MASS|DAMP|VISC|AERO|ONV|HBDY).+")
_SYSTEM = re.compile(r"CORD[12][RCS]")


def read_nastran(path: Path) -> RawMesh:
    """The shells, with their properties, components and sets as groups."""
    deck = Deck(path)
    control, cards, is_cut_short = read_cards(path)
    if is_cut_short:
        deck.warnings.append(
            Finding(
                Code.DECK_CUT_SHORT,
                f"'{path}' has no ENDDATA.",
                place="mesh.file",
                cure="Check that the file is complete.",
            )
        )
    grids = _Grids(cards)
    deck.nodes.update({("", number): grids.position(number) for number in grids.cards})
    for card in cards:
        if card.name in _CELLS:
            corners, offset = _CELLS[card.name]
            _add_element(deck, card, range(2, 2 + corners))
            deck.high_order |= card.name in ("CTRIA6", "CQUAD8", "CQUAD9", "CQUAD")
            deck.has_offsets |= offset is not None and card[offset].strip("0.+-E") != ""
        elif card.name in _BEAMS:
            _add_element(deck, card, range(_BEAMS[card.name], _BEAMS[card.name] + 2))
            deck.beams[card.name] += 1
        elif card.name in _SOLIDS:
            deck.solid = card.name, ("", card.integer(2)), card.line
        elif _LINK.fullmatch(card.name):
            deck.links[card.name] += 1
        elif _ELEMENT.fullmatch(card.name):
            deck.unknown[card.name] += 1
        elif card.name not in ("$", "GRID", "GRDSET", *SET_CARDS) and not _SYSTEM.match(card.name):
            deck.ignored[card.name] += 1
            deck.has_offsets |= card.name in ("PCOMP", "PCOMPG") and card[1] != ""
    add_sets(deck, control, cards)
    return deck.raw()


def _add_element(deck: Deck, card: Card, fields: range) -> None:
    deck.add_element(("", card.integer(0)), [("", card.integer(i)) for i in fields], card.line)


class _Grids:
    """The positions of nodes. Their coordinate systems may rest on other systems, or on nodes."""

    def __init__(self, cards: list[Card]) -> None:
        self.cards: dict[int, Card] = {}
        self.systems: dict[int, Card] = {}
        self.frames: dict[int, Frame | None] = {}
        self.default = 0
        for card in cards:
            if card.name == "GRID":
                first = self.cards.setdefault(card.integer(0), card)
                if first is not card and first.position(2) != card.position(2):
                    raise card.line.error(f"GRID {card[0]} is defined twice, in different places")
            elif card.name == "GRDSET":
                self.default = card.integer(1, 0)
            elif _SYSTEM.fullmatch(card.name):
                self.systems[card.integer(0)] = card
                if card.name[4] == "1" and card[4]:
                    self.systems[card.integer(4)] = Card(card.name, card.fields[4:], card.line)

    def position(self, number: int) -> Points | list[float]:
        card = self.cards[number]
        return self._to_basic(card, card.integer(1, self.default))(card.position(2))

    def _to_basic(self, user: Card, number: int) -> Callable[[list[float]], Points | list[float]]:
        if number == 0:
            return lambda position: position
        if number not in self.systems:
            raise user.line.error(f"no CORD1 or CORD2 card defines the coordinate system {number}")
        card = self.systems[number]
        if number not in self.frames:
            self.frames[number] = None
            self.frames[number] = self._frame(card)
        if (frame := self.frames[number]) is None:
            raise card.line.error(f"the coordinate system {number} is defined through itself")
        return lambda position: frame(cartesian(card.name[5], position))

    def _frame(self, card: Card) -> Frame:
        """From the origin, a point on the z axis, and one in the x-z plane."""
        if card.name[4] == "2":
            to_basic = self._to_basic(card, card.integer(1, 0))
            points = [to_basic(card.position(index)) for index in (2, 5, 8)]
        elif all(card.integer(index) in self.cards for index in (1, 2, 3)):
            points = [self.position(card.integer(index)) for index in (1, 2, 3)]
        else:
            raise card.line.error("a GRID of this coordinate system is not defined")
        a, b, c = np.array(points)
        return Frame(a, spanned(card.line, a, b - a, c - a).axes[[1, 2, 0]])
