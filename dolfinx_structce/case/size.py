"""The size of a case's model: its default, and the refusal of one that is too large."""

from collections.abc import Iterable

from ..errors import InputError
from ..limits import MAX_CELLS, MAX_DOFS
from ..mesh.description import MeshDescription
from ..model.conditions import Support
from ..model.laminate import Laminate
from ..model.options import ModelOptions

# A mesh has about half as many vertices as triangles, and five unknowns on each. A quadratic
# membrane adds more, so this count never refuses a model that is within the limit.
_DOFS_PER_CELL = 2.5


def whole_layers(laminate: Laminate, options: ModelOptions) -> int:
    """The number of shells that cover all of the planform."""
    by_ply = options.layers == "plies"
    groups = [(ply,) for ply in laminate.plies] if by_ply else laminate.sublaminates
    whole = sum(any(ply.region in (None, "all") for ply in plies) for plies in groups)
    return options.sublayers * whole


def with_size(mesh: MeshDescription, supports: Iterable[Support]) -> MeshDescription:
    """A rectangle's default size depends on where its deflection is held."""
    holding = (s for s in supports if s.w is not None or s.type not in (None, "symmetry"))
    return mesh._sized_for(support.region for support in holding)


def check_size(key: str, cells: float, laminate: Laminate, options: ModelOptions) -> None:
    """Blame `key` if a planform of `cells` triangles exceeds a limit, alone or in layers."""
    if cells > MAX_CELLS:
        raise InputError(
            f"{key}: this gives about {cells:.2g} triangles, and the limit is {MAX_CELLS:,}. "
            "Use a larger mesh.size; plain lengths are in mm"
        )
    layers = whole_layers(laminate, options)
    if (dofs := _DOFS_PER_CELL * cells * layers) > MAX_DOFS:
        raise InputError(
            f"{key}: {cells:.2g} triangles in each of {layers} layers give about {dofs:.2g} dofs, "
            f"and the limit is {MAX_DOFS:,}. Use a larger mesh.size, or fewer layers"
        )
