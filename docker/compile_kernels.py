"""Fill the kernels' cache by solving tiny cases. With --check, fail if the cache lacks a kernel."""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from numba.core import event

import dolfinx_structce as ce
from dolfinx_structce.elements.caching import cache_directory

CASES = Path(__file__).parents[1] / "demos" / "cases"
_DEFINITION = re.compile(r"(?ms)^@(?:compiled|plain|kernel)\ndef (\w+)(.*?)(?=\n\n\n|\Z)")

# A bundled case and its overrides. Add a line for a feature that brings kernels of its own.
_TINY = "specimen.width=5", "loading.steps=4"
FLAT_AND_LINEAR = [
    ("dcb", *_TINY),
    (
        "dcb",
        *_TINY,
        "model.sublayers=2",
        "environment.temperature=-50",
        "materials.t300.alpha22=3e-5",
    ),
    ("enf", *_TINY, "interfaces.resin.friction=0.3"),
    ("mmb", *_TINY, "model.formulation=original", "mesh.size=2.5"),
]
CURVED_OR_NONLINEAR = [
    ("dcb", *_TINY, "model.geometry=nonlinear"),
    (
        "bend",
        "model.geometry=linear",
        "model.sublayers=1",
        "mesh.size=8",
        "loading.until_area=5",
        'loads=[{region="all", pressure=1e-3}]',
    ),
    # A lap joint, pushed until it buckles. A case that sets `output.modes` gets a `buckle` too.
    (
        "single_lap",
        "model.geometry=nonlinear",
        "supports.1.u=-1",
        "loading={factor=0.01, steps=1}",
        "output.modes=1",
    ),
]
WARM_UPS = [*FLAT_AND_LINEAR, *CURVED_OR_NONLINEAR]


def warm_up(name: str, *overrides: str) -> None:
    case = ce.load_case(CASES / f"{name}.toml", overrides)
    model = case.build_model()
    with ce.Problem(model, case.model, case.solver) as problem, TemporaryDirectory() as out:
        problem.solve(case.loading, out)
        if model.cracks:
            problem.assess(case.loading)
        if "modes" in case.output.model_fields_set:
            problem.buckle(case.output.modes, Path(out, "modes"))
        if not model.lever:
            _ = problem.residual  # the public forms have a kernel that the solver does not use


def never_compiled() -> list[str]:
    """The kernels, and their helpers, that no code in the cache holds."""
    bodies: defaultdict[tuple[str, ...], set[str]] = defaultdict(set)
    for path in Path(ce.__file__).parent.rglob("*.py"):
        for name, body in _DEFINITION.findall(path.read_text()):
            bodies[path.stem, name].update(re.findall(r"\w+", body))
    stored = {tuple(path.name.partition("-")[0].split(".")) for path in cache_directory().iterdir()}
    missed, found = set(bodies), stored & set(bodies)
    while found:
        missed -= found
        called = set().union(*(bodies[function] for function in found))
        found = {function for function in missed if function[1] in called}
    return sorted(map(".".join, missed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--half", type=int, choices=(0, 1), help="the flat linear cases, or others")
    options = parser.parse_args()
    check = options.check
    cases = {None: WARM_UPS, 0: FLAT_AND_LINEAR, 1: CURVED_OR_NONLINEAR}[options.half]
    with event.install_recorder("numba:run_pass") as passes:
        for arguments in cases:
            warm_up(*arguments)
    compiled = sorted({step.data["qualname"] for _, step in passes.buffer})
    print(f"{len(cases)} cases compiled {len(compiled)} functions")
    if check and compiled:
        sys.exit(f"Not found in the cache: {', '.join(compiled)}")
    if check and (missed := never_compiled()):
        sys.exit(f"No case of WARM_UPS reaches {', '.join(missed)}. Add one to {__file__}")


if __name__ == "__main__":
    main()
