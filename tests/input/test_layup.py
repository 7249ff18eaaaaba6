"""Lay-up notation: known spellings, refusals, and properties of random stacks."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dolfinx_structce.errors import InputError
from dolfinx_structce.limits import MAX_NESTING, MAX_PLIES
from dolfinx_structce.model.layup import parse_layup

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
QUASI = [0, 45, -45, 90, 90, -45, 45, 0]


def flat(layup):
    """The angles, with "//" at the marks."""
    angles, marks = parse_layup(layup)
    entries = list(angles)
    for mark in reversed(marks):
        entries.insert(mark, "//")
    return entries


@pytest.mark.parametrize(
    ("layup", "expected"),
    [
        ("[0/±45/90]s", QUASI),
        ("[0/+-45/90]S", QUASI),
        ("[0/+/-45/90]_s", QUASI),
        ("[0°, +45°, −45°, 90°]ₛ", QUASI),
        ("[0 45 -45 90] s", QUASI),
        (" ( 0 / ± 45 deg / 90 )_{s} ", QUASI),
        ("[0/90]2s", [0, 90, 0, 90, 90, 0, 90, 0]),
        ("[0/90]₂ₛ", [0, 90, 0, 90, 90, 0, 90, 0]),
        ("[[0/90]s]2", [0, 90, 90, 0, 0, 90, 90, 0]),
        ("[∓30/-+60]T", [-30, 30, -60, 60]),
        ("[±45_2]", [45, -45, 45, -45]),
        ("0_4", [0] * 4),
        ("[0₄]", [0] * 4),
        ("[0_{12}]_T", [0] * 12),
        ("[(0/(±45)2)_2/22.5]", [0, 45, -45, 45, -45] * 2 + [22.5]),
        ("[0/90¯]s", [0, 90, 0]),
        ("[0/9\N{COMBINING OVERLINE}0\N{COMBINING OVERLINE}]s", [0, 90, 0]),
        ("[0_2/90\\]s", [0, 0, 90, 0, 0]),
        ("[0_2//0_2]", [0, 0, "//", 0, 0]),
        ("[0//90]s", [0, "//", 90, 90, "//", 0]),
        ("[0/90//]s", [0, 90, "//", 90, 0]),
        ("[(0//)2 90]", [0, "//", 0, "//", 90]),
        ("[0/90]s // [45]2", [0, 90, 90, 0, "//", 45, 45]),
        ([0, 45.5, "//", "±30", "0_2"], [0, 45.5, "//", 30, -30, 0, 0]),
        (np.array([0, 90]), [0, 90]),
    ],
)
def test_spellings(layup, expected):
    assert flat(layup) == expected


@pytest.mark.parametrize(
    ("layup", "reason"),
    [
        ("[0/90]s2", "ambiguous"),
        ("[0/22,5]", "ambiguous"),
        ("[0 4/90]", "ambiguous"),
        ("[0/90] 2", "ambiguous"),
        ("[0 - 45 - 90]", "ambiguous"),
        ("[04/90]", "ambiguous"),
        ("[0/902]", "ambiguous"),
        ("[0/90¯]2s", "ambiguous"),
        ("[452/0]", "45_2"),
        ("0/90s", "brackets before an s"),
        ("[0/45-45]", "expected /"),
        ("[0/90¯]", "centre ply needs an s"),
        ("[0¯/90]s", "only the last"),
        ("[0/±45¯]s", "single ply"),
        ("[0/90]sT", "either s or T"),
        ("[0/90", r"expected '\]'"),
        ("[0/90)", r"expected '\]'"),
        ("0/90]", "never opened"),
        ("[0/]", "expected a ply"),
        ("[]", "expected a ply"),
        ("[0_0]", "at least 1"),
        ("[0///90]", "expected an angle"),
        ("[//0]", "each side"),
        ([0, "//", "//", 0], "no ply between"),
        ([], "no plies"),
        ([0, True], "expected a number"),
        ([0, float("nan")], "finite"),
        (45, "expected text"),
        ("[0_999999999//0]", "limit"),
        ("[0_" + "9" * 5000 + "]", "limit"),
        ("[[[[0]99]99]99]99", "limit"),
        ("(" * (MAX_NESTING + 1) + "0" + ")" * (MAX_NESTING + 1), "nested"),
        (f"0_{MAX_PLIES + 1}", "limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_give_the_reason(layup, reason):
    with pytest.raises(InputError, match=reason):
        parse_layup(layup)


def test_the_limits_themselves_are_allowed():
    assert len(parse_layup("//".join(["0"] * MAX_PLIES)).marks) == MAX_PLIES - 1
    assert flat("(" * MAX_NESTING + "0" + ")" * MAX_NESTING) == [0]


@st.composite
def plies(draw):
    """A ply's text and its meaning, made side by side."""
    angle = draw(st.integers(0, 180)) / 2
    sign, signs = draw(
        st.sampled_from([("", [1]), ("−", [-1]), ("±", [1, -1]), ("-+", [-1, 1]), ("+", [1])])
    )
    count, times = draw(st.sampled_from([("", 1), ("_2", 2), ("₃", 3), ("°_{2}", 2)]))
    return f"{sign}{angle:g}{count}", [s * angle for s in signs] * times


@st.composite
def groups(draw, items):
    parts = draw(st.lists(items, min_size=1, max_size=3))
    separator = draw(st.sampled_from(["/", " / ", ", ", " ", "//"]))
    if separator == " " and any(text[-1] in ")]" for text, _ in parts):
        separator = "/"  # A number after a bracket and a space could be a count.
    meaning = list(parts[0][1])
    for _, entries in parts[1:]:
        meaning += ["//"] * (separator == "//") + entries
    count, mirror = draw(st.sampled_from(["", "2"])), draw(st.sampled_from(["", "s", "T"]))
    meaning *= int(count or 1)
    opener, closer = draw(st.sampled_from(["[]", "()"]))
    text = opener + separator.join(text for text, _ in parts) + closer + count + mirror
    return text, meaning + meaning[::-1] * (mirror == "s")


stacks = st.recursive(plies(), groups, max_leaves=5).filter(lambda stack: len(stack[1]) < 2000)


@seeded
@given(stacks)
def test_random_stacks_mean_what_they_were_built_from(stack):
    text, meaning = stack
    assert flat(text) == meaning
    assert flat(meaning) == meaning


@seeded
@given(st.text("[]()0459_/±-+sT¯°,. ₂{}", max_size=14) | st.text(max_size=8))
def test_any_text_is_read_or_refused(text):
    try:
        angles, marks = parse_layup(text)
    except InputError as error:
        assert str(error)
    else:
        assert 0 < len(angles) <= MAX_PLIES
        assert all(0 < mark < len(angles) for mark in marks)
