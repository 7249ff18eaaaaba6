"""Limits on the size of a model. They lie above any real use, and catch typing errors early."""

MAX_PLIES = 10_000
"""Plies in a laminate."""

MAX_NESTING = 16
"""Depth of brackets in a lay-up, and of tables in a case."""

MAX_LAYUP_LENGTH = 200_000
"""Characters in a lay-up."""

MAX_SUBLAYERS = 64
"""Shells in a sublaminate."""

MAX_CELLS = 10_000_000
"""Triangles in a planform."""

MAX_DOFS = 200_000_000
"""Unknowns in a model."""

MAX_STEPS = 1_000_000
"""Reported steps of a loading, and frames of its fields."""

MAX_MODES = 200
"""Buckling modes."""

MAX_ROTATION = 160
"""Degrees by which a layer may turn, or two crack faces against each other. 180 is singular."""

MAX_FRICTION = 5
"""Coulomb's coefficient. More is probably a percentage or an angle."""

MAX_CASE_BYTES = 10_000_000
"""Size of a case file."""
