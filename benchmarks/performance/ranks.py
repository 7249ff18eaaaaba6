"""Each rank's share of the rest's factor. These are counts, so ranks may outnumber the cores."""

import json
import resource
import sys

from .parts import Table
from .processes import PANEL, launcher, measure

_COLUMNS = {
    "Interior, GFlop": 1e9,
    "Separator, GFlop": 1e9,
    "Interior, MB": 1e6 / 8,
    "Separator, MB": 1e6 / 8,
    "Process, MB": 1024,
}


def shares(_repeats: int) -> Table:
    """The largest share of any rank, after the panel's first step."""
    table = [["Ranks", "Dofs of the separator", *_COLUMNS]]
    for ranks in (1, 2, 3, 4, 6, 8):
        start = [*launcher(ranks), sys.executable, "-m", __name__]
        separator, *most = measure(lambda _, start=start: start).result  # type: ignore[misc]
        figures = zip(most, _COLUMNS.values(), strict=True)
        table.append([str(ranks), f"{separator:,}", *(f"{n / unit:.4g}" for n, unit in figures)])
    return table


def main() -> None:
    """Print the separator's size and the largest figure of each column, as JSON."""
    import dolfinx_structce as ce
    from dolfinx_structce.linalg.rest.multifrontal import Multifrontal
    from dolfinx_structce.problem import simulation_of

    case = ce.load_case(PANEL)
    with ce.Problem(case.build_model(), case.model, case.solver) as problem:
        problem.attempt(0.01)
        equilibrium, comm = simulation_of(problem).stepper.equilibrium, problem.mesh.comm
        interior, window = equilibrium.interior, equilibrium.window
        assert isinstance(interior, Multifrontal) and window and window.condensation
        separator = window.condensation.separator
        mine = [
            separator.size if separator else 0,
            interior.operations,
            separator.operations if separator else 0,
            interior.entries,
            separator.entries if separator else 0,
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
        ]
        most = [max(column) for column in zip(*comm.allgather(mine), strict=True)]
        if comm.rank == 0:
            print(json.dumps(most))


if __name__ == "__main__":
    main()
