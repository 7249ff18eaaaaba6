"""Which page of the manual holds which table."""

from ..paths import DOCS
from . import tables, timing
from .catalogue import SPECIMENS
from .markdown import fill


def write_pages() -> None:
    """Show the runs that have ended. The figures of the others stay as the pages have them."""
    pages = {
        "verification/specimens.md": {
            "enhanced": tables.enhanced_study(),
            "variants": tables.dcb_variants(),
            "materials": tables.other_materials(),
            "energy": tables.energy(),
        },
        "verification/paper.md": {
            **{case: tables.paper_study(case) for case in SPECIMENS},
            "plies": tables.ply_by_ply(),
        },
        "verification/nasa-and-tests.md": {
            "nasa": tables.nasa(),
            "experiments": tables.experiments(),
        },
        "verification/parts.md": {"parts": tables.parts()},
    }
    for page, parts in pages.items():
        fill(DOCS / page, parts)
    fill(DOCS / "performance.md", timing.timing())
