"""Ways to run the command line and to read what it writes."""

import json
import xml.etree.ElementTree as xml
from pathlib import Path

import numpy as np
from helpers.paths import CASES, ROOT
from helpers.running import mpirun

import dolfinx_structce as ce

DCB = CASES / "dcb.toml"
FIXTURES = ROOT / "tests" / "fixtures"
# A narrow DCB whose crack grows for a third of the run.
SMALL = ("specimen.width=10", "loading.displacement=2.3", "loading.steps=23", "output.frames=6")


def setting(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def structce(*arguments, ranks=1, **options):
    return mpirun(ranks, "-m", "dolfinx_structce", *arguments, **options)


def small_arguments(out, *overrides):
    return ["solve", DCB, "--out", out, *setting(*SMALL, *overrides)]


def with_fault(fault, arguments, ranks=1):
    """Run the command line with one of the faults of faulty.py."""
    return mpirun(ranks, Path(__file__).with_name("faulty_command_line.py"), fault, *arguments)


def solve(path, overrides, out, resume=False):
    """A case's curve, solved in this process."""
    case = ce.load_case(path, overrides)
    problem = ce.Problem(case.build_model(), case.model, case.solver)
    return problem.solve(case.loading, out, case.output, resume)


def solve_small(out, *overrides, resume=False):
    return solve(DCB, [*SMALL, *overrides], out, resume)


def read_curve(folder):
    return np.atleast_1d(np.genfromtxt(folder / "curve.csv", delimiter=",", names=True))


def read_summary(folder):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads((folder / "summary.json").read_text(), parse_constant=refuse)


def frame_steps(folder):
    """The steps in the field series, once every file that it lists has proved whole."""
    series, listed = [], set()
    for index in folder.glob("*.pvd"):
        entries = list(xml.parse(index).iter("DataSet"))
        series.append([float(entry.get("timestep")) for entry in entries])
        for entry in entries:
            files = [folder / entry.get("file")]
            if files[0].suffix == ".pvtu":
                pieces = xml.parse(files[0]).iter("Piece")
                files += [files[0].with_name(piece.get("Source")) for piece in pieces]
            assert all(file.read_bytes().rstrip().endswith(b"</VTKFile>") for file in files)
            listed.update(files)
    assert series and all(steps == series[0] for steps in series)
    assert listed == set((folder / "fields").iterdir())
    return series[0]


def at_equal_steps(curve, end, steps):
    """The rows at the reported displacements, each of which must be there once."""
    close = np.abs(curve["displacement"] - np.linspace(0, end, steps + 1)[:, None]) < 1e-9
    assert (close.sum(axis=1) == 1).all()
    return curve[close.argmax(axis=1)]


def only_message(result):
    """The text of the one error line, with which standard error must end."""
    lines = [line for line in result.stderr.splitlines() if not line.startswith("warning: ")]
    assert len(lines) == 1 and lines[0].startswith("error: "), result.stderr
    return lines[0]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def rewrite(folder, change):
    """Let `change` alter the header and the arrays of a checkpoint."""
    with np.load(folder / "checkpoint.npz", allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].tobytes())
    change(header, arrays)
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(folder / "checkpoint.npz", **arrays)
