"""Published constants of a few materials, by name. Only what a source lists stands here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..findings import Code, Finding
from ..validation.messages import unknown
from . import Bilinear
from .plies import Orthotropic


class DataSheet(NamedTuple):
    """The keys of a material and of its interface law, in N, mm and MPa."""

    source: str
    ply_thickness: float
    material: Mapping[str, float]
    interface: Mapping[str, float]


DATA_SHEETS = {
    "IM7/8552-134": DataSheet(
        "Camanho et al. 2007 and 2013, as listed by NASA's CompDam; 134 g/m² plies, whose "
        "transverse and shear strengths stand for the interface's",
        0.131,
        {"E11": 171420, "E22": 9080, "G12": 5290, "nu12": 0.32, "nu23": 0.52},
        {"GIc": 0.277, "GIIc": 0.788, "eta": 1.634, "tauI": 62.3, "tauII": 92.3},
    ),
    "IM7/8552-190": DataSheet(
        "Wanthal et al. 2017, Murri 2013 and Ratcliffe et al. 2014, as listed by NASA's CompDam; "
        "190 g/m² plies",
        0.183,
        {"E11": 152689, "E22": 8703, "G12": 5164, "nu12": 0.32},
        {"GIc": 0.24, "GIIc": 0.739, "eta": 2.07, "tauI": 80.1, "tauII": 97.6},
    ),
    "IM7/977-3": DataSheet(
        "Clay and Knoth, as used by Kootte",
        0.128,
        {"E11": 164000, "E22": 8980, "G12": 5010, "nu12": 0.32},
        {"GIc": 0.256, "GIIc": 0.65, "eta": 2.07, "tauI": 78.9, "tauII": 99.4},
    ),
    "T300/1076": DataSheet(
        "Krueger 2015, with the strengths used by Ai, Chen and Kassapoglou; the toughness was "
        "measured on T300/914C",
        0.125,
        {"E11": 139400, "E22": 10160, "E33": 10160, "G12": 4600, "G13": 4600, "G23": 3540}
        | {"nu12": 0.3, "nu13": 0.3, "nu23": 0.436},
        {"GIc": 0.17, "GIIc": 0.494, "eta": 1.62, "tauI": 30, "tauII": 60},
    ),
}
_DEFAULTS = {"E33": "E33 = E22", "G13": "G13 = G12", "nu13": "nu13 = nu12"}


@dataclass(frozen=True)
class SourcedMaterial:
    """What `sourced_material` gives. These are published values, and not design allowables.

    Attributes:
        material, ply_thickness, interface: As `Laminate.from_layup` takes them.
        source: Where they were published.
    """

    material: Orthotropic
    ply_thickness: float
    interface: Bilinear
    source: str


def sourced_material(name: str, **constants: float | str) -> SourcedMaterial:
    """A published material, such as "IM7/977-3", with a warning that names its source.

    `constants` add to or replace the keys of its `Orthotropic` and its `Bilinear`.
    """
    if not isinstance(name, str) or name not in DATA_SHEETS:
        raise InputError(unknown("material", str(name), DATA_SHEETS))
    sheet = DATA_SHEETS[name]
    of_law = {key: constants.pop(key) for key in Bilinear.model_fields if key in constants}
    material = Orthotropic.from_table({**sheet.material, **constants})
    law = Bilinear.from_table({**sheet.interface, **of_law})
    provenance(name, constants).warn()
    return SourcedMaterial(material, sheet.ply_thickness, law, sheet.source)


def provenance(name: str, own: Mapping[str, object] | None) -> Finding:
    """The source and, if the ply is in use with these `own` keys, what is assumed beside it."""
    sheet = DATA_SHEETS[name]
    text = f"these are published values, and not design allowables ({sheet.source})"
    if own is not None:
        given = {*sheet.material, *own}
        assumed = [rule for key, rule in _DEFAULTS.items() if key not in given]
        assumed += [f"{key} = 0" for key in ("alpha11", "alpha22") if key not in given]
        text += f". Assumed, and not from there: {', '.join(assumed)}" if assumed else ""
    return Finding(Code.PUBLISHED_MATERIAL, text).at(name)
