"""How a model is discretised, loaded, solved and reported."""

import numbers
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ..limits import MAX_MODES, MAX_STEPS, MAX_SUBLAYERS
from ..validation.description import Description
from ..validation.messages import BadKey, shown
from ..validation.plausibility import MEMORY, Usual
from ..validation.quantities import (
    Duration,
    InUnit,
    Length,
    Memory,
    Number,
    PositiveArea,
    PositiveLength,
    one_or_many,
)

EDITION = 3  # of the rules that choose shells, stiffnesses, membrane, quadrature and first mesh
_MOST_SUBDIVISIONS = 12


def _quadrature(given: Any) -> str | int:
    if isinstance(given, str) and given in ("cowper", "adaptive"):
        return given
    whole = isinstance(given, numbers.Integral) and not isinstance(given, bool)
    if whole and 1 <= given <= _MOST_SUBDIVISIONS:
        return int(given)
    raise ValueError(
        f'expected "cowper", "adaptive" or 1 to {_MOST_SUBDIVISIONS} subdivisions of an edge, '
        f"not {shown(given)}"
    )


Quadrature = Annotated[Literal["cowper", "adaptive"] | int, BeforeValidator(_quadrature)]


class Imperfection(Description):
    """A buckling mode, from 1 for the lowest, as the stress-free shape.

    `amplitude` is its largest displacement in mm. A negative one turns the mode over.
    """

    amplitude: Length
    mode: Annotated[int, Field(ge=1, le=MAX_MODES)] = 1


class ModelOptions(Description):
    """The discretisation, `[model]` in a case. None leaves the choice to the formulation.

    `edition` is that of the rules for those choices: by default the latest, or on resuming the
    checkpoint's.
    """

    formulation: Literal["enhanced", "original"] = "enhanced"
    geometry: Literal["linear", "nonlinear"] = "linear"
    layers: Literal["sublaminates", "plies"] = "sublaminates"
    sublayers: Annotated[int, Field(ge=1, le=MAX_SUBLAYERS)] = 1
    membrane: Literal["linear", "quadratic"] | None = None
    quadrature: Quadrature | None = None
    stiffness: Literal["penalty", "layers"] | None = None
    edition: Annotated[int, Field(ge=1, le=EDITION)] | None = None
    imperfection: Imperfection | None = None

    @model_validator(mode="after")
    def _imperfection_can_act(self) -> Self:
        if self.imperfection is not None and self.geometry == "linear":
            raise BadKey("imperfection", 'this needs model.geometry = "nonlinear"')
        return self


class SolverOptions(Description):
    """The nonlinear solver, `[solver]` in a case. `petsc` holds PETSc options, without the dash.

    `max_memory` is the GB on all ranks together, up to which `mesh.adapt` refines.
    """

    iteration: Literal["newton", "secant"] = "newton"
    tolerance: Annotated[float, Field(gt=0, lt=1), InUnit("")] = 1e-5
    max_iterations: Annotated[int, Field(ge=1, le=MAX_STEPS)] | None = None
    max_cuts: Annotated[int, Field(ge=0, le=50)] = 10
    adaptive: bool = True
    condense: bool = True
    max_memory: Memory | None = None
    petsc: dict[str, Any] = Field(default_factory=dict)

    usual: ClassVar[Mapping[str, Usual]] = {"max_memory": MEMORY}


class OutputOptions(Description):
    """What a run writes, `[output]` in a case.

    `frames` is the number of field frames over the run (0 for none). `checkpoint_interval` is in
    seconds (0 for every step). `modes` is the number of modes that `structce buckle` finds.
    """

    frames: Annotated[int, Field(ge=0, le=MAX_STEPS)] = 20
    points: Literal["front", "all"] = "front"
    checkpoint_interval: Duration = 60.0
    modes: Annotated[int, Field(ge=1, le=MAX_MODES)] = 5


class Loading(Description):
    """The history of the load factor, `[loading]` in a case.

    `displacement` (specimens, mm) or `factor` (other parts) is the final value, or a list of
    turning points. Arc-length control takes one positive target. Any run also ends at `until_area`
    (delaminated, pre-cracks included, mm^2) or `until_displacement`.
    """

    displacement: Annotated[Length | tuple[Length, ...], one_or_many(Length)] | None = None
    factor: Annotated[Number | tuple[Number, ...], one_or_many(Number)] | None = None
    steps: Annotated[int, Field(ge=1, le=MAX_STEPS)] = 50
    control: Literal["displacement", "arc-length"] = "displacement"
    until_area: PositiveArea | None = None
    until_displacement: PositiveLength | None = None

    @property
    def path(self) -> tuple[float, ...]:
        """The turning points of the load factor after 0."""
        given = self.factor if self.displacement is None else self.displacement
        if given is None:
            return (1.0,)
        if not isinstance(given, tuple):
            return (given,)
        return given[1:] if given[0] == 0 and len(given) > 1 else given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.displacement is not None and self.factor is not None:
            raise ValueError("give displacement (for a specimen) or factor (otherwise), not both")
        key = "factor" if self.displacement is None else "displacement"
        if len(self.path) > MAX_STEPS:
            raise BadKey(key, f"the limit is {MAX_STEPS:,} turning points")
        if not np.diff((0.0, *self.path)).all():
            raise BadKey(key, "each value must differ from the one before it, starting from 0")
        if self.control == "arc-length" and (len(self.path) > 1 or self.path[0] < 0):
            raise BadKey(key, "arc-length control takes a single positive target")
        return self


class Stage(Loading):
    """One of several loadings that follow each other, `[[stages]]` in a case.

    Its load factor runs from 0, and scales the conditions that start in it. A specimen's
    `displacement` counts from where the stage before has left it.
    """

    name: Annotated[str, Field(min_length=1, max_length=100)]
