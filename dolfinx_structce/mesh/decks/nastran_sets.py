"""The sets of a Nastran deck, and the names that preprocessors give them in comments."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

from .cards import Card
from .deck import Deck, Key
from .text import Line

SET_CARDS = ("SET", "SET1", "SET3")


def _patterns(*texts: str) -> list[re.Pattern[str]]:
    return [re.compile(text, re.IGNORECASE) for text in texts]


# HyperMesh, Femap and ANSA give the number. Patran and NX name the card that comes next.
_PROPERTY = _patterns(
    r'\$HMNAME PROP\s+(\d+)\s*"([^"]+)"',
    r"\$ Femap.* Property (\d+) : (.+)",
    r"\$ANSA_NAME_COMMENT;(\d+);P(?:SHELL|COMPG?);([^;]+)",
)
_NEXT_PROPERTY = _patterns(
    r"\$ Elements and Element Properties for region\s*:\s*(.+)", r"\$\*\s+(?:NX )?Property:\s*(.+)"
)
_SET = _patterns(
    r'\$HMSET\s+(\d+)\s+\d+\s*"([^"]+)"',
    r'\$HMNAME SETS?\s+(\d+)\s*"([^"]+)"',
    r"\$ANSA_NAME_COMMENT;(\d+);SET\d?;([^;]+)",
)
_SET_KIND = _patterns(r"\$HMSET\s+(\d+)\s+([12])\b")
_COMPONENT = re.compile(r'\$HMNAME COMP\s+(\d+)\s*"([^"]+)"\s*(\d*)')
_CONTROL_SET = re.compile(r"\s*SET\s+(\d+)\s*=([\d\s,]*(?:THRU[\d\s,]+)*)", re.IGNORECASE)


def add_sets(deck: Deck, control: list[Line], cards: list[Card]) -> None:
    """Name the elements of each property and component, each set, and the nodes of each SPC."""
    comments = [line.text for line in control] + [c.line.text for c in cards if c.name == "$"]
    comments = [text for text in comments if text.startswith("$")]
    properties: dict[int, list[Key]] = defaultdict(list)
    for card in filter(lambda card: _is_element(deck, card) and card.name != "CONROD", cards):
        properties[card.integer(1, card.integer(0))].append(("", card.integer(0)))
    names = _property_names(cards) | _found(_PROPERTY, comments)
    for number, members in properties.items():
        for name in filter(None, (f"property_{number}", names.get(number))):
            deck.element_sets.add(name, members)
    listed = _component_members(deck, cards)
    for match in filter(None, map(_COMPONENT.match, comments)):
        number = int(match[1])
        own = [] if listed and not match[3] else properties.get(int(match[3] or number), [])
        deck.element_sets.add(match[2].strip(), listed.get(number, own))

    names, kinds = _found(_SET, comments), _found(_SET_KIND, comments)
    for number, kind, words in _sets(control, cards):
        kind = {"1": "GRID", "2": "ELEM"}.get(kinds.get(number, ""), kind)
        if kind == "PROP":
            chosen = _among(words, {("", p): None for p in properties})
            nodes, elements = [], [key for _, p in chosen for key in properties[p]]
        else:
            nodes = _among(words, deck.nodes) if kind in ("GRID", "") else []
            elements = _among(words, deck.elements) if kind in ("ELEM", "") else []
        for name in filter(None, (f"set_{number}", names.get(number))):
            if nodes:
                deck.node_sets.add(f"{name}_nodes" if elements else name, nodes)
            if elements or not nodes:
                deck.element_sets.add(f"{name}_elements" if nodes else name, elements)
    for card in cards:
        if card.name in ("SPC", "SPC1"):
            words = card.fields[2:] if card.name == "SPC1" else [card[1], card[4]]
            deck.node_sets.add(f"spc_{card.integer(0)}", _among(words, deck.nodes))


def _is_element(deck: Deck, card: Card) -> bool:
    known = deck.elements.get(("", int(card[0]))) if card[0].isdecimal() else None
    return known is not None and known[1] is card.line


def _found(patterns: list[re.Pattern[str]], comments: list[str]) -> dict[int, str]:
    matches = (pattern.match(text) for text in comments for pattern in patterns)
    return {int(match[1]): match[2].strip() for match in matches if match}


def _property_names(cards: list[Card]) -> dict[int, str]:
    names, name = {}, ""
    for card in cards:
        if card.name == "$":
            matches = (pattern.match(card.line.text) for pattern in _NEXT_PROPERTY)
            name = next((match[1].strip() for match in matches if match), name)
            continue
        if name and card.name in ("PSHELL", "PCOMP", "PCOMPG"):
            names[card.integer(0)] = name
        name = ""
    return names


def _component_members(deck: Deck, cards: list[Card]) -> dict[int, list[Key]]:
    """HyperMesh lists a component's elements under $HMMOVE, or heads them with $HMCOMP ID."""
    words: dict[int, list[str]] = defaultdict(list)
    moved = heading = None
    for card in cards:
        text = card.line.text
        if match := re.match(r"\$HMMOVE\s+(\d+)", text):
            moved = int(match[1])
        elif moved is not None and re.fullmatch(r"\$(?:[\d\s]|THRU)+", text):
            words[moved] += [text[at : at + 8].strip() for at in range(8, len(text), 8)]
        else:
            moved = None
            if match := re.match(r"\$HMCOMP ID\s+(\d+)", text):
                heading = int(match[1])
            elif heading is not None and _is_element(deck, card):
                words[heading].append(card[0])
    return {number: _among(listed, deck.elements) for number, listed in words.items()}


def _sets(control: list[Line], cards: list[Card]) -> Iterator[tuple[int, str, list[str]]]:
    """The number, kind and members of each set. One of the case control does not say its kind."""
    text = "\n".join(line.text.partition("$")[0] for line in control)
    for statement in re.sub(r",\s*\n", ",", text).split("\n"):
        if match := _CONTROL_SET.fullmatch(statement):
            yield int(match[1]), "", re.findall(r"\d+|THRU", match[2].upper())
    for card in cards:
        if card.name == "SET1":
            yield card.integer(0), "GRID", card.fields[1:]
        elif card.name in SET_CARDS:
            words = [word for word in card.fields[2:] if word and word != "LIST"]
            is_list = all(word.isdecimal() or word == "THRU" for word in words)
            yield card.integer(0), card[1][:4] if is_list else "other", words


def _among(words: list[str], defined: Collection[Key]) -> list[Key]:
    """The members of a list such as 1 THRU 9 12 that exist."""
    numbers: list[int] = []
    words = [word for word in words if word.isdecimal() or word == "THRU"]
    for before, word in zip(["", *words], words, strict=False):
        if word == "THRU":
            continue
        span = range(numbers[-1] if before == "THRU" and numbers else int(word), int(word) + 1)
        numbers += span if len(span) < len(defined) else [n for _, n in defined if n in span]
        numbers.append(int(word))
    return [("", number) for number in numbers if ("", number) in defined]
