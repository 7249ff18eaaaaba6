"""The verification's own measures, runs and pages."""

import json
import shutil

import numpy as np
import pytest

from benchmarks.verification import catalogue, measures, page, plots, runs
from benchmarks.verification.__main__ import main
from benchmarks.verification.measures import Result


@pytest.mark.parametrize(
    ("load", "peak", "tooth"),
    [([0, 5, 9, 6, 4, 8, 12], 9, 1), ([0, 8, 7, 9, 5, 6, 4], 9, 2), ([0, 1, 2], 2, 0)],
    ids=["rises again", "second tooth", "never falls"],
)
def test_peak_is_the_highest_tooth_before_the_fall(load, peak, tooth):
    run = Result(None, {"load": np.array(load, dtype=float)})
    assert (run.peak, run.tooth) == (peak, tooth)


@pytest.fixture
def manual(tmp_path, monkeypatch):
    """A copy of the manual for the command to write to, and no results yet."""
    docs = shutil.copytree(page.DOCS, tmp_path / "docs")
    monkeypatch.setattr(runs, "FOLDER", tmp_path / "runs")
    monkeypatch.setattr(page, "DOCS", docs)
    monkeypatch.setattr(plots, "FIGURES", docs / "figures")
    measures.result.cache_clear()
    yield docs
    measures.result.cache_clear()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*.*")}


def row(manual, start):
    lines = (manual / "verification/specimens.md").read_text(encoding="utf-8").splitlines()
    return next(line for line in lines if line.startswith(start))


def test_a_report_without_results_changes_no_table_or_plot(manual):
    before = contents(manual)
    assert main(["--report"]) == 0
    assert contents(manual) == before


@pytest.mark.slow
def test_command_solves_once_and_renews_only_that_runs_figures(manual, capsys):
    specimens = manual / "verification/specimens.md"
    stale = "| DCB | 5 | 1 | 2 | 3 | 4 | 5 | 6 |"
    text = specimens.read_text(encoding="utf-8").replace(row(manual, "| DCB | 5 |"), stale)
    specimens.write_text(text, encoding="utf-8")
    other, pictures = row(manual, "| ENF | 5 |"), contents(manual / "figures")
    for _ in range(2):
        assert main(["--only", "dcb_enhanced_5"]) == 0
    assert capsys.readouterr().out.count("finished") == 1
    peak = catalogue.RUNS["dcb_enhanced_5"].summary["peak_load"]
    renewed = row(manual, "| DCB | 5 |")
    assert renewed.startswith(f"| DCB | 5 | {peak:.1f} |")
    assert renewed.endswith("| 5 | 6 |")  # these need the fine mesh
    assert (row(manual, "| ENF | 5 |"), contents(manual / "figures")) == (other, pictures)


@pytest.mark.slow
def test_a_run_that_fails_does_not_keep_its_old_figures(manual, capsys):
    folder = catalogue.RUNS["enf_enhanced_5"].folder
    folder.mkdir(parents=True)
    (folder / "summary.json").write_text(json.dumps({"status": "not_converged"}))
    main(["--report"])
    assert row(manual, "| ENF | 5 |").startswith("| ENF | 5 | not converged |  |")
    assert "enf_enhanced_5 did not converge" in capsys.readouterr().out
