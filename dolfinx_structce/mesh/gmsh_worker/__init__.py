"""Everything that calls gmsh, run as a program of its own by `planform.mesher`.

gmsh keeps one global session and resets signal handlers when it starts, and a script or a
damaged file can end its process. These modules import nothing else of the package.
"""
