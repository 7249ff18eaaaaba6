"""Cracks whose driving force depends on finite rotations."""

import warnings

import numpy as np

import dolfinx_structce as ce
from benchmarks import parts
from benchmarks.figures import Figure, deviation
from benchmarks.paths import ROOT
from dolfinx_structce.arrays import Array

from . import theory
from .models import any_mode, first_bifurcation, imbalance, nonlinear, probes, solved

_BASE = ce.Support(region="all", layer="bottom", type="clamped")
_WIDE = ce.Support(region=("front", "back"), type="symmetry")
_MIRRORS = ce.Support(region="boundary", type="symmetry")
_CRACK = (ce.Crack(region="crack"),)
_HEATED = ce.Environment(temperature=1, constant=False)


def thin_dcb(*overrides: str) -> list[Figure]:
    case, curve = solved("thin_dcb", *overrides)
    laminate, specimen = case.build_laminate(), case.specimen
    assert specimen is not None
    EI = specimen.width / np.linalg.inv(ce.abd(laminate.sublaminates[0]))[3, 3]
    crack, opening, load = theory.elastica_dcb(EI, case.interfaces["resin"].GIc * specimen.width)
    length = curve["delaminated_area"] / specimen.width
    growth = np.flatnonzero((length > length[0] + 1) & (length < specimen.length - 2))
    expected = np.interp(curve["displacement"][growth], opening, load)
    tip = np.degrees(np.abs(curve["tip"][growth]).max())
    return [
        Figure("Peak load", curve.peak_load, "N"),
        deviation(
            "Peak against the elastica", curve.peak_load, np.interp(length[0], crack, load), 3
        ),
        deviation("Load in growth against the elastica", curve["load"][growth], expected, 3),
        Figure("Turn of the tips by then", tip, "°"),
        imbalance(curve, growth[-1] + 1),
    ]


def peel(*overrides: str) -> list[Figure]:
    case, problem = parts.solved("peel", *overrides)
    curve, laminate, width = problem.curve, case.build_laminate(), case.mesh.width
    assert width is not None
    force = theory.kendall(laminate.interfaces[1].GIc, ce.abd(laminate.sublaminates[1])[0, 0])
    steady = curve["delaminated_area"] > curve["delaminated_area"][0] + 1.2 * width
    return [
        deviation("Force in growth against Kendall", curve["load"][steady] / width, force, 3),
        Figure("Turn of the film's end", np.degrees(-curve["slope"][-1]), "°", 89, 90.1),
        imbalance(curve),
    ]


def straight_blister(grown: float = 3.0) -> list[Figure]:
    """Half of a heated film on a rigid base. The factor is its strain over the critical one."""
    E, h, b, width = 70000, 0.1, 10, 0.4
    critical = (np.pi * h / b) ** 2 / 12
    Gc = E * h * critical**2 * (4 - 1) * (4 + 3) / 2
    film = ce.Isotropic(E=E, nu=0, alpha=critical)
    model = ce.Model(
        ce.rectangle(16, width, width, True, {"crack": ce.Strip(x=(0, b))}),
        ce.Laminate.from_layup("[0//0]", film, h, any_mode(Gc, 3)),
        cracks=_CRACK,
        supports=(_BASE, _MIRRORS),
        environment=_HEATED,
        probes=probes((0, 0), "w"),
    )
    curve = nonlinear(model).solve(ce.Loading(factor=5, steps=10, until_area=(b + grown) * width))
    strain, half = curve["factor"], curve["delaminated_area"] / width
    growth, own = half > b + 0.5, (b / half) ** 2
    G = E * h * critical**2 * (strain - own) * (strain + 3 * own) / 2
    rise = np.interp(3, strain, curve["w"])
    return [
        deviation("Buckling strain", first_bifurcation(curve), 1, 3),
        deviation("Rise at three times that", rise, h * np.sqrt(4 / 3 * (3 - 1)), 3),
        deviation("Closed-form G in growth against Gc", G[growth], Gc, 5),
        imbalance(curve),
    ]


def round_blister(size: float = 9, grown: float = 4.0) -> list[Figure]:
    """A sector of a heated film. The load factor is its stress over the critical one."""
    E, nu, h, R, angle = 210000, 0.3, 1.0, 80, np.pi / 6
    D, film = E * h**3 / (12 * (1 - nu**2)), theory.round_film(nu, 3.0, pressed=False)
    ratio = film.load / 3.8317**2
    Gc = float(np.interp(3, ratio, film.release) * D * h**2 / R**4)
    steel = ce.Isotropic(E=E, nu=nu, alpha=3.8317**2 * D / (h * R**2) * (1 - nu) / E)
    model = ce.Model(
        ce.read_planform(ROOT / "meshes" / "sector.geo", size=size),
        ce.Laminate.from_layup("[0//0]", steel, h, any_mode(Gc, 30)),
        cracks=(ce.Crack(region="blister"),),
        supports=(_BASE, _MIRRORS),
        environment=_HEATED,
    )
    area = angle / 2 * (R + grown) ** 2
    loading = ce.Loading(factor=4, steps=8, control="arc-length", until_area=area)
    curve = nonlinear(model).solve(loading)
    radius = np.sqrt(2 * curve["delaminated_area"] / angle)
    growth = radius > R + 1
    release = Gc * radius[growth] ** 4 / (D * h**2)
    expected = np.interp(release, film.release, ratio) * (R / radius[growth]) ** 2
    return [
        deviation("Buckling stress", first_bifurcation(curve), 1, 3),
        deviation("Stress in growth against von Kármán", curve["factor"][growth], expected, 5),
        imbalance(curve),
    ]


def compressed_flaw(*overrides: str) -> list[Figure]:
    """The example, whose clamps keep it from widening, and the same between sliding clamps."""
    ends = (("left", 0), ("right", -0.8))
    sliding = [
        f'supports.{k}={{region="{end}", u={u}, w=0, slope_x=0}}' for k, (end, u) in enumerate(ends)
    ]
    pin = 'mesh.regions.pin={shape="point", at=[0, 0]}', 'supports.3={region="pin", v=0}'
    strains = []
    for supports in ((), (*sliding, *pin)):
        case, problem = parts.prepared("compressed_flaw", *supports, *overrides)
        next(row for row in problem.steps(case.loading) if row["bifurcations"])
        strains.append(first_bifurcation(problem.curve))
    laminate = case.build_laminate()
    strain = np.linalg.inv(ce.abd(laminate.plies))[:3, 0]
    expected = theory.film_buckling(ce.abd(laminate.sublaminates[1]), 20, -strain / strain[0] / 100)
    return [
        Figure("Buckling strain", 1e4 * strains[0], "µm/m"),
        Figure("Between sliding clamps", 1e4 * strains[1], "µm/m"),
        deviation("That against a clamped film by Ritz's method", strains[1], expected, 5),
        deviation("The same by `buckle`, with no contact", problem.buckle(1).factors, expected, 10),
    ]


def membrane_blister(*overrides: str) -> list[Figure]:
    case, problem = parts.solved("membrane_blister", *overrides)
    curve, laminate = problem.curve, case.build_laminate()
    (ply,), Gc = laminate.sublaminates[1], laminate.interfaces[1].GIc
    assert isinstance(ply.material, ce.Isotropic)
    D, h, film = ce.abd([ply])[3, 3], ply.thickness, theory.round_film(ply.material.nu, 14, True)
    radius = np.sqrt(curve["delaminated_area"] * 12 / np.pi)
    growth = slice(curve["load"].argmax(), None)

    def on_film(values: Array) -> Array:
        release = np.log(Gc * radius[growth] ** 4 / (D * h**2))
        return np.exp(np.interp(release, np.log(film.release), np.log(values)))

    pressure, height = on_film(film.load) * D * h / radius[growth] ** 4, on_film(film.height) * h
    return [
        deviation("Pressure in growth against von Kármán", curve["load"][growth], pressure, 5),
        deviation("Height against the same", curve["height"][growth], height, 3),
        Figure("Height over thickness", curve["height"][-1] / h, "", low=5),
        imbalance(curve),
    ]


def _split_column(
    lower: ce.Ply | None, Gc: float, supports: tuple[ce.Support, ...], arms: dict[str, float]
) -> ce.Problem:
    """PyFEM's delam_buckling200, per width. `arms` has the opening force of each loaded one."""
    arm = ce.Ply(material=ce.Isotropic(E=135000, nu=0.18), thickness=0.4)
    model = ce.Model(
        ce.rectangle(20, 0.5, 0.5, True, {"crack": ce.Strip(x=(10, 20))}),
        ce.Laminate(plies=(lower or arm, arm), interfaces={1: any_mode(Gc, 40)}),
        cracks=_CRACK,
        supports=(ce.Support(region="left", type="clamped"), _WIDE, *supports),
        loads=tuple(
            ce.Load.model_validate({"region": "right", "layer": arm, "line_force": (-1, 0, up)})
            for arm, up in arms.items()
        ),
        probes=probes((20, 0.25), "w"),
    )
    return nonlinear(model)


def pyfem(until: float = 17.0) -> list[Figure]:
    """One arm on its plane of symmetry, which is a ply that takes no axial force."""
    moduli = dict.fromkeys(("E11", "E22", "G12", "G23"), "1 MPa")
    soft = ce.Orthotropic.model_validate({**moduli, "E33": "1e9 MPa", "nu12": 0, "nu23": 0})
    mirror = ce.Ply(material=soft, thickness=0.4)
    plane = ce.Support(region="all", layer="bottom", w=0, slope_x=0, slope_y=0)
    loading = ce.Loading(factor=20, steps=10, control="arc-length", until_area=until * 0.5)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too coarse")  # for that ply, which does not bend
        curve = _split_column(mirror, 0.1, (plane,), {"top": 0.001}).solve(loading)
    EI, load = 135000 / (1 - 0.18**2) * 0.4**3 / 12, curve["factor"]
    growth = curve["delaminated_area"] > 10.5 * 0.5
    return [
        deviation("Peak against PyFEM's 16.95", load.max(), 16.95, 5),
        deviation(
            "P w in growth against √(Gc E′ I)", (load * curve["w"])[growth], (0.2 * EI) ** 0.5, 5
        ),
        imbalance(curve),
    ]


def pyfem_whole() -> list[Figure]:
    """Both arms, which buckle sideways together."""
    problem = _split_column(None, 0.2, (), {"top": 0.001, "bottom": -0.001})
    next(row for row in problem.steps(ce.Loading(factor=20, steps=5)) if row["bifurcations"])
    found = first_bifurcation(problem.curve)
    EI = 135000 / (1 - 0.18**2) * 0.4**3 / 12
    return [
        Figure("Load on each arm as it buckles", found, "N/mm"),
        deviation(
            "The same against a stepped column",
            2 * found,
            theory.stepped_column(8 * EI, 2 * EI, 10),
            3,
        ),
    ]


def cracked_lap(*overrides: str) -> list[Figure]:
    case, problem = parts.solved("cracked_lap", *overrides)
    curve, law, width = problem.curve, case.interfaces["resin"], case.mesh.width
    assert isinstance(law, ce.Bilinear) and width is not None
    crack = curve["delaminated_area"] / width
    growth = np.flatnonzero((crack > crack[0] + 5) & (crack < 110))
    expected = [width * theory.lap_load(139400, 1, law, (50 + a, 150 - a)) for a in crack[growth]]
    return [
        Figure("Mean load in growth", curve["load"][growth].mean(), "N"),
        deviation("Load in growth against a beam-column", curve["load"][growth], expected, 5),
        imbalance(curve),
    ]


def single_lap() -> list[Figure]:
    figures = []
    for strength, size in ((30, 2.5), (120, 0.8)):
        law = (f"interfaces.adhesive.{key}={strength}" for key in ("tauI", "tauII"))
        mesh = f"mesh.size={size}", f"mesh.width={size}", f"loading.until_area={10 * size}"
        case, problem = parts.solved(
            "single_lap", "model.geometry=nonlinear", "probes=[]", *law, *mesh
        )
        curve, adhesive = problem.curve, case.interfaces["adhesive"]
        assert isinstance(adhesive, ce.Bilinear)
        peak, expected = (
            curve.peak_load / size,
            theory.lap_load(70000, 1.6, adhesive, (75, 25), True),
        )
        what = f"Peak against a beam-column, with strengths of {strength} MPa"
        figures.append(deviation(what, peak, expected, 10 if strength > 100 else 20))
        figures.append(Figure("That peak", peak, "N/mm"))
    return [*figures, imbalance(curve)]
