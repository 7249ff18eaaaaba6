"""Case files: TOML that describes a whole analysis, and never runs code."""

from dolfinx_structce.case.case import Case, case_schema, load_case

__all__ = ["Case", "case_schema", "load_case"]
