"""The verification's own measures, runs and page."""

import numpy as np
import pytest

from benchmarks.verification import catalogue, measures, page, runs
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


def test_command_solves_once_and_shows_the_rest_as_not_run(tmp_path, monkeypatch, capsys):
    copy = tmp_path / "verification.md"
    copy.write_bytes(page.PAGE.read_bytes())
    monkeypatch.setattr(runs, "FOLDER", tmp_path / "runs")
    monkeypatch.setattr(page, "PAGE", copy)
    monkeypatch.setattr(page, "draw_plots", lambda: None)
    measures.result.cache_clear()
    for _ in range(2):
        assert main(["--only", "dcb_enhanced_5"]) == 0
    assert capsys.readouterr().out.count("finished") == 1
    peak = catalogue.RUNS["dcb_enhanced_5"].summary["peak_load"]
    text = copy.read_text(encoding="utf-8")
    assert f"| DCB | 5 | {peak:.1f} |" in text
    assert "| ENF | 5 | not run |" in text
    assert "not timed |" in next(line for line in text.splitlines() if "Enhanced, 5 mm" in line)
    measures.result.cache_clear()
