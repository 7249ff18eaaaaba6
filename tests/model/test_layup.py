"""Lay-up notation: known spellings, refusals, and properties of random stacks."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dolfinx_structce.errors import InputError
from dolfinx_structce.limits import MAX_NESTING, MAX_PLIES
from dolfinx_structce.model.layup import layup_doubts, parse_layup

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
QUASI = [0, 45, -45, 90, 90, -45, 45, 0]
ODD = "0[]_\0\n\t\xa0\\$%^*<>'xEé²①٣４ß𝟗\u0301\ufeff😀"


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
        *[
            (f"[±25/90{half}]s", [25, -25, 90, -25, 25])
            for half in ("_1/2", "_{1/2}", "½", "_½", "₁/₂", "_0.5", "_{0.5}", "₀.₅", "°_.5")
        ],
        *[(f"[0/90{count}]s", [0, 90, 90, 90, 0]) for count in ("_1.5", "_{3/2}", "_1½", "₃⁄₂")],
        ("[0_1/2°/0_1/22.5/0_3/2/0]", [0, 2, 0, 22.5, 0, 0, 0, 2, 0]),
        *[
            (f"[0/90]{suffix}", [0, 90, 0, 90, 90, 0, 90, 0])
            for suffix in (":2s", "_{2}s", "_2_S", "2 sym.", "_{2 s}", "<sub>2S</sub>", " × 2s")
        ],
        *[(f"[0/±45/90]{word}", QUASI) for word in ("sym", " Symmetric", "_{SYMM}", ":s")],
        ("[0./45./-45./90.]s", QUASI),
        (r"$\left[0^\circ/\pm 45^{\circ}/90^\circ\right]_{\mathrm{s}}$", QUASI),
        (r"[0/\pm45/90]\textsubscript{s}", QUASI),
        ("[0o/±45⁰/90◦]s", QUASI),
        ("［0／±45／90］s", QUASI),
        (r"[0/\overline{90}]_s", [0, 90, 0]),
        ("[0:2/90]total", [0, 0, 90]),
        ("[45/0_2/-45]as", [45, 0, 0, -45, 45, 0, 0, -45]),
        ("[30/90//]AS", [30, 90, "//", 90, -30]),
        ("[30/0¯] antisymmetric", [30, 0, -30]),
        ("[30]_{2as}", [30, 30, -30, -30]),
    ],
)
def test_spellings(layup, expected):
    assert flat(layup) == expected
    assert not layup_doubts(layup)


@pytest.mark.parametrize(
    ("layup", "expected", "cure"),
    [
        ("[±152]", [152, -152], "write 15_2; .* 152°"),
        ("[0/-104]", [0, -104], "10_4"),
        ("[22.52/0]", [22.52, 0], r"22\.5_2"),
        ([0, "155"], [0, 155], "15_5"),
        ("[±22,5]", [22, -22, 5], r"write 22\.5; .* 22/5"),
        ("[0,54,74]", [0, 54, 74], r"54\.74"),
        ("[25/50/25]", [25, 50, 25], "percentages"),
        ("[0//10/80/10]", [0, "//", 10, 80, 10], "percentages"),
        ("(33, 33, 33)", [33, 33, 33], "percentages"),
        ("[0/90_1/4]", [0, 90, 4], "thinner ply"),
        ("[(0/90)/45]", [0, 90, 45], "fabric"),
        ("[0/90]2 antisymmetric", [0, 90, 0, 90, 90, 0, 90, 0], r"alternate.*\[0/90\]4"),
        ([45, "[(0_2)/-90]as"], [45, 0, 0, -90, -90, 0, 0], "alternate"),
        (r"[15\0]s", [150], "one ply at 150°. Write / between"),
        (r"[0/4\5]s", [0, 45, 0], "45¯"),
    ],
)
def test_doubtful_lay_ups_keep_their_reading_and_say_so(layup, expected, cure):
    (doubt,) = layup_doubts(layup)
    assert flat(layup) == expected and re.search(f"ambiguous.*{cure}", doubt.message)


@pytest.mark.parametrize(
    "layup",
    [
        *("[±152°]s", "[0/60/120]s", "[0/45/90/135]", "[105/165]", "[112.5/157.5]", "[0_124//0]"),
        *("[0]104", "[0_{152}]", "[0,45,-45,90]", "[22, 5]", "[0,15,30,75]", "[22,0,22,90]"),
        *("[25°/50°/25°]", "[0/45/90]", "[(0/90)2/45]", "(0/90)s", "[(±45)/0]s", "[54.74]"),
        *("[0/90/45]as", "[0_2]as", "[[±45]as/0/90]s", r"[0/45\]s", r"[0/45/\pm30]s"),
    ],
)
def test_plain_lay_ups_raise_no_doubt(layup):
    assert parse_layup(layup) and not layup_doubts(layup)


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
        ("[0/90_1/2/0]s", "half a ply can only"),
        ("[0/±45_1/2]s", "half a ply can only"),
        ("[0/90_1/2]", "needs an s"),
        ("[0/90_3/2]s", "ambiguous"),
        *[(f"[0/90{count}]s", "whole number") for count in ("_{1/4}", "_1.25")],
        ("[0/90]_{2}_{3}", "takes a count"),
        ("[0/90]s_2", "ambiguous"),
        (r"[0\90]s", "backslash marks the centre ply; write /"),
        (r"[45\-45\0]", "backslash marks the centre ply; write /"),
        ("[0/45¯]as", "centre of an antisymmetric"),
        *[
            (layup, "fabric is one ply")
            for layup in ("[(0/90)f/(±45)f]s", "[45F/0]", "[(0,90)_{PW}]4", "[0_2/45_f]", "[0 5HS]")
        ],
        *[
            (layup, r"several materials.*laminate\.blocks")
            for layup in ("[0C/90G]s", "[0_2^C/90]", "[0/core]s", "[0:C]", "[0(K)/90]", "[C/G]s")
        ],
        *[(layup, "put a number") for layup in ("[0/90]ns", "[0_n/90_m]s", "[±45]_{ns}")],
        *[(layup, "write a count") for layup in ("[2x45/0]", "[0²/90]", "[4*0]")],
        ("[25%/50%/25%]", "percentages"),
        *[(layup, "90¯") for layup in ("[0/90]os", "[0/90]$")],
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
@given(st.text("[]()012459_/±-+asT¯°,.:½ ₂{}", max_size=14) | st.text(ODD, max_size=8))
def test_any_text_is_read_or_refused(text):
    layup_doubts(text)
    try:
        angles, marks = parse_layup(text)
    except InputError as error:
        assert str(error)
    else:
        assert 0 < len(angles) <= MAX_PLIES
        assert all(0 < mark < len(angles) for mark in marks)
