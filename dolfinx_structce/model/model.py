"""A whole part: its planform, its laminate, and what acts on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..validation.messages import shown, unknown
from ..validation.quantities import InUnit
from .conditions import (
    Crack,
    Environment,
    LeverPoint,
    Load,
    Probe,
    RegionName,
    Support,
)
from .laminate import Laminate
from .options import Loading, Stage

if TYPE_CHECKING:
    from ..mesh.planform import Planform

CONDITIONS = {
    "cracks": Crack,
    "supports": Support,
    "loads": Load,
    "lever": LeverPoint,
    "probes": Probe,
}
_SHAPES = ("a set of points", "a curve", "an area")
_FINEST = 1e-5  # of the planform's extent, as for a shape's size


@dataclass(frozen=True)
class Model:
    """A laminate over a planform, with its pre-cracks, supports and loads.

    `lever` is the exact constraint sum(weight * mean w over region) = load factor. Region names,
    layer and interface numbers and column names are checked on construction. With `adapt`, a run
    refines the planform where the interfaces are about to fail: to `fine_size` in mm, or else to
    what their cohesive zones need. With `stages`, it is loaded by those, one after another.
    """

    planform: Planform
    laminate: Laminate
    cracks: Sequence[Crack] = ()
    supports: Sequence[Support] = ()
    loads: Sequence[Load] = ()
    lever: Sequence[LeverPoint] = ()
    probes: Sequence[Probe] = ()
    environment: Environment = field(default_factory=Environment)
    title: str = ""
    adapt: bool = field(default=False, kw_only=True)
    fine_size: float | None = field(default=None, kw_only=True)
    stages: Sequence[Stage] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        self._check_types()
        if self.fine_size is not None:
            self._check_fine_size()
        for region in dict.fromkeys(ply.region for ply in self.laminate.plies):
            check_region(self.planform, "laminate: the region of a ply", region, dim=2)
        for region in self.laminate.directions:
            check_region(self.planform, "laminate.directions", region, dim=2)
        for key in CONDITIONS:
            for index, item in enumerate(getattr(self, key)):
                self._check_item(f"{key}.{index}", item)
        if self.lever and not any(point.weight for point in self.lever):
            raise InputError("lever: every weight is zero, so the lever moves nothing")
        names = [support.name for support in self.supports] + [p.name for p in self.probes]
        for name, count in Counter(filter(None, names)).items():
            if count > 1:
                raise InputError(f"{count} supports or probes are named {name!r}; rename them")
        self._check_stages()

    def loadings(self, loading: Loading | None) -> Sequence[Loading]:
        """Its stages, or else the one loading that is given."""
        if self.stages and loading not in (None, Loading()):
            raise InputError("loading: the model has stages, which take its place; leave it out")
        return self.stages or [loading or Loading()]

    def _check_stages(self) -> None:
        names = [stage.name for stage in self.stages]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError(f"stages.{index}.name: two stages are named {name!r}; rename one")
        listed = {"environment": self.environment.stages}
        for key in ("supports", "loads", "lever"):
            listed |= {f"{key}.{k}": item.stages for k, item in enumerate(getattr(self, key))}
        for key, own in listed.items():
            for name in (name for name in own or () if name not in names):
                if names:
                    raise InputError(f"{key}.stages: {unknown('stage', name, names)}")
                raise InputError(
                    f"{key}.stages: there is no stage {name!r}; add [[stages]] with that name, or "
                    "remove this key"
                )
        if len({frozenset(point.stages or names) for point in self.lever}) > 1:
            raise InputError("lever: its points make one lever; give them all the same stages")

    def _check_types(self) -> None:
        singles = {"laminate": Laminate, "environment": Environment, "title": str, "adapt": bool}
        for key, single in singles.items():
            if not isinstance(given := getattr(self, key), single):
                raise InputError(f"{key}: expected {single.__name__}, not {shown(given)}")
        if not hasattr(self.planform, "region"):
            raise InputError(f"planform: expected Planform, not {shown(self.planform)}")
        for key, kind in (CONDITIONS | {"stages": Stage}).items():
            items = getattr(self, key)
            if not isinstance(items, Sequence) or not all(isinstance(i, kind) for i in items):
                raise InputError(f"{key}: expected a list of {kind.__name__}, not {shown(items)}")
            object.__setattr__(self, key, tuple(items))

    def _check_fine_size(self) -> None:
        if not self.adapt:
            raise InputError("fine_size: this needs adapt=True")
        try:
            size = InUnit("mm", positive=True).convert(self.fine_size)
        except ValueError as error:
            raise InputError(f"fine_size: {error}") from None
        if size < (least := _FINEST * np.ptp(self.planform.points, axis=0).max()):
            raise InputError(
                f"mesh.fine_size: {size:g} mm is too small for a part this large. Give at least "
                f"{least:.3g} mm, or leave it out; plain numbers are in mm"
            )
        object.__setattr__(self, "fine_size", size)

    def _check_item(self, key: str, item: Crack | Support | Load | LeverPoint | Probe) -> None:
        marks = len(self.laminate.interfaces)
        if not isinstance(item, Probe):
            check_region(self.planform, f"{key}.region", item.region, _dimension(item))
        if not isinstance(item, Crack) and isinstance(item.layer, int) and item.layer > marks + 1:
            raise InputError(
                f"{key}.layer: there is no sublaminate {item.layer}; the laminate has {marks + 1}, "
                "numbered from 1 at the bottom"
            )
        if isinstance(item, Load) and item.crack_pressure is None:
            return
        if isinstance(item, Crack | Load) and item.interface > marks:
            raise InputError(
                f"{key}.interface: there is no interface {item.interface}; the lay-up has {marks} "
                "// marks, numbered from 1 at the bottom"
            )


def check_region(planform: Planform, key: str, name: RegionName | None, dim: int | None) -> None:
    """Refuse the input `key` if it names no region, or one whose dimension is not `dim`."""
    if name is None:
        return
    try:
        found = planform.region(name).dim
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
    if dim is not None and found != dim:
        raise InputError(f"{key}: {name!r} is {_SHAPES[found]}, but this needs {_SHAPES[dim]}")


def _dimension(item: Crack | Support | Load | LeverPoint) -> int | None:
    """The dimension that the item's region must have, if any."""
    if isinstance(item, Crack) or (isinstance(item, Load) and item.pressure is not None):
        return 2
    if isinstance(item, Load) and (item.line_force, item.line_moment) != (None, None):
        return 1
    return 1 if isinstance(item, Support) and item.type == "symmetry" else None
