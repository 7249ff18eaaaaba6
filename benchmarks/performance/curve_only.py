"""Solve a case and write only its curve, with the time and memory after each step, as JSON.

Usage: python -m benchmarks.performance.curve_only CASE.toml FILE.json [KEY=VALUE]...
"""

import json
import os
import sys
import time
from pathlib import Path

import dolfinx_structce as ce
from dolfinx_structce.cli.launch import load_libraries
from dolfinx_structce.garbage import collection_paused


def resident_megabytes() -> float:
    """The memory in use now; `getrusage` knows only the peak."""
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def main(case_file: str, out: str, *overrides: str) -> None:
    with collection_paused(freeze=True):
        load_libraries()  # as `structce` and the solid model do
        case = ce.load_case(case_file, overrides)
        problem = ce.Problem(case.build_model(), case.model, case.solver)
    clock, memory, sizes, started = [], [], [], time.process_time()
    for _ in problem.steps(case.loading):
        clock.append(time.perf_counter())
        memory.append(resident_megabytes())
        sizes.append(problem.space.dofmap.index_map.size_global)
    result: dict[str, object] = {"solve_seconds": time.process_time() - started}
    result["first_growth"] = (problem.curve.first_growth or {}).get("load", 0.0)
    result |= {name: values.tolist() for name, values in problem.curve.items()}
    result |= {"clock": clock, "memory": memory, "sizes": sizes, "dofs": sizes[-1]}
    if problem.mesh.comm.rank == 0:
        Path(out).write_text(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
