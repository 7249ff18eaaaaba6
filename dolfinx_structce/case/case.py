"""A whole case, and the model that it describes."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from mpi4py import MPI

from pydantic import (
    BeforeValidator,
    Field,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from ..errors import InputError
from ..findings import Code, Finding
from ..materials import Bilinear, Multilinear
from ..materials.plies import Material
from ..mesh.description import MeshDescription
from ..mesh.parts import Bend
from ..mesh.size import coupon_size
from ..model.conditions import Crack, Environment, LeverPoint, Load, Probe, Support
from ..model.laminate import Laminate
from ..model.model import Model, check_region
from ..model.options import Loading, ModelOptions, OutputOptions, SolverOptions, Stage
from ..model.specimens import Specimen
from ..validation.description import Description
from ..validation.messages import BadKey
from ..validation.plausibility import PART_LENGTH
from .idle_keys import idle_environment, idle_laws
from .laminate_table import LaminateTable
from .misplaced import refuse_misplaced
from .overrides import apply_override
from .petsc_options import harmless_options
from .reading import read_tables
from .size import check_size, whole_layers, with_size
from .sourced import with_sourced

FORMAT = 1
_OWN_CONDITIONS = ("cracks", "supports", "loads", "lever")
_OWN_OUTLINE = ("file", "part", "length", "width", "unit", "rotation", "flip")


def _law(given: Any, info: ValidationInfo) -> Bilinear | Multilinear:
    if isinstance(given, Bilinear | Multilinear):
        return given
    kind = Multilinear if isinstance(given, Mapping) and "softening" in given else Bilinear
    return kind.model_validate(given, context=info.context)


Law = Annotated[Bilinear | Multilinear, BeforeValidator(_law)]


class Case(Description):
    """An analysis of a standard specimen, or of a part with its own cracks, supports and loads."""

    format: Annotated[int, Field(ge=1, le=FORMAT)] = FORMAT
    title: str = ""
    materials: dict[str, Material] = Field(default_factory=dict)
    interfaces: dict[str, Law] = Field(default_factory=dict)
    laminate: LaminateTable
    specimen: Specimen | None = None
    mesh: MeshDescription = Field(default_factory=MeshDescription)
    cracks: tuple[Crack, ...] = ()
    supports: tuple[Support, ...] = ()
    loads: tuple[Load, ...] = ()
    lever: tuple[LeverPoint, ...] = ()
    probes: tuple[Probe, ...] = ()
    environment: Environment = Field(default_factory=Environment)
    loading: Loading = Field(default_factory=Loading)
    stages: tuple[Stage, ...] = ()
    model: ModelOptions = Field(default_factory=ModelOptions)
    solver: SolverOptions = Field(default_factory=SolverOptions)
    output: OutputOptions = Field(default_factory=OutputOptions)

    _directory: Path = PrivateAttr(default_factory=Path)

    def build_laminate(self) -> Laminate:
        """The expanded stack."""
        return self.laminate.build(self.materials, self.interfaces)

    def build_model(self, comm: MPI.Comm | None = None) -> Model:
        """Mesh the planform and build the model. All ranks of `comm` call this together."""
        comm = MPI.COMM_WORLD if comm is None else comm
        laminate, mesh = self.build_laminate(), self.mesh
        common: dict[str, Any] = {
            "probes": self.probes,
            "environment": self.environment,
            "title": self.title,
            "adapt": mesh.adapts,
            "fine_size": mesh.fine_size,
            "stages": self.stages,
        }
        if (specimen := self.specimen) is not None:
            layers = whole_layers(laminate, self.model)
            model = specimen.model(
                laminate,
                mesh.size or coupon_size(specimen.length, specimen.width, layers),
                mesh.structured is not False,
                comm,
                regions=mesh.regions,
                holes=mesh.holes,
                refine=mesh.refine,
            )
            return replace(model, **common)
        mesh = with_size(mesh, self.supports)
        planform = _with_thickness(mesh, laminate).build(self._directory, comm)
        check_size("mesh", len(planform.triangles), laminate, self.model)
        for index, block in enumerate(self.laminate.blocks):
            check_region(planform, f"laminate.blocks.{index}.region", block.region, dim=2)
        conditions = {key: getattr(self, key) for key in _OWN_CONDITIONS}
        return Model(planform, laminate, **conditions, **common)

    def understood(self) -> dict[str, Any]:
        """The tables in base units, with defaults filled in. `Case.from_table` reads them again."""
        idle = {"loading" if self.stages else "stages"}
        return self.model_dump(mode="json", exclude=idle, exclude_none=True, by_alias=True)

    @model_validator(mode="before")
    @classmethod
    def _keys_in_their_tables(cls, table: Any) -> Any:
        if isinstance(table, Mapping):
            refuse_misplaced(table)
        return table

    # Pydantic runs this before the one above: a newer format explains its unknown keys.
    @model_validator(mode="before")
    @classmethod
    def _known_format(cls, table: Any) -> Any:
        version = table.get("format") if isinstance(table, Mapping) else None
        if str(version).isdecimal() and float(str(version)) > FORMAT:
            raise BadKey(
                "format",
                f"this case has format {version}, but this version of dolfinx_structce reads "
                f"format {FORMAT}; upgrade the package",
            )
        return table

    @model_validator(mode="before")
    @classmethod
    def _published_materials(cls, table: Any, info: ValidationInfo) -> Any:
        return with_sourced(table, info.context or {}) if isinstance(table, Mapping) else table

    @field_validator("solver")
    @classmethod
    def _runs_no_code(cls, solver: SolverOptions) -> SolverOptions:
        return solver.model_copy(update={"petsc": harmless_options(solver.petsc)})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.stages and self.loading != Loading():
            raise BadKey("loading", "[[stages]] take its place; move its keys into a stage")
        laminate = self.build_laminate()
        unmarked = len(laminate.plies) - 1 - len(laminate.interfaces)
        if self.model.layers == "plies" and unmarked and laminate.ply_interface is None:
            raise BadKey("laminate.ply_interface", 'model.layers = "plies" needs this law')
        if self.specimen is not None:
            self._check_specimen(self.specimen, laminate)
        elif "mesh" not in self.model_fields_set:
            raise BadKey("mesh", "this table is missing; only a [specimen] needs none")
        for key, loading in self._loadings().items() if self.specimen is None else ():
            if loading.displacement is not None:
                raise BadKey(
                    f"{key}.displacement",
                    "this is for a [specimen]; for other parts, prescribe values in [[supports]] "
                    f"and scale them with {key}.factor",
                )
        check_size("mesh.size", self._cells(), laminate, self.model)
        self._warn_of_doubts(laminate)
        return self

    def _loadings(self) -> dict[str, Loading]:
        """By their keys."""
        stages: dict[str, Loading] = {f"stages.{k}": stage for k, stage in enumerate(self.stages)}
        return stages or {"loading": self.loading}

    def _warn_of_doubts(self, laminate: Laminate) -> None:
        sides = {"mesh.length": self.mesh.length or 0.0, "mesh.width": self.mesh.width or 0.0}
        if self.specimen is not None:
            sides = {"specimen.length": self.specimen.length}
        if doubt := PART_LENGTH.likely_unit(*max(sides.items(), key=lambda side: side[1])):
            doubt.warn()
        found = *idle_laws(self.laminate), *idle_environment(self.environment, laminate)
        idle = {key: (reason, cure) for key, reason, cure in found}
        if self.solver.max_memory is not None and not self.mesh.adapts:
            idle["solver.max_memory"] = (
                "it limits only a mesh that adapts.",
                "Set mesh.adapt = true, or remove it",
            )
        for key, (reason, cure) in idle.items():
            text = f"this has no effect, as {reason}"
            Finding(Code.KEY_WITHOUT_EFFECT, text, cure=cure).at(key).warn()

    def _check_specimen(self, specimen: Specimen, laminate: Laminate) -> None:
        for key in _OWN_CONDITIONS:
            if getattr(self, key):
                raise BadKey(key, "a [specimen] brings its own; remove this, or [specimen]")
        for key in _OWN_OUTLINE:
            if getattr(self.mesh, key) != MeshDescription.model_fields[key].default:
                raise BadKey(f"mesh.{key}", "a [specimen] has its own outline; remove this key")
        if all(loading.displacement is None for loading in self._loadings().values()):
            key = [*self._loadings()][-1]
            raise BadKey(f"{key}.displacement", "a [specimen] is loaded by this, in mm")
        specimen.cracked_interface(laminate)

    def _cells(self) -> float:
        """A low estimate of the planform's triangles, before meshing."""
        outline, size = self.specimen or self.mesh, self.mesh.size
        if outline.length is None or outline.width is None or size is None:
            return 0.0
        return 2 * max(outline.length / size, 1) * max(outline.width / size, 1)


def _with_thickness(mesh: MeshDescription, laminate: Laminate) -> MeshDescription:
    """A bend's radius and bars count from its faces, which the plies that cover all of it give."""
    thickness = sum(ply.thickness for ply in laminate.plies if ply.region in (None, "all"))
    if not isinstance(mesh.part, Bend) or not thickness:
        return mesh
    if mesh.part.thickness is None:
        part = mesh.part.model_copy(update={"thickness": thickness})
        return mesh.model_copy(update={"part": part})
    if abs(mesh.part.thickness - thickness) > 0.01 * thickness:
        Finding(
            Code.PART_THICKNESS_MISMATCH,
            f"mesh.part.thickness: this is {mesh.part.thickness:g} mm, but the plies have "
            f"{thickness:g} mm. It only places the mid-surface and bars;",
            place="mesh.part.thickness",
            cure="remove it to use theirs",
        ).warn()
    return mesh


def load_case(path: str | os.PathLike[str], overrides: Sequence[str] = ()) -> Case:
    """Read and check a case file. `overrides` are KEY=VALUE strings, as for `--set`."""
    if isinstance(overrides, str):
        raise InputError(f"overrides: expected a list, such as [{overrides!r}]")
    tables = read_tables(Path(path))
    for assignment in overrides:
        apply_override(tables, assignment)
    case = Case.from_table(tables)
    case._directory = Path(path).absolute().parent
    return case


def case_schema() -> dict[str, Any]:
    """The JSON Schema of a case file, for editors."""
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **Case.model_json_schema()}
