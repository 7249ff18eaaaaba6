"""The editions of the rules that discretise a model. The list is closed.

A checkpoint of format 1 stores only its edition, so these rules must stay as they are for it. Later
formats store a `Resolved` layout, and a rule that changes now needs no edition.
"""

from typing import NamedTuple

from ..model.options import EDITION, ModelOptions


class Rules(NamedTuple):
    """Which of the rules apply that the first edition lacked."""

    shells_for_cores: bool
    graded_sublayers: bool
    least_shear_stiffness: bool
    rule_by_direction: bool
    seated_pins: bool
    eased_slip: bool


def rules_of(options: ModelOptions) -> Rules:
    """Those of the edition that the options name, or else of the last."""
    edition = options.edition or EDITION
    return Rules(*[edition >= 2] * 4, *[edition >= 3] * 2)
