"""The paper's DCB in two dimensions in OOFEM, as a yardstick for speed.

    ./run pip install ".[benchmark]"
    ./run python benchmarks/oofem_dcb.py [--size 0.5] [--steps 100]

Each arm is one row of orthotropic 8-node quadrilaterals in plane stress, fine only where the crack
runs. The bond is a row of quadratic interface elements with a bilinear damage law. OOFEM iterates
with that law's secant stiffness: with its tangent law, Newton's method cycles where a point fails.
The result is printed as JSON.
"""

import argparse
import ctypes
import json
import os
import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise, product
from pathlib import Path

LENGTH, WIDTH, ARM, CRACK, OPENING = 150.0, 25.0, 1.5, 30.5, 4.0
# Beyond this x the crack never runs, and the elements may be long.
FINE_END, COARSE_SIZE = 60.0, 5.0
E11, E22, NU12, NU23, G12, G23 = 139400.0, 10160.0, 0.3, 0.436, 4600.0, 3540.0
GIC, STRENGTH = 0.17, 30.0
# OOFEM caps damage at 1 - 1e-6, so a stiffer bond would go on pulling the open crack shut.
PENALTY = 1e4
QUAD_NODES = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))


def stations(size: float) -> list[float]:
    """The x of the element edges."""
    x = [0.0]
    for end, step in ((CRACK, size), (FINE_END, size), (LENGTH, max(size, COARSE_SIZE))):
        start, count = x[-1], round((end - x[-1]) / step)
        x += [start + (end - start) * (i + 1) / count for i in range(count)]
    return x


def damage_table(points: int = 200) -> str:
    """Linear softening, as damage over the opening beyond the onset."""
    onset, final = STRENGTH / PENALTY, 2 * GIC / STRENGTH
    openings = [onset * (final / onset) ** ((i + 1) / points) for i in range(points)]
    rows = [f"{w - onset} {final * (w - onset) / (w * (final - onset))}" for w in openings]
    return "\n".join([str(points), *rows]) + "\n"


def input_deck(size: float, steps: int, table: Path, output: Path) -> str:
    """The model in OOFEM's input format."""
    edges = stations(size)
    x = [edges[0], *(at for left, right in pairwise(edges) for at in ((left + right) / 2, right))]
    # Numbered through the thickness first, which keeps the skyline narrow.
    places = [
        (i, arm, j)
        for i, arm, j in product(range(len(x)), (0, 1), range(3))
        if i % 2 == 0 or j % 2 == 0
    ]
    node = {place: number for number, place in enumerate(places, start=1)}
    nodes = [f"node {node[i, a, j]} coords 2 {x[i]} {ARM * (a - 1 + j / 2)}" for i, a, j in places]
    columns = range(0, len(x) - 1, 2)
    quads = [
        ("qplanestress2d", [node[i + di, arm, dj] for di, dj in QUAD_NODES])
        for i, arm in product(columns, (0, 1))
    ]
    bonds = [
        ("intelline2", [node[i + di, arm, j] for arm, j in ((0, 2), (1, 0)) for di in (0, 2, 1)])
        for i in columns
        if x[i + 1] > CRACK
    ]
    elements = [
        f"{kind} {number} nodes {len(members)} {' '.join(map(str, members))}"
        for number, (kind, members) in enumerate(quads + bonds, start=1)
    ]
    lower_hinge, upper_hinge = node[0, 0, 0], node[0, 1, 2]
    records = [
        str(output),
        "Double cantilever beam",
        f"staticstructural nsteps {steps} deltat {1 / steps} rtolf 1e-3 maxiter 500"
        " manrmsteps 1 initialguess 1 nmodules 0",
        "domain 2dplanestress",
        f"outputmanager tstep_all dofman_output {{{upper_hinge}}}",
        f"ndofman {len(nodes)} nelem {len(elements)} ncrosssect 2 nmat 2 nbc 2 nic 0 nltf 1 nset 4",
        *nodes,
        *elements,
        f"simplecs 1 thick {WIDTH} material 1 set 1",
        f"interfacecs 2 thickness {WIDTH} material 2 set 2",
        f"orthole 1 d 0 ex {E11} ey {E22} ez {E22} nyxy {NU12} nyxz {NU12} nyyz {NU23}"
        f" gxy {G12} gxz {G12} gyz {G23} talphax 0 talphay 0 talphaz 0",
        f'intmatisodamagetable 2 kn {PENALTY} ks {PENALTY} ft {STRENGTH} tablename "{table}"',
        "boundarycondition 1 loadtimefunction 1 dofs 2 1 2 values 2 0 0 set 3",
        f"boundarycondition 2 loadtimefunction 1 dofs 2 1 2 values 2 0 {OPENING} set 4",
        "piecewiselinfunction 1 t 2 0 2 f(t) 2 0 2",
        f"set 1 elementranges {{(1 {len(quads)})}}",
        f"set 2 elementranges {{({len(quads) + 1} {len(elements)})}}",
        f"set 3 nodes 1 {lower_hinge}",
        f"set 4 nodes 1 {upper_hinge}",
    ]
    return "\n".join(records) + "\n"


@contextmanager
def logged_to(path: Path) -> Iterator[None]:
    """Send what compiled code prints to a file."""
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with path.open("w") as log:
        for stream in saved:
            os.dup2(log.fileno(), stream)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        for stream, original in saved.items():
            os.dup2(original, stream)
            os.close(original)


def solve(size: float, steps: int) -> tuple[list[float], int]:
    """The load at each step, and how many steps OOFEM left without equilibrium."""
    import oofem

    with tempfile.TemporaryDirectory() as folder:
        deck, table, output, log = (Path(folder, name) for name in ("in", "table", "out", "log"))
        table.write_text(damage_table())
        deck.write_text(input_deck(size, steps, table, output))
        with logged_to(log):
            reader = oofem.OOFEMTXTDataReader(str(deck))
            problem = oofem.InstanciateProblem(reader, oofem.problemMode.processor, 0, None, False)
            problem.checkProblemConsistency()
            problem.init()
            problem.solveYourself()
            problem.terminateAnalysis()
        reactions = re.findall(r"iDof\s+2 reaction\s+(\S+)\s+\[bc-id: 2\]", output.read_text())
        unconverged = log.read_text().count("No success in solving")
    if len(reactions) != steps:
        raise SystemExit(f"OOFEM finished {len(reactions)} of {steps} steps.")
    return [float(reaction) for reaction in reactions], unconverged


def main() -> None:
    parser = argparse.ArgumentParser(description="The paper's DCB in two dimensions in OOFEM.")
    parser.add_argument("--size", type=float, default=0.5, help="element size in mm")
    parser.add_argument("--steps", type=int, default=100, help="equal steps to 4 mm of opening")
    arguments = parser.parse_args()
    start = time.process_time()
    loads, unconverged = solve(arguments.size, arguments.steps)
    result = {
        "size": arguments.size,
        "steps": arguments.steps,
        "stiffness": loads[0] * arguments.steps / OPENING,
        "peak_load": max(loads),
        "final_load": loads[-1],
        "unconverged_steps": unconverged,
        "cpu_seconds": time.process_time() - start,
    }
    print(json.dumps(result))


if __name__ == "__main__":
    main()
