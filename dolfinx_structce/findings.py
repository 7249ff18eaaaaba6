"""Every doubt that the package can have about a valid model, and the warning that carries one."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from enum import StrEnum, unique
from typing import Any, Self

from .errors import ModelWarning

_LASTING = True


@unique
class Code(StrEnum):
    """The kinds of finding. Users rely on the values, so a released one never changes.

    Attributes:
        meaning: Its sentence in docs/reference/findings.md.
        lasting: Whether it is about past steps, where a resumed run could not find it again.
    """

    meaning: str
    lasting: bool

    def __new__(cls, code: str, meaning: str = "", lasting: bool = False) -> Self:
        member = str.__new__(cls, code)
        member._value_, member.meaning, member.lasting = code, meaning, lasting
        return member

    # The case
    UNUSUAL_VALUE = (
        "unusual_value",
        "A value is far from its usual range, so it was probably given in another unit.",
    )
    AMBIGUOUS_LAYUP = "ambiguous_layup", "The lay-up can be read in more than one way."
    ASSUMED_CONSTANTS = (
        "assumed_constants",
        "Elastic constants that a material leaves out were assumed.",
    )
    PUBLISHED_MATERIAL = (
        "published_material",
        "A built-in material has published values, which are not design allowables.",
    )
    KEY_WITHOUT_EFFECT = "key_without_effect", "A key is valid, but changes nothing in this case."
    PART_THICKNESS_MISMATCH = (
        "part_thickness_mismatch",
        "The thickness given for a built-in part is not that of its plies.",
    )

    # Reading a mesh
    GMSH_WARNING = "gmsh_warning", "gmsh gave warnings of its own while it read or meshed the part."
    GMSH_OPTIONS_UNREAD = (
        "gmsh_options_unread",
        "A file of gmsh options lies beside the script, and is not read.",
    )
    SIZE_CHANGES_PART = (
        "size_changes_part",
        "The script uses its number `size` as a dimension of the part.",
    )
    MESH_SIZE_WITHOUT_EFFECT = (
        "mesh_size_without_effect",
        "The mesh file or script fixes its elements, whatever `mesh.size` is.",
    )
    MESH_SCALED_TWICE = (
        "mesh_scaled_twice",
        "Both `mesh.unit` and the script scale the part by the same factor.",
    )
    MESH_UNIT = "mesh_unit", "The mesh is so small or so large that its unit is probably wrong."
    SURFACES_LEFT_OUT = (
        "surfaces_left_out",
        "Surfaces of the script are in no physical group, and were left out.",
    )
    DECK_CUT_SHORT = "deck_cut_short", "A Nastran deck has no ENDDATA, so it may be incomplete."
    DECK_LINKS_IGNORED = "deck_links_ignored", "The deck's ties, links or contact were ignored."
    DECK_ELEMENTS_LEFT_OUT = (
        "deck_elements_left_out",
        "The deck has elements of an unknown kind, which were left out.",
    )
    GROUP_LEFT_OUT = (
        "group_left_out",
        "A group of the mesh does not lie wholly on its cells, and was left out.",
    )
    GROUP_RENAMED = (
        "group_renamed",
        "A group of the mesh has a reserved name, and was given another.",
    )
    REGION_MISFIT = "region_misfit", "The cells follow the outline of a region only roughly."
    MESH_FLATTENED = "mesh_flattened", "The mesh is very slightly out of plane, and was made flat."
    SLIVER = "sliver", "A triangle is so slender that it costs accuracy."
    UNMERGED_NODES = (
        "unmerged_nodes",
        "Coincident nodes are not merged, so the laminate is cut there.",
    )
    HAIRLINE_GAP = "hairline_gap", "The mesh has a very narrow gap, so the laminate is cut there."
    UNJOINED_SURFACES = (
        "unjoined_surfaces",
        "Two surfaces lie close together, and are neither bonded nor in contact.",
    )
    SEPARATE_PIECES = "separate_pieces", "The mesh is in several pieces that share no node."

    # The laminate and its supports
    STEEP_FIBRE_DIRECTION = (
        "steep_fibre_direction",
        "The 0° direction is almost normal to the surface somewhere.",
    )
    JOGGLED_PLY = (
        "joggled_ply",
        "A ply steps down where others end, though it may be meant to keep its height.",
    )
    CORE_SHEAR_UNRESOLVED = (
        "core_shear_unresolved",
        "The model's options leave out the shear of a soft core, or tie it to the bond.",
    )
    CORE_SHEAR_ISOTROPIC = (
        "core_shear_isotropic",
        "A soft core shears with G13 in every direction, though its G23 differs.",
    )
    SYMMETRY_PLANE_UNCERTAIN = (
        "symmetry_plane_uncertain",
        "A straight edge fixes its plane of symmetry only roughly.",
    )
    PIN_CLAMPS = "pin_clamps", "A support that looks like a pin keeps the section from turning."
    PIN_OFF_MID_PLANE = (
        "pin_off_mid_plane",
        "A pin acts off the mid-plane, so a force there bends the part.",
    )
    PIN_ON_CORE = (
        "pin_on_core",
        "A pin holds only the soft core, which gives way under a load in the plane.",
    )

    # The size and kind of the elements
    COARSE_COHESIVE_ZONE = (
        "coarse_cohesive_zone",
        "The elements at a crack's front are too long for its cohesive zone.",
    )
    COARSE_BEND = (
        "coarse_bend",
        "The elements are too long in a bend that can delaminate as it opens.",
    )
    COARSE_WEB = (
        "coarse_web",
        "The elements along a fold are too long for the web to bend in its plane.",
    )
    COARSE_FRONT = (
        "coarse_front",
        "The elements along a front may hide a peak of G, so the onset may be too high.",
    )
    UNEQUAL_ARMS = (
        "unequal_arms",
        "A crack lies between shells of very unequal thickness, which misjudge the mode mix.",
    )
    REFINEMENT_STOPPED = (
        "refinement_stopped",
        "An adaptive mesh could not be refined as far as the damage needs.",
        _LASTING,
    )
    COARSE_FIRST_MESH = (
        "coarse_first_mesh",
        "Refining changed the stored energy, so the curve before it is too stiff.",
        _LASTING,
    )

    # The solution
    BEYOND_LINEAR_GEOMETRY = (
        "beyond_linear_geometry",
        "Buckling, large rotations or membrane forces make a linear run invalid.",
        _LASTING,
    )
    LARGE_STRAINS = (
        "large_strains",
        "The strains of a nonlinear run are too large for the theory.",
        _LASTING,
    )
    COARSE_CURVATURE = (
        "coarse_curvature",
        "An element of a nonlinear run bends too far for its length.",
        _LASTING,
    )
    GEOMETRY_UNCHECKED = (
        "geometry_unchecked",
        "Whether the run stays within `model.geometry` could not be checked.",
        _LASTING,
    )
    INTERLAMINAR_STRENGTH_EXCEEDED = (
        "interlaminar_strength_exceeded",
        "The stresses passed the strength between plies that cannot separate in the model.",
        _LASTING,
    )
    UNRESOLVED_JUMP = (
        "unresolved_jump",
        "The path of a crack's jump could not be followed, so its energy may be wrong.",
        _LASTING,
    )
    FALSE_CONTACT = (
        "false_contact",
        "Cowper's quadrature holds the faces of a crack together.",
        _LASTING,
    )
    POSSIBLE_FLUTTER = (
        "possible_flutter",
        "Under loads that turn with it, the part is in equilibrium but may flutter.",
        _LASTING,
    )
    UNBALANCED_FORCES = (
        "unbalanced_forces",
        "Loose PETSc tolerances let states pass that are not in equilibrium.",
        _LASTING,
    )
    PETSC_OPTION_UNUSED = (
        "petsc_option_unused",
        "PETSc did not read an option, which may be misspelt.",
    )

    # Buckling and imperfections
    MODES_NOT_CONVERGED = (
        "modes_not_converged",
        "Some of the lowest buckling modes did not converge, and are left out.",
    )
    MODE_PENETRATES = (
        "mode_penetrates",
        "The faces of a crack pass through each other in a buckling mode.",
    )
    COARSE_MODE = "coarse_mode", "The mesh has too few elements to a wave of a buckling mode."
    MODE_LOCKED = (
        "mode_locked",
        "A buckling mode bends the part in its plane, where a linear membrane is too stiff.",
    )
    BUCKLING_CONTACT_UNSETTLED = (
        "buckling_contact_unsettled",
        "Contact in the cracks changes with the buckling factor, and did not settle.",
    )
    BUCKLING_FOLLOWER_LOAD = (
        "buckling_follower_load",
        "The buckling factors leave out the unsymmetric stiffness of a load that turns.",
    )
    BENDS_BEFORE_BUCKLING = (
        "bends_before_buckling",
        "The part bends so far before it buckles that the factors may be wrong.",
    )
    IMPERFECTION_MODE_REPEATED = (
        "imperfection_mode_repeated",
        "The imperfection's mode shares its factor with another, so its shape is arbitrary.",
    )
    IMPERFECTION_PENETRATES = (
        "imperfection_penetrates",
        "The imperfection makes the faces of a crack pass through each other.",
    )
    IMPERFECTION_OUTDATED = (
        "imperfection_outdated",
        "The imperfection is a mode of the model before `add_bc` or `add_term`.",
    )

    # Output
    PICTURE_NOT_WRITTEN = "picture_not_written", "`structce check` could not write its picture."


class Finding(ModelWarning):
    """A doubt about a valid model or its results. Its text is its `message`.

    Attributes:
        code: The kind of doubt, as a string that stays the same from release to release.
        message: The whole text. A cure that it does not hold yet is added at its end.
        place: The case key or region that it is about, or "".
        cure: The part of the text that says what to do, or "".
    """

    def __init__(self, code: Code, message: str, place: str = "", cure: str = "") -> None:
        self.code, self.place, self.cure = Code(code), place, cure
        self.message = message if cure in message else f"{message} {cure}"
        super().__init__(self.message)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.code, self.message, self.place, self.cure)

    @classmethod
    def from_entry(cls, entry: Mapping[str, str]) -> Self:
        """The inverse of `entry`. An unknown code is a ValueError."""
        return cls(Code(entry["code"]), entry["message"], entry["place"], entry["cure"])

    def entry(self) -> dict[str, str]:
        """As summary.json lists it."""
        code = self.code.value
        return {"code": code, "message": self.message, "place": self.place, "cure": self.cure}

    def at(self, place: str) -> Self:
        """The same about this key, with which its text then begins."""
        return type(self)(self.code, f"{place}: {self.message}", place, self.cure)

    def warn(self) -> None:
        """Issue it as a warning, which points at the line that the user wrote."""
        # Descriptions are validated in frames of pydantic, which is loaded by then.
        modules = sys.modules[__name__], sys.modules.get("pydantic")
        files = (module.__file__ for module in modules if module)
        folders = tuple(os.path.dirname(file) + os.sep for file in files if file)
        decorators = os.path.splitext(contextlib.__file__)[0]
        warnings.warn(self, skip_file_prefixes=(*folders, decorators))


@contextlib.contextmanager
def said_before() -> Iterator[None]:
    """Keep a model's warnings from being given for each of its meshes."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ModelWarning)
        yield
