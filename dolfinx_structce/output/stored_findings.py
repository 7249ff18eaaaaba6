"""Findings on their way into summary.json, and back."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..findings import Code, Finding


def distinct(findings: Iterable[Finding]) -> list[Finding]:
    """One for each text, in the order in which they first came."""
    return list({finding.message: finding for finding in findings}.values())


def warning_entries(texts: Iterable[str], findings: Iterable[Finding]) -> dict[str, Any]:
    """A summary's `warnings` and `findings`."""
    return {"warnings": list(texts), "findings": [each.entry() for each in distinct(findings)]}


def findings_of(summary: Mapping[str, Any]) -> list[Finding]:
    """Those of a summary whose codes this release knows."""
    if "findings" not in summary:
        return legacy_findings(map(str, summary["warnings"]))
    return [Finding.from_entry(entry) for entry in summary["findings"] if entry["code"] in Code]


def read_findings(path: Path) -> list[Finding]:
    """Those of an earlier summary.json, if it can be read."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        return findings_of(json.loads(path.read_bytes()))
    return []


def legacy_findings(texts: Iterable[str]) -> list[Finding]:
    """The lasting ones, known by their first words, for a summary that has only `warnings`.

    Releases up to 292d985 wrote those. The list is closed: a new kind needs no line here.
    """
    first_words = {
        "mesh.adapt: refinement": (Code.REFINEMENT_STOPPED, "mesh.adapt"),
        "mesh.adapt: refining": (Code.COARSE_FIRST_MESH, "mesh.adapt"),
        "the crack jumped": (Code.UNRESOLVED_JUMP, ""),
        "loads that turn": (Code.POSSIBLE_FLUTTER, ""),
        "solver.petsc: with": (Code.UNBALANCED_FORCES, "solver.petsc"),
        "model.quadrature: contact": (Code.FALSE_CONTACT, "model.quadrature"),
        "model.geometry: this run": (Code.BEYOND_LINEAR_GEOMETRY, "model.geometry"),
        "model.geometry: whether": (Code.GEOMETRY_UNCHECKED, "model.geometry"),
        "model.geometry = [^,]*, strains": (Code.LARGE_STRAINS, "model.geometry"),
        "model.geometry = [^,]*, an element": (Code.COARSE_CURVATURE, "model.geometry"),
        "laminate: between plies": (Code.INTERLAMINAR_STRENGTH_EXCEEDED, "laminate"),
    }
    return [
        Finding(code, text, place)
        for text in texts
        for words, (code, place) in first_words.items()
        if re.match(words, text)
    ]
