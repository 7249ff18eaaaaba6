"""The repository's folders."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "demos" / "cases"
DATA = ROOT / "benchmarks" / "data"
DOCS = ROOT / "docs"
