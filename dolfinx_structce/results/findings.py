"""The names by which cli/assess.py and cli/buckle.py still import their headlines."""

from .headlines import assessment_headlines as assessment_findings
from .headlines import buckling_headlines as buckling_findings

__all__ = ["assessment_findings", "buckling_findings"]
