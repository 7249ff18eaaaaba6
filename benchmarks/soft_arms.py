"""The error of a DCB at its largest advisable element, with arms that are soft across the front.

    python -m benchmarks.soft_arms

It renews its table in docs/how-to/choose-a-mesh.md.
"""

import warnings

import dolfinx_structce as ce
from benchmarks.adaptive.coupons import errors
from benchmarks.paths import CASES, DOCS
from benchmarks.verification.markdown import fill, table
from benchmarks.verification.materials import glass, im7, peek
from dolfinx_structce.discretise.arm_stiffness import softness
from dolfinx_structce.discretise.coarse_mesh import LARGEST_SIZE_IN_ZONES, largest_size
from dolfinx_structce.discretise.lay_out import lay_out

_ALUMINIUM = "materials.other={E=70000, nu=0.3}", "laminate.material=other"
ARMS = (
    ("T300", (), "[0_12//0_12]"),
    ("T300", (), "[(45/0/-45/90)_3//(90/-45/0/45)_3]"),
    ("T300", (), "[(45/-45)_6//(45/-45)_6]"),
    ("T300", (), "[90_12//90_12]"),
    ("Aluminium", _ALUMINIUM, "[0_12//0_12]"),
    ("Glass", glass(), "[90_12//90_12]"),
    ("IM7", im7(2.0), "[(75/-75)_6//(75/-75)_6]"),
    ("IM7", im7(2.0), "[(30/-30)_6//(30/-30)_6]"),
    ("PEEK", peek(), "[(90/0)_6//(0/90)_6]"),
)
_CRACK, _BONDED = 12, 24  # zones across the front


def measure(*overrides: str) -> list[str]:
    """The limit, and the errors there and at the size that suits stiff arms."""
    case = ce.load_case(CASES / "dcb.toml", overrides)
    layout = lay_out(case.build_model(), case.model)
    (bond,) = layout.bonds
    assert bond.law is not None
    limit, mean = largest_size(layout, bond), min(bond.zone_lengths)
    zone = mean * softness(layout)[bond.zone, bond.boundary].bending ** 0.5
    onset = 2 / 3 * 12**0.5 * (_CRACK + 1) ** 2 * bond.law.GIc / bond.law.tauI  # of a beam
    unscaled = LARGEST_SIZE_IN_ZONES["enhanced"] * mean

    def solve(size: float) -> ce.Curve:
        bonded = limit * round(_BONDED * zone / limit)
        shape = {
            "length": _CRACK * zone + bonded,
            "crack_length": _CRACK * zone,
            "width": 2 * limit,
        }
        keys = [*(f"specimen.{key}={mm}" for key, mm in shape.items()), f"mesh.size={size}"]
        with ce.Problem(ce.load_case(CASES / "dcb.toml", [*overrides, *keys]).build_model()) as dcb:
            return dcb.solve(ce.Loading(displacement=1.5 * onset, steps=24))

    fine = solve(limit / 2.5)
    found = (errors(solve(size), fine) for size in (limit, unscaled))
    return [f"{limit:.2f}", *(f"{peak:+.1f} / {growth:.1f}" for peak, growth in found)]


def main() -> None:
    warnings.simplefilter("ignore", ce.ModelWarning)
    header = ["Material", "Lay-up", "Advisable, mm", "Errors there", "At 2.1 zones"]
    rows = [
        [name, f"`{layup}`", *measure(*own, f"laminate.layup={layup}")] for name, own, layup in ARMS
    ]
    print(text := table(header, rows))
    fill(DOCS / "how-to" / "choose-a-mesh.md", {"arms": text})


if __name__ == "__main__":
    main()
