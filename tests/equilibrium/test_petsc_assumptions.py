"""What PETSc's options, failures and callbacks may not do to a result or a message."""

import signal

from mpi4py import MPI  # noqa: F401 (PETSc needs it loaded)

import pytest
from helpers.command_line import only_message, read_summary, small_arguments, structce
from helpers.paths import CASES

import dolfinx_structce as ce
from dolfinx_structce.equilibrium.newton import Newton

STRIP = "specimen.width=5", "mesh.size=2.5", "loading.displacement=2", "loading.steps=4"


def prepared(name="dcb", *overrides, **petsc):
    case = ce.load_case(CASES / f"{name}.toml", [*STRIP, *overrides])
    problem = ce.Problem(case.build_model(), case.model, case.solver, petsc_options=petsc)
    return problem, case.loading


def last_load(*arguments, **petsc):
    problem, loading = prepared(*arguments, **petsc)
    return problem.solve(loading)["load"][-1]


@pytest.fixture(scope="module")
def load():
    return pytest.approx(last_load(), rel=0.005)


@pytest.mark.parametrize("kind", ["newtontrdc", "newtontr", "qn"])
@pytest.mark.parametrize("job", [["mmb"], ["enf", "loading.control=arc-length"]])
def test_types_that_ignore_a_constraint_are_refused(job, kind):
    with pytest.raises(ce.InputError, match=f'snes_type "{kind}".*(lever|arc-length)'):
        last_load(*job, snes_type=kind)


def test_a_state_off_the_lever_is_never_accepted(monkeypatch):
    problem, _ = prepared("mmb")
    solve = Newton.solve

    def overshoot(*arguments):
        reason = solve(*arguments)
        problem.u.x.array[:] *= 1.001  # an equilibrium as well, at another travel
        return reason

    monkeypatch.setattr(Newton, "solve", overshoot)
    with pytest.raises(ce.ConvergenceError, match="moved the lever"):
        problem.attempt(0.25)


@pytest.mark.parametrize(("kind", "pivots"), [("lu", True), ("cholesky", False)])
def test_only_cholesky_goes_without_pivoting(load, kind, pivots):
    problem, loading = prepared(pc_type=kind)
    assert problem.solve(loading)["load"][-1] == load
    assert (problem.solver.ksp.pc.getFactorMatrix().getMumpsCntl(1) != 0) == pivots


def test_a_case_sets_the_options_of_the_rest(load, recwarn):
    assert last_load("dcb", "solver.petsc.condensed_pc_type=lu") == load
    assert not [w for w in recwarn if "did not use" in str(w.message)]


@pytest.mark.parametrize(
    ("option", "reason"),
    [
        ({"snes_max_funcs": 2}, "FUNCTION_COUNT"),
        ({"snes_divergence_tolerance": 1.01, "snes_linesearch_damping": 3}, "DTOL"),
    ],
)
def test_limits_on_the_iteration_hold(option, reason):
    with pytest.raises(ce.ConvergenceError, match=reason):
        last_load("dcb", "solver.max_cuts=0", **option)


def test_a_short_step_ends_the_iteration():
    problem, _ = prepared(snes_stol=0.5)
    reasons = []
    problem.solver.setMonitor(lambda snes, *_: reasons.append(snes.getConvergedReason()))
    with pytest.warns(ce.ModelWarning, match="snes_stol.*unbalanced"):
        problem.attempt(2.0)
    assert problem.solver.ConvergedReason.CONVERGED_SNORM_RELATIVE in reasons


def test_an_option_that_has_no_effect_is_named():
    with pytest.warns(ce.ModelWarning, match="did not use snes_convergence_test"):
        last_load("dcb", "loading.displacement=0.1", snes_convergence_test="skip")


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("through_solve", [True, False])
@pytest.mark.parametrize(
    ("event", "error"), [(press_ctrl_c, KeyboardInterrupt), (lambda: 1 / 0, ZeroDivisionError)]
)
def test_a_callbacks_exception_is_itself_and_the_run_can_go_on(load, event, error, through_solve):
    problem, loading = prepared(snes_max_it=100)
    events = [event]

    def monitor(*_):
        if len(problem.curve["load"]) == 3 and events:
            events.pop()()

    problem.solver.setMonitor(monitor)
    with pytest.raises(error):
        problem.solve(loading) if through_solve else list(problem.steps(loading))
    assert problem.solve(loading)["load"][-1] == load


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "condense", "ranks"), [("", "false", 1), ("condensed_", "true", 2)]
)
def test_mumps_out_of_memory_is_not_a_failure_to_converge(tmp_path, part, condense, ranks):
    limit = f"solver.petsc.{part}mat_mumps_icntl_23"
    settings = f"{limit}=1", f"solver.condense={condense}", "mesh.size=1"
    result = structce(*small_arguments(tmp_path, *settings), ranks=ranks)
    assert result.returncode == 1
    assert "out of memory" in only_message(result) and limit in only_message(result)
    assert read_summary(tmp_path)["status"] == "failed" and (tmp_path / "checkpoint.npz").exists()


@pytest.mark.slow
def test_memory_view_reports(tmp_path):
    settings = "solver.petsc.memory_view=true", "loading.displacement=0.1", "loading.steps=1"
    result = structce(*small_arguments(tmp_path, *settings))
    assert result.returncode == 0 and "process memory" in result.stdout
    assert "PETSC ERROR" not in result.stderr + result.stdout
