"""The API reference lists what exists, and the coupling guide runs."""

import inspect
import re

import pytest
from helpers.coupling_models import dcb
from helpers.paths import ROOT

import dolfinx_structce as ce
from dolfinx_structce import analytical


def listed(heading):
    """The code spans in the first column of a section's table."""
    page = (ROOT / "docs/reference/api.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"`(.+?)`", " ".join(re.findall(r"^\|(.+?)\|", section, re.M)))


@pytest.mark.parametrize(("heading", "module"), [("Names", ce), ("Beam theory", analytical)])
def test_the_reference_lists_the_public_names(heading, module):
    assert sorted(listed(heading)) == sorted(module.__all__)
    assert all(getattr(module, name).__doc__ for name in module.__all__)


def test_the_reference_lists_the_problems_members_with_their_parameters():
    problem, expected = ce.Problem(dcb()), []
    for name in (name for name in dir(problem) if not name.startswith("_")):
        if inspect.ismethod(member := getattr(problem, name)):
            name += f"({', '.join(inspect.signature(member).parameters)})"
        expected.append(name)
    assert sorted(listed("Problem")) == sorted(expected)


@pytest.mark.slow
def test_the_guides_examples_run():
    page = (ROOT / "docs/how-to/coupling.md").read_text(encoding="utf-8")
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)
    assert names["own_damage"].x.array.max() == pytest.approx(1)
