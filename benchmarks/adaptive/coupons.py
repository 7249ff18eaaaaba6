"""The four specimens with no mesh given, against a uniform mesh that has converged."""

import warnings
from collections.abc import Iterator

import numpy as np

import dolfinx_structce as ce
from benchmarks.paths import CASES
from dolfinx_structce.case import Case
from dolfinx_structce.discretise.lay_out import lay_out

ARMS = (0.25, 0.5, 1.0, 3.0)
_CONVERGED = 0.45  # cohesive zones
_GROWTH_FROM = 1.08  # times the displacement at the peak
_TRAVEL = {"dcb": 4.0, "enf": 1.7, "mmb": 2.0, "slb": 6.0}


def coupon(name: str, arm: float) -> Case:
    """The bundled specimen with other arms, and no mesh.

    Its length follows the mode I zone, so that it fails at about the same displacement.
    """
    case = ce.load_case(CASES / f"{name}.toml")
    table, ratio = case.understood(), 2 * arm / case.build_laminate().thickness
    table["laminate"]["ply_thickness"] = f"{ratio * table['laminate']['ply_thickness']} mm"
    for key in {"length", "crack_length", "lever"} & table["specimen"].keys():
        table["specimen"][key] *= ratio**0.75
    # The lever lets an MMB twist, and its front runs askew if it is wider than its crack is long.
    widest = table["specimen"]["crack_length"] if name == "mmb" else 40 * arm
    table["specimen"]["width"] = min(25.0, widest)
    table["loading"]["displacement"] = _TRAVEL[name]
    del table["mesh"]
    return Case.from_table(table)


def solve(case: Case) -> tuple[ce.Curve, int]:
    """The curve, and the dofs at its end."""
    with ce.Problem(case.build_model(), case.model) as problem, warnings.catch_warnings():
        warnings.simplefilter("ignore", ce.ModelWarning)  # thin arms turn far
        return problem.solve(case.loading), problem.space.dofmap.index_map.size_global


def converged(case: Case) -> tuple[Case, float]:
    """The same with a uniform mesh, and the size of its elements."""
    (bond,) = lay_out(case.build_model(), case.model).bonds
    size = _CONVERGED * min(bond.zone_lengths)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*unusually small")  # the plies have lost their "mm"
        return Case.from_table(case.understood() | {"mesh": {"size": size}}), size


def errors(curve: ce.Curve, reference: ce.Curve) -> tuple[float, float]:
    """Of the peak, and the worst in growth, in per cent."""
    at, exact = (reference[name] for name in ("displacement", "load"))
    growing = curve["displacement"] > _GROWTH_FROM * at[exact.argmax()]
    ratios = curve["load"][growing] / np.interp(curve["displacement"][growing], at, exact)
    return 100 * (curve.peak_load / reference.peak_load - 1), 100 * np.abs(ratios - 1).max()


def coupons() -> Iterator[list[str]]:
    """The header, and a row for each specimen."""
    yield ["Specimen", *(f"Arms of {arm:g} mm" for arm in ARMS)]
    for name in _TRAVEL:
        row = [name.upper()]
        for arm in ARMS:
            case = coupon(name, arm)
            peak, growth = errors(solve(case)[0], solve(converged(case)[0])[0])
            row.append(f"{peak:+.1f} / {growth:.1f}")
        yield row
