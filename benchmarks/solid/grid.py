"""Where the nodes of a specimen lie: fine along the crack's path, and graded coarse elsewhere."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dolfinx_structce.analytical import NotApplicable, analytical_curve
from dolfinx_structce.arrays import Array
from dolfinx_structce.case import Case
from dolfinx_structce.discretise.bonds import Bond, bonds
from dolfinx_structce.discretise.stack import Stack
from dolfinx_structce.errors import InputError
from dolfinx_structce.model.model import Model
from dolfinx_structce.model.options import Loading, ModelOptions
from dolfinx_structce.model.specimens import DCB, ENF, MMB, SLB

ARM_ELEMENTS = 1  # four change the peak by under 1 %, or by 2 % in the multidirectional SLB
_MARGIN = 1.5  # cohesive zone lengths of fine mesh, beyond the analytical crack's last tip
_GRADING = 0.4  # the rise of the size with the distance from the fine part
_COARSEST = 1.5  # laminate thicknesses, where the specimen bends


@dataclass(frozen=True)
class Grid:
    """A tensor-product grid. It stands in for the package's `Layout`.

    Attributes:
        model: The specimen's recipe, for its supports and lever.
        z: From the bottom face, with the interface's height twice.
        tip, fine_end: x of the pre-crack's tip, and of the end of the fine part.
    """

    model: Model
    stack: Stack
    bond: Bond
    x: Array
    y: Array
    z: Array
    tip: float
    fine_end: float

    @property
    def arm_elements(self) -> int:
        """The cells through each arm, and so the level of the cohesive cells."""
        return len(self.z) // 2 - 1

    @property
    def nodes(self) -> Array:
        """The node numbers, by their place along x, y and z."""
        shape = len(self.x), len(self.y), len(self.z)
        return np.arange(np.prod(shape)).reshape(shape)


def specimen_grid(
    case: Case, width_size: float | None = None, arm_elements: int = ARM_ELEMENTS
) -> Grid:
    """The grid of a case's specimen, with `mesh.size` along the crack and across the width."""
    specimen, size, laminate = case.specimen, case.mesh.size, case.build_laminate()
    if specimen is None or size is None:
        raise InputError("specimen: the solid model needs a DCB, ENF, MMB or SLB specimen")
    if len(laminate.interfaces) != 1 or any(ply.region for ply in laminate.plies):
        raise InputError("laminate: the solid model needs one // mark, and plies without regions")
    if case.mesh.holes or case.environment != type(case.environment)():
        raise InputError("mesh.holes, environment: the solid model has neither; remove them")
    if not (width_size is None or 0 < width_size < np.inf) or arm_elements < 1:
        raise InputError("--width-size, --arm-elements: these must be positive")

    model = specimen.model(laminate, specimen.length)
    planform = model.planform
    stack = Stack(planform, laminate, ModelOptions())
    (bond,) = bonds(stack, "penalty", [boundary.law for boundary in stack.boundaries])
    tip = float(planform.points[planform.triangles[planform.region("crack").entities], 0].max())
    bent = not isinstance(specimen, DCB)
    fine_end = _last_tip(specimen, model, case.loading) + _MARGIN * bond.zone_lengths[bent]

    x = np.linspace(0, specimen.length, 20001)
    sizes = size + _GRADING * np.maximum(0, np.maximum(tip - x, x - fine_end))
    coarsest = np.where(bent | (x < tip), max(size, _COARSEST * laminate.thickness), np.inf)
    stations = sorted({0.0, tip, specimen.length / 2 if bent else tip, specimen.length})
    x = _spaced(x, np.minimum(sizes, coarsest), stations)
    y = np.linspace(0, specimen.width, max(1, round(specimen.width / (width_size or size))) + 1)
    z = np.concatenate(
        [np.linspace(*arm, arm_elements + 1) for arm in pairwise(stack.layer_faces[0])]
    )
    return Grid(model, stack, bond, x, y, z, tip, fine_end)


def _last_tip(specimen: DCB | ENF | MMB | SLB, model: Model, loading: Loading) -> float:
    try:
        curve = analytical_curve(specimen, model.laminate, max(map(abs, loading.path)))
    except NotApplicable:
        return specimen.length
    return float(curve.crack_length[-1])


def _spaced(x: Array, sizes: Array, stations: list[float]) -> Array:
    """Nodes on all stations, and between them as near to these sizes as whole numbers allow."""
    count = np.concatenate([[0], np.cumsum(np.diff(x) * 2 / (sizes[1:] + sizes[:-1]))])
    nodes = [stations[0]]
    for span in pairwise(stations):
        low, high = np.interp(span, x, count)
        inner = np.linspace(low, high, max(1, round(high - low)) + 1)[1:-1]
        nodes += [*np.interp(inner, count, x), span[1]]
    return np.array(nodes)
