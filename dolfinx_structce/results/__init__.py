"""The results folders of a solve, an assessment, a buckling analysis and a sweep."""
