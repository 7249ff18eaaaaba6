"""Every run of the verification, and the published figures that it is compared with."""

from typing import NamedTuple

from .materials import glass, im7, peek
from .runs import Run

FINE = 1.25
SPECIMENS = ("dcb", "enf", "mmb", "slb")
SIZES: dict[str, dict[str, tuple[float, ...]]] = {
    "solid": {"dcb": (5, 2.5, 1, 0.5), "enf": (5, 2.5, 1), "mmb": (5, 2.5, 1, 0.5)},
    "original": {"dcb": (5, 2), "enf": (7.5, 5, 2.5), "mmb": (7.5, 5, 2.5), "slb": (5, 2.5)},
    "enhanced": dict.fromkeys(SPECIMENS, (10, 7.5, 5, 2.5, FINE)),
}
SIZES["solid"]["slb"] = (5, 2.5, 0.5)
SLB_WIDTH_SIZE = 5  # of the solid SLB at 0.5 mm

# The paper's CPU seconds.
TIMED: dict[str, float] = {
    "dcb_solid_0.5": 5311.8,
    "dcb_original_2": 836.76,
    "dcb_original_5": 197.15,
    "enf_solid_1": 4239.7,
    "enf_original_5": 736.41,
    "enf_original_7.5": 285.33,
    "mmb_solid_0.5": 5560.7,
    "mmb_original_5": 474.79,
    "mmb_original_7.5": 370.02,
}


class Published(NamedTuple):
    """A case from elsewhere, as overrides of a demo case, with its peak loads in N."""

    case: str
    overrides: tuple[str, ...]
    peak: float
    turon: float | None = None


def _nasa(lever: float, travel: float, peak: float) -> Published:
    return Published("mmb", (f"specimen.lever={lever}", f"loading.displacement={travel}"), peak)


def _test(crack: float, lever: float | None, travel: float) -> tuple[str, ...]:
    shape = "specimen.length=102", "specimen.width=25.4", f"specimen.crack_length={crack}"
    arm = () if lever is None else (f"specimen.lever={lever}",)
    return *peek(), *shape, *arm, f"loading.displacement={travel}"


NASA = {
    "MMB20": _nasa(92.9, 4.0, 128.5),
    "MMB50": _nasa(41.3, 3.0, 385),
    "MMB80": _nasa(27.3, 3.0, 751),
}
TESTS = {
    "DCB": Published("dcb", _test(32.9, None, 7.5), 147.1, 152.4),
    "MMB20": Published("mmb", _test(33.7, 109.4, 11), 108.1, 100.5),
    "MMB50": Published("mmb", _test(34.1, 44.4, 7), 275.4, 263.9),
    "MMB80": Published("mmb", _test(31.4, 28.4, 6.5), 518.7, 496.9),
    "ENF": Published("enf", _test(39.3, None, 4.6), 748.5, 697.1),
}

MATERIAL_NAMES = {"peek": "AS4/PEEK, 1.56", "glass": "glass/epoxy, 2.5", "im7": "IM7/8552, 3"}
_NARROW = "specimen.width=10"
_LONG_MMB = "specimen.length=150", "specimen.crack_length=35", "specimen.lever=60"
OTHER_MATERIALS = {
    "dcb_peek": (*peek(), _NARROW, "loading.displacement=8"),
    "dcb_glass": (*glass(), _NARROW, "loading.displacement=5.5"),
    "dcb_im7": (*im7(), _NARROW, "loading.displacement=2"),
    "mmb_peek": (*peek(), _NARROW, *_LONG_MMB, "loading.displacement=15"),
    "mmb_glass": (*glass(), _NARROW, *_LONG_MMB, "loading.displacement=10"),
    "mmb_im7": (*im7(), _NARROW, *_LONG_MMB, "loading.displacement=2.8"),
}

DCB_VARIANTS = {
    "dcb_unstructured_5": ("mesh.structured=false",),
    "dcb_sublayers_5": ("model.sublayers=2",),
    "dcb_ten_steps_5": ("loading.steps=10",),
    "dcb_unstructured_7.5": ("mesh.structured=false", "mesh.size=7.5"),
    "dcb_unstructured_10": ("mesh.structured=false", "mesh.size=10"),
}
PLY_BY_PLY = (("original", "5"), ("enhanced", "5"), ("enhanced", "adapts"))
_PAST_THE_PEAK = "mesh={}", "loading.displacement=4.05", "loading.steps=40"
# Those of benchmarks/parts.py, whose import would count in each child's peak memory.
PARTS = (
    "enf_snap_back",
    "blister",
    "flange",
    "two_delaminations",
    "reinforced_dcb",
    "dcb_turned",
    "dcb_half",
    "bridging",
    "single_lap",
)


def _mesh_study(model: str, case: str, size: float) -> Run:
    name, mesh = f"{case}_{model}_{size:g}", f"mesh.size={size}"
    if model != "solid":
        return Run(name, case, (f"model.formulation={model}", mesh))
    options = (f"--width-size={SLB_WIDTH_SIZE}",) if (case, size) == ("slb", 0.5) else ()
    return Run(name, case, (mesh,), "solid", options)


def _all_runs() -> list[Run]:
    runs = [
        _mesh_study(model, case, size)
        for model in ("enhanced", "original", "solid")
        for case, sizes in SIZES[model].items()
        for size in sizes
    ]
    runs += [Run(name, "dcb", overrides) for name, overrides in DCB_VARIANTS.items()]
    for name, overrides in OTHER_MATERIALS.items():
        runs += [Run(f"{name}_{s:g}", name[:3], (*overrides, f"mesh.size={s}")) for s in (5, FINE)]
    thick = *OTHER_MATERIALS["dcb_im7"], "model.sublayers=2"
    runs.append(Run("dcb_im7_sublayers_5", "dcb", thick))
    for source, cases in (("nasa", NASA), ("peek", TESTS)):
        runs += [Run(f"{source}_{name.lower()}", p.case, p.overrides) for name, p in cases.items()]
    for model, size in PLY_BY_PLY:
        mesh = _PAST_THE_PEAK if size == "adapts" else (f"mesh.size={size}",)
        overrides = f"model.formulation={model}", "model.layers=plies", *mesh
        runs.append(Run(f"slb_{model}_plies_{size}", "slb", overrides))
    return runs + [Run(f"part_{name}", name, kind="part") for name in PARTS]


RUNS = {run.name: run for run in _all_runs()}
