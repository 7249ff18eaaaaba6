"""Check the energy release rates and onsets of `assess`, and update the manual.

Run it as `python -m benchmarks.fronts [NAME ...]`.
"""

import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import dolfinx_structce as ce
from dolfinx_structce.arrays import Array
from dolfinx_structce.problem import simulation_of

from .figures import Checks, Figure, deviation, run_checks
from .nonlinear import theory
from .nonlinear.models import CASES, any_mode
from .parts import prepared
from .paths import DOCS
from .t300 import RESIN, T300

PAGE = DOCS / "verification" / "fronts.md"
MODES = ("GI", "GII", "GIII")
CRACK = (ce.Crack(region="crack"),)
BASE = ce.Support(region="all", layer="bottom", type="clamped")
MIRRORS = ce.Support(region="boundary", type="symmetry")
HEATED = ce.Environment(temperature=1, constant=False)


def assessed(model: ce.Model, factor: float = 1.0, **options: Any) -> ce.Assessment:
    with ce.Problem(model, ce.ModelOptions(**options)) as problem:
        return problem.assess(ce.Loading(factor=factor))


def assessed_case(name: str, *overrides: str) -> ce.Assessment:
    case, problem = prepared(name, *overrides)
    return problem.assess(case.loading)


def total(found: ce.Assessment) -> Array:
    return np.sum([found.front[mode] for mode in MODES], axis=0)


def means(found: ce.Assessment) -> Array:
    """Of each mode, over all fronts."""
    return np.array([np.average(found.front[G], weights=found.front["length"]) for G in MODES])


def shear_share(found: ce.Assessment) -> float:
    return float(1 - means(found)[0] / means(found).sum())


def against_compliance(of: Callable[[float], ce.Assessment], step: float) -> Figure:
    """`of` assesses the part with its crack longer by a distance."""
    shorter, found, longer = map(of, (-step, 0.0, step))
    rate = (longer.displacement / longer.load - shorter.displacement / shorter.load) / (2 * step)
    released = found.load**2 / 2 * rate / found.front["length"].sum()
    return deviation("Mean G against the change in compliance", means(found).sum(), released, 3)


def specimen(name: str, *overrides: str) -> list[Figure]:
    coupon = prepared(name, *overrides)[0].specimen
    assert coupon is not None

    def of(growth: float) -> ce.Assessment:
        length = f"specimen.crack_length={coupon.crack_length + growth}"
        return assessed_case(name, *overrides, length)

    return [against_compliance(of, 5.0), Figure("Share of shear", shear_share(of(0)), "")]


def mmb_mix() -> list[Figure]:
    """Beam theories differ in the lengths that the root's rotation adds to the crack."""
    case, problem = prepared("mmb")
    coupon, ply = case.specimen, case.materials["im7"]
    bond = simulation_of(problem).system.layout.bonds[0]
    assert isinstance(coupon, ce.MMB) and isinstance(ply, ce.Orthotropic)
    a, c, L = coupon.crack_length, coupon.lever, coupon.length / 2
    E, h = ply.E11, problem.model.laminate.thickness / 2

    def share(opening: float, sliding: float) -> float:
        GI, GII = ((3 * c - L) * (a + opening)) ** 2, 0.75 * ((c + L) * (a + sliding)) ** 2
        return GII / (GI + GII)

    gamma = 1.18 * (E * ply.E22) ** 0.5 / ply.G12
    chi = (E / (11 * ply.G12) * (3 - 2 * (gamma / (1 + gamma)) ** 2)) ** 0.5
    on_springs = share((E * h**3 / (6 * bond.Kn)) ** 0.25, (E * h / (8 * bond.Ks)) ** 0.5)
    corrected = share(chi * h, 0.42 * chi * h)
    one, three = (
        shear_share(found)
        for found in (problem.assess(case.loading), assessed_case("mmb", "model.sublayers=3"))
    )
    return [
        Figure("Share of shear by simple beam theory", share(0, 0), ""),
        Figure("By corrected beam theory", corrected, ""),
        Figure("By beams on the model's springs", on_springs, ""),
        deviation("One shell for each arm against the last", one, on_springs, 1),
        deviation("Three sublayers against corrected beam theory", three, corrected, 3),
    ]


def across_the_dcb() -> list[Figure]:
    """On the fine mesh, the springs at the front are read directly."""
    found = assessed_case("dcb")
    problem = prepared("dcb", "mesh.size=0.625", "specimen.length=45", "model.quadrature=1")[1]
    problem.attempt(0.01)
    fine = springs_at_front(problem, 30.5, 25.0, len(found.front["y"]))[:, 0]
    shape = total(found) / total(found).mean()
    return [
        Figure("G of the outer fifths over the mean", float(shape[[0, -1]].mean()), ""),
        Figure("The same from the springs, at 0.6 mm", fine[[0, -1]].mean() / fine.mean(), ""),
        deviation("Each fifth's share against theirs", shape, fine / fine.mean(), 3),
    ]


def angle_plies(size: float) -> ce.Problem:
    """Arms that twist as they bend, so that G is lopsided."""
    model = ce.Model(
        ce.rectangle(16, 8, size, True, {"crack": ce.Strip(x=(0, 10))}),
        ce.Laminate.from_layup("[0_4/-30_2//30_2/0_2]", T300, 0.125, RESIN),
        cracks=CRACK,
        supports=(ce.Support(region="right", type="clamped"),),
        loads=(ce.Load(region="left", layer="top", force=(0, 0, 1)),),
    )
    return ce.Problem(model, ce.ModelOptions(membrane="quadratic", quadrature=1))


def twisting_arms() -> list[Figure]:
    fine = angle_plies(0.25)
    fine.attempt(1e-3)
    springs, figures = 1e6 * springs_at_front(fine, 10, 8, 32, 0.25).sum(axis=1), []
    peak = np.convolve(springs, np.ones(8) / 8, "valid").max()
    for size in (2, 1, 0.25):
        found = (fine if size == 0.25 else angle_plies(size)).assess(ce.Loading())
        figures += [
            deviation(
                f"Mean G at {size} mm against the springs", means(found).sum(), springs.mean(), 5
            ),
            deviation("Its peak against theirs", total(found).max(), peak, 15),
        ]
    return figures


def closed_angle_plies(at_the_edge: float | None = None) -> ce.Model:
    """A cantilever whose crack slides, in 5 mm elements but for one end of the front."""
    regions: dict[str, Any] = {"crack": ce.Strip(x=(0, 20))}
    if at_the_edge:
        regions["end"] = ce.Circle(center=(20, 20), radius=4, size=at_the_edge)
    return ce.Model(
        ce.rectangle(30, 20, 5, not at_the_edge, regions),
        ce.Laminate.from_layup("[45/-45_2/45//45/-45_2/45]", T300, 0.125, RESIN),
        cracks=CRACK,
        supports=(ce.Support(region="right", type="clamped"),),
        loads=(ce.Load(region="left", layer="top", force=(0, 0, -1)),),
    )


def free_edge_peak() -> list[Figure]:
    coarse, advised, fine = (
        assessed(closed_angle_plies(size), quadrature=1).onset_factor
        for size in (None, 0.25, 0.125)
    )
    return [
        deviation("Onset with 5 mm elements against 0.125 mm at the edge", coarse, fine, 50),
        deviation("The same with the 0.25 mm that the warning asks for", advised, fine, 5),
    ]


def springs_at_front(
    problem: ce.Problem, x: float, width: float, parts: int, reach: float = 0.6
) -> Array:
    """The energy per area of each mode at a straight front, as means over parts of its width."""
    points = problem.interface_points()
    ahead, y = points["x"][:, 0] - x, points["x"][:, 1]
    found = []
    for part in range(parts):
        near = (ahead > 0) & (ahead < reach) & (y * parts // width == part)
        opening = np.maximum(points["opening"], [0, -np.inf, -np.inf])
        energy = (opening * points["traction"] / 2)[near]
        found.append(np.polynomial.polynomial.polyfit(ahead[near], energy, 2)[0])
    return np.array(found)


def quarter_disc(radius: float, size: float) -> ce.Planform:
    """An irregular mesh around a round crack."""
    crack = ce.Circle(center=(0, 0), radius=radius, size=size)
    return ce.rectangle(1.3 * radius, 1.3 * radius, size, False, {"crack": crack})


def pressurised_blister(size: float = 4.0) -> list[Figure]:
    E, nu, h, radius, pressure = 210000, 0.3, 0.2, 50.0, 1e-5
    model = ce.Model(
        quarter_disc(radius, size),
        ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=E, nu=nu), h, any_mode(1e-3, 5)),
        cracks=CRACK,
        supports=(BASE, MIRRORS),
        loads=(ce.Load(crack_pressure=pressure),),
    )
    found, D = assessed(model), E * h**3 / (12 * (1 - nu**2))
    mean, expected = means(found).sum(), pressure**2 * radius**4 / (128 * D)
    return [
        deviation("Mean G against p² a⁴ / (128 D)", mean, expected, 3),
        deviation("G of each edge against the mean", total(found), mean, 3),
    ]


def straight_blister(ratio: float = 3.0, size: float = 0.5) -> list[Figure]:
    """Half of a heated film on a rigid base. The factor is its strain over the critical one."""
    E, h, b = 70000, 0.05, 10

    def release(ratio: float) -> float:
        return E * h * critical**2 * (ratio - 1) * (ratio + 3) / 2

    critical = (np.pi * h / b) ** 2 / 12
    film = ce.Isotropic(E=E, nu=0, alpha=critical)
    model = ce.Model(
        ce.rectangle(14, size, size, True, {"crack": ce.Strip(x=(0, b))}),
        ce.Laminate.from_layup("[0//0]", film, h, any_mode(release(4), 1)),
        cracks=CRACK,
        supports=(BASE, MIRRORS),
        environment=HEATED,
    )
    found = assessed(model, ratio, geometry="nonlinear")
    return [
        deviation("G against the closed form", total(found), release(ratio), 5),
        deviation("Onset against the same", found.onset_factor, 4, 5),
    ]


def round_blister(size: float = 4.0) -> list[Figure]:
    """A quarter of a heated film, at three times its critical stress."""
    E, nu, h, R = 210000, 0.3, 0.25, 50
    D, film = E * h**3 / (12 * (1 - nu**2)), theory.round_film(nu, 3.0, pressed=False)
    G = float(np.interp(3, film.load / 3.8317**2, film.release) * D * h**2 / R**4)
    steel = ce.Isotropic(E=E, nu=nu, alpha=3.8317**2 * D / (h * R**2) * (1 - nu) / E)
    laminate = ce.Laminate.from_layup("[0//0]", steel, h, any_mode(G, 3))
    conditions: dict[str, Any] = {"cracks": CRACK, "supports": (BASE, MIRRORS)}
    model = ce.Model(quarter_disc(R, size), laminate, environment=HEATED, **conditions)
    found = assessed(model, 3, geometry="nonlinear")
    return [
        deviation("Mean G against von Kármán", means(found).sum(), G, 5),
        deviation("G of each edge against the mean", total(found), means(found).sum(), 5),
    ]


def thin_dcb() -> list[Figure]:
    case = ce.load_case(CASES / "thin_dcb.toml")
    laminate, coupon = case.build_laminate(), case.specimen
    assert coupon is not None
    EI = coupon.width / np.linalg.inv(ce.abd(laminate.sublaminates[0]))[3, 3]
    crack, _, load = theory.elastica_dcb(EI, case.interfaces["resin"].GIc * coupon.width)
    found = ce.Problem(case.build_model(), case.model).assess(ce.Loading(displacement=50))
    assert found.onset is not None
    expected = np.interp(coupon.crack_length, crack, load)
    return [deviation("Load at onset against the elastica", found.onset["load"], expected, 3)]


def peel() -> list[Figure]:
    figures = []
    for size, limit in ((0.25, 7), (0.0625, 3)):
        case, problem = prepared("peel", f"mesh.size={size}", f"mesh.width={size}")
        laminate, found = case.build_laminate(), problem.assess(ce.Loading(factor=10))
        force = theory.kendall(laminate.interfaces[1].GIc, ce.abd(laminate.sublaminates[1])[0, 0])
        assert found.onset is not None
        what = f"Force at onset against Kendall, at {size} mm"
        figures.append(deviation(what, found.onset["load"] / size, force, limit))
    return figures


def cooled_strip(size: float = 2.5) -> list[Figure]:
    """Two metals, whose crack frees the energy of Timoshenko's strip."""
    E, h, strain = np.array([200e3, 70e3]), np.array([1.0, 0.5]), np.array([12e-6, 23e-6]) * -100
    plies = [
        ce.Ply(material=ce.Isotropic(E=E[k], nu=0, alpha=strain[k] / -100), thickness=h[k], angle=0)
        for k in (0, 1)
    ]
    model = ce.Model(
        ce.rectangle(40, size, size, True, {"crack": ce.Strip(x=(0, 15))}),
        ce.Laminate(plies=tuple(plies), interfaces={1: any_mode(0.1, 30)}),
        cracks=CRACK,
        supports=(
            ce.Support(region="right", type="clamped"),
            ce.Support(region=("front", "back"), type="symmetry"),
        ),
        environment=ce.Environment(temperature=-100, constant=False),
    )
    compliance = (1 / (E * h)).sum() + (h.sum() / 2) ** 2 / (E * h**3 / 12).sum()
    expected = np.ptp(strain) ** 2 / (2 * compliance)
    return [deviation("G against beam theory", total(assessed(model)), expected, 3)]


def free_edge(size: float = 2.0) -> list[Figure]:
    """An angle-ply strip with two cracks along its edge, under a uniform strain."""
    laminate = ce.Laminate.from_layup("[30//-30_2//30]", T300, 0.25, RESIN)
    strain, length = 1e-2, 120.0
    model = ce.Model(
        ce.rectangle(length, 12, size, True, {"crack": ce.Strip(y=(0, 4))}),
        laminate,
        cracks=(*CRACK, ce.Crack(region="crack", interface=2)),
        supports=(
            ce.Support(region="left", type="symmetry"),
            ce.Support(region="right", u=strain * length, slope_x=0),
            ce.Support(region="left_back", v=0),
            ce.Support(region=("left_back", "left_front"), w=0),
        ),
    )
    found = assessed(model)
    whole = 1 / np.linalg.inv(ce.abd(laminate.plies))[0, 0]
    parted = sum(1 / np.linalg.inv(ce.abd(part)[:3, :3])[0, 0] for part in laminate.sublaminates)
    middle = np.abs(found.front["x"] - length / 2) < 3
    return [
        deviation("G against O'Brien", total(found)[middle], strain**2 * (whole - parted) / 4, 3),
        Figure("Share of mode III", (found.front["GIII"] / total(found))[middle].mean(), ""),
    ]


def curved(along: str, size: float = 3.0) -> list[Figure]:
    """A split piece of a cylinder, opened by its arms. The crack runs along "x" or the arc, "y"."""
    length, width = (60, 12) if along == "x" else (12, 60)
    ends = ("left", "right") if along == "x" else ("front", "back")

    def of(growth: float) -> ce.Assessment:
        crack = ce.Strip.model_validate({along: (0, 24 + growth)})
        panel = ce.Panel(length=length, width=width, radius=40)
        model = ce.Model(
            ce.planform_from_part(panel, size, regions={"crack": crack}),
            ce.Laminate.from_layup("[0//0]", ce.Isotropic(E=70e3, nu=0.3), [1.2, 0.8], RESIN),
            cracks=CRACK,
            supports=(ce.Support(region=ends[1], type="clamped"),),
            loads=(ce.Load(region=ends[0], layer="top", force=(0, 0, 1)),),
        )
        return assessed(model)

    return [against_compliance(of, size)]


def stiffener(size: float = 3.0) -> list[Figure]:
    """A skin that is pulled down from its T. The front crosses the web's foot."""

    def of(growth: float) -> ce.Assessment:
        stringer = ce.Stringer(type="T", y=12, flange=6, height=6)
        planform = ce.planform_from_part(
            ce.Panel(length=60, width=24, stringers=(stringer,)),
            size,
            regions={"crack": ce.Strip(x=(0, 24 + growth), y=(6, 18))},
        )
        metal = ce.Isotropic(E=70e3, nu=0.3)
        plies = [
            ce.Ply(material=metal, thickness=1.0, angle=0, region=region)
            for region in ("skin", "stringers")
        ]
        model = ce.Model(
            planform,
            ce.Laminate(plies=tuple(plies), interfaces={1: RESIN}),
            cracks=CRACK,
            supports=(ce.Support(region="right", type="clamped"),),
            loads=(ce.Load(region="skin_left", layer="bottom", force=(0, 0, -1)),),
        )
        return assessed(model)

    return [against_compliance(of, size)]


def compressed_flaw(size: float = 1.5) -> ce.Model:
    """A quarter of a round flaw under three plies. The factor is the strain in per cent."""
    crack = ce.Circle(center=(0, 0), radius=12, size=size)
    return ce.Model(
        ce.rectangle(20, 20, 4, False, {"crack": crack}),
        ce.Laminate.from_layup("[(0/90)_4/0/90_3/0/90/0/90/0//90/0/90]", T300, 0.125, RESIN),
        cracks=CRACK,
        supports=(
            ce.Support(region=("left", "front"), type="symmetry"),
            ce.Support(region="right", type="clamped", u=-0.2),
            ce.Support(region="back", w=0),
        ),
    )


def flaw_by_mesh() -> list[Figure]:
    onsets = [assessed(compressed_flaw(size), 0.3, geometry="nonlinear") for size in (3, 1.5, 1)]
    coarse, usual, fine = (found.onset_factor for found in onsets)
    return [
        deviation("Onset with 3 mm elements against 1 mm", coarse, fine, 20),
        deviation("The same with 1.5 mm", usual, fine, 5),
    ]


def against_a_solve(found: ce.Assessment, curve: ce.Curve, limit: float = 5) -> list[Figure]:
    grown = curve.first_growth
    assert found.onset is not None and grown is not None
    return [
        deviation(f"The onset's {name} against first growth", found.onset[name], grown[name], limit)
        for name in ("factor", "load")
    ]


def onset(name: str, limit: float = 5) -> list[Figure]:
    case, problem = prepared(name)
    return against_a_solve(problem.assess(case.loading), problem.solve(case.loading), limit)


def onset_of_a_flaw() -> list[Figure]:
    problem = ce.Problem(compressed_flaw(), ce.ModelOptions(geometry="nonlinear"))
    found = problem.assess(ce.Loading(factor=0.3))
    assert found.onset_factor is not None
    for _ in problem.steps(ce.Loading(factor=1.5 * found.onset_factor, steps=15)):
        if problem.curve.first_growth:
            break
    return against_a_solve(found, problem.curve)


TABLES: dict[str, Checks] = {
    "specimens": {
        **{name: partial(specimen, name) for name in ("dcb", "enf", "mmb", "slb")},
        "mmb_sublayers": partial(specimen, "mmb", "model.sublayers=3"),
        "mmb_mix": mmb_mix,
        "across_the_dcb": across_the_dcb,
        "twisting_arms": twisting_arms,
        "free_edge_peak": free_edge_peak,
    },
    "theory": {
        check.__name__: check
        for check in (
            pressurised_blister,
            straight_blister,
            round_blister,
            thin_dcb,
            peel,
            cooled_strip,
            free_edge,
        )
    },
    "surfaces": {
        "along_the_axis": partial(curved, "x", 1.5),
        "along_the_arc": partial(curved, "y"),
        "stiffener": stiffener,
    },
    "onsets": {
        "onset_dcb": partial(onset, "dcb"),
        "onset_mmb": partial(onset, "mmb"),
        "onset_enf": partial(onset, "enf", 10),
        "onset_of_a_flaw": onset_of_a_flaw,
        "flaw_by_mesh": flaw_by_mesh,
    },
}

if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*too coarse")  # for growth, and not for an assessment
    sys.exit(run_checks("benchmarks.fronts", __doc__, TABLES, PAGE))
