"""docs/verification.md: its tables and its plots."""

from . import tables, timing
from .catalogue import SPECIMENS
from .criteria import ENHANCED, PAPER, criteria
from .markdown import fill
from .plots import draw_plots
from .runs import ROOT

PAGE = ROOT / "docs" / "verification.md"


def write_page() -> None:
    """Show the runs that have finished, and name the state of the others."""
    parts = {case: tables.paper_study(case) for case in SPECIMENS} | {
        "plies": tables.ply_by_ply(),
        "timing": timing.timing(),
        "equal_accuracy": timing.equal_accuracy(),
        "enhanced": tables.enhanced_study(),
        "variants": tables.dcb_variants(),
        "materials": tables.other_materials(),
        "energy": tables.energy(),
        "nasa": tables.nasa(),
        "experiments": tables.experiments(),
        "parts": tables.parts(),
        "paper_criteria": criteria(PAPER),
        "enhanced_criteria": criteria(ENHANCED),
    }
    fill(PAGE, parts)
    draw_plots()
