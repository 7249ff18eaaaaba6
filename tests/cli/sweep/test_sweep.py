"""`structce sweep`, against single runs."""

import csv
import gc
import re
import shutil
import signal

from mpi4py import MPI

import pytest
from helpers.command_line import DCB, SMALL, contents, read_summary, setting, solve_small, structce
from helpers.paths import ROOT
from helpers.report_page import MARKUP, Page
from pytest import approx

import dolfinx_structce as ce
from dolfinx_structce.analyses.simulation import Simulation
from dolfinx_structce.cli.arguments import parse
from dolfinx_structce.cli.sweep import command, running

pytestmark = pytest.mark.slow

SOLVES = ("--vary", "specimen.crack_length=30,200,35", "--vary", "interfaces.resin.GIc=0.17,0.15")


def rows(folder):
    with (folder / "sweep.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def words(out, *arguments):
    return [*map(str, ("sweep", DCB, "--out", out, *setting(*SMALL), *arguments))]


@pytest.fixture
def sweep(tmp_path, capsys, monkeypatch):
    """Runs one in this process, into `tmp_path`, and gives what it printed."""
    for costly in ("freeze", "collect"):
        monkeypatch.setattr(gc, costly, lambda: None)

    def run(*arguments):
        command.sweep(parse(words(tmp_path, *arguments)), MPI.COMM_SELF, 0.0)
        return capsys.readouterr().out

    return run


@pytest.fixture(scope="module")
def solves(tmp_path_factory):
    """On two ranks, with two variants whose crack is longer than the specimen."""
    folder = tmp_path_factory.mktemp("sweep")
    return folder, structce(*words(folder, *SOLVES, "--set", f"title='''{MARKUP} $x^$'''"), ranks=2)


def test_each_row_is_that_of_a_single_solve_and_a_fault_stops_no_other(solves):
    folder, result = solves
    table = rows(folder)
    assert result.returncode == 2 and "2 of 6 variants did not complete" in result.stderr
    assert [row["status"][:3] for row in table] == ["com", "com", "ref", "ref", "com", "com"]
    assert "crack_length" in table[2]["message"] and table[2]["peak_load"] == ""
    alone = solve_small(None, "specimen.crack_length=35", "interfaces.resin.GIc=0.15")
    assert float(table[5]["peak_load"]) == approx(alone.peak_load, rel=1e-9)
    assert float(table[5]["first_growth_load"]) == approx(alone.first_growth["load"], rel=1e-9)
    ratio = float(table[1]["peak_load"]) / float(table[0]["peak_load"])
    assert ratio == approx((0.15 / 0.17) ** 0.5, rel=0.02)
    assert (folder / table[5]["folder"] / "curve.csv").exists()
    page = Page(folder / "report.html")
    assert page.pictures["Plot"] == [(folder / "sweep.png").read_bytes()]
    assert page.texts["h1"] == [f"{MARKUP} $x^$"] and table[2]["message"] in page.texts["td"]
    assert not list(folder.glob(".claims*"))


def test_a_stopped_sweep_resumes_and_runs_only_what_is_new(solves, sweep, tmp_path, monkeypatch):
    march, calls = Simulation.march, []

    def signalled(*arguments):
        calls.append(arguments)
        for row in march(*arguments):
            if len(calls) == 2 and row["step"] == 18:
                signal.raise_signal(signal.SIGTERM)
            yield row

    monkeypatch.setattr(Simulation, "march", signalled)
    with pytest.raises(SystemExit, match="143"):
        sweep("--vary", "specimen.crack_length=30,35,40")
    first, *_ = table = rows(tmp_path)
    assert [row["status"] for row in table] == ["completed", "interrupted", "not_run"]
    before = contents(tmp_path / first["folder"])

    printed = sweep("--vary", "specimen.crack_length=35,30", "--resume")
    assert read_summary(tmp_path)["status"] == "completed" and len(calls) == 3
    assert "crack_length = 30): completed earlier" in printed
    assert contents(tmp_path / first["folder"]) == before and not list(tmp_path.rglob("backup*"))
    expected = [float(rows(solves[0])[k]["peak_load"]) for k in (4, 0)]
    assert [float(row["peak_load"]) for row in rows(tmp_path)] == approx(expected, rel=1e-6)

    solve_small(tmp_path / first["folder"], "specimen.crack_length=30", resume=True)
    assert Page(tmp_path / first["folder"] / "report.html").pictures["Fronts"]


def test_assessments_keep_their_own_warnings_and_a_changed_case_is_run_again(sweep, tmp_path):
    varied = "--run", "assess", "--vary", "laminate.material+laminate.interface=T300/1076,IM7/977-3"
    sweep(*varied)
    t300, im7 = rows(tmp_path)
    assert "Krueger" in t300["warnings"] and "Krueger" not in im7["warnings"]
    assert "Kootte" in im7["warnings"] and "assumed nu23" in im7["warnings"]
    assert "[2] [3]" in Page(tmp_path / "report.html").texts["td"]
    codes = ["published_material", "assumed_constants"]
    assert [f["code"] for f in read_summary(tmp_path / im7["folder"])["findings"]] == codes
    whole = read_summary(tmp_path)
    assert [finding["message"] for finding in whole["findings"]] == whole["warnings"]
    assert set(codes) <= set(Page(tmp_path / "report.html").texts["span"])
    assert not any(column.startswith("findings") for column in im7)
    case = ce.load_case(DCB, SMALL)
    alone = ce.Problem(case.build_model(), case.model).assess(case.loading)
    assert float(t300["onset_factor"]) == approx(alone.onset_factor, rel=1e-9)

    assert "earlier" not in sweep(*varied, "--set", "interfaces.T300/1076.GIc=0.68", "--resume")
    assert float(rows(tmp_path)[0]["onset_factor"]) == approx(2 * alone.onset_factor, rel=1e-3)


def test_a_variant_without_convergence_and_text_like_a_formula(solves, sweep, tmp_path, capsys):
    shutil.copytree(solves[0], tmp_path, dirs_exist_ok=True)
    before = contents(tmp_path)
    with pytest.raises(ce.InputError, match="did you mean 'size'"):
        sweep("--vary", "mesh.sise=2,3")
    assert contents(tmp_path) == before

    varied = "--vary", "solver.petsc.snes_max_it=0,50", "--vary", "title==1+1"
    with pytest.raises(ce.ConvergenceError, match="1 of 2"):
        sweep(*varied, "--set", "loading.displacement=1.2", "--plot", "nothing")
    assert "there is no 'nothing'" in capsys.readouterr().err
    stuck, fine = rows(tmp_path)
    assert (stuck["status"], fine["status"]) == ("not_converged", "completed")
    assert stuck["message"] and fine["title"] == "'=1+1"
    assert contents(tmp_path / "backup_1") == before


def test_buckling_factors_follow_the_modulus_and_an_internal_error_is_a_row(
    sweep, tmp_path, monkeypatch
):
    run, column = running._run, ROOT / "tests/helpers/column.toml"
    (name,) = ce.load_case(column).materials

    def faulty(kind, case, *rest):
        return 1 / 0 if case.materials[name].E == 5e4 else run(kind, case, *rest)

    monkeypatch.setattr(running, "_run", faulty)
    options = f"--run buckle --set output.modes=1 --vary materials.{name}.E=1e5,5e4,2e5".split()
    with pytest.raises(ce.StructceError, match="1 failed"):
        command.sweep(
            parse(["sweep", str(column), f"--out={tmp_path}", *options]), MPI.COMM_SELF, 0
        )
    soft, failed, stiff = rows(tmp_path)
    assert "ZeroDivisionError" in failed["message"]
    assert float(stiff["buckling_loads_1"]) == approx(2 * float(soft["buckling_loads_1"]), rel=1e-4)


def test_the_guides_panel_tolerates_5_mm_and_not_6(sweep, tmp_path):
    page = (ROOT / "docs/how-to/buckling.md").read_text(encoding="utf-8")
    page = page.split("## The largest flaw")[1]
    (case := tmp_path / "panel.toml").write_text(re.search("(?s)```toml(.*?)```", page)[1])
    *options, values = re.search("```sh\nstructce sweep panel.toml (.*)", page)[1].split()
    options += [values.replace("3,4,...,7", "5,6"), f"--out={tmp_path}"]
    command.sweep(parse(["sweep", str(case), *options]), MPI.COMM_SELF, 0)
    onsets = [float(row["onset_factor"]) for row in rows(tmp_path)]
    quoted = [float(re.search(rf"\| {radius} \| (\S+) \|", page)[1]) for radius in (5, 6)]
    assert onsets == approx(quoted, abs=0.01) and onsets[0] > 0.33 > onsets[1]
