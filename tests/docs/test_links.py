"""Relative links lead to files and headings that exist, and the README leads to every page."""

import re

import pytest
from helpers.paths import ROOT

MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [*MANUAL, *ROOT.glob("README.md"), *ROOT.glob("[a-z]*/*/README.md")]


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text(encoding="utf-8"))


def links(page):
    """The file and the anchor of each relative link or image."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub derives them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    broken = [
        f"{path}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and path.suffix == ".md" and anchor not in anchors(path))
    ]
    assert not broken


def test_the_readme_leads_to_every_page():
    indexes = ROOT / "README.md", ROOT / "docs/verification.md"
    linked = {path for index in indexes for path, _ in links(index)}
    assert {page.resolve() for page in MANUAL} <= linked
