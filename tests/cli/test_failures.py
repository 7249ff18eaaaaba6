import os
import signal
import subprocess

import numpy as np
import pytest
from helpers.command_line import (
    at_equal_steps,
    frame_steps,
    only_message,
    read_curve,
    read_summary,
    small_arguments,
    solve_small,
    structce,
    with_fault,
)
from helpers.running import launcher
from pytest import approx

pytestmark = pytest.mark.slow

EVERY_STEP, ONLY_AT_THE_START = "output.checkpoint_interval=0", "output.checkpoint_interval=1e4"


def assert_like_unbroken(folder, unbroken):
    curve, expected = read_curve(folder), read_curve(unbroken[0])
    assert read_summary(folder)["status"] == "completed"
    assert (curve["step"] == np.arange(len(curve))).all()
    assert (np.diff(curve["displacement"]) > 0).all()
    assert curve["load"].max() == approx(expected["load"].max(), 0.005)
    for column in ("displacement", "load", "delaminated_area", "dissipated_energy"):
        assert curve[column][-1] == approx(expected[column][-1], 0.005)
    steps = frame_steps(folder)
    assert steps == sorted(set(steps)) and steps[0] == 0 and steps[-1] == len(curve) - 1


def stored_step(folder):
    with np.load(folder / "checkpoint.npz") as checkpoint:
        return len(checkpoint["rows"]) - 1


def test_a_run_survives_kills_at_any_moment_on_changing_ranks(tmp_path, unbroken):
    def run_until(fault, ranks, interval):
        result = with_fault(fault, [*small_arguments(tmp_path, interval), "--resume"], ranks)
        assert result.returncode not in (0, 1, 2, 3, 4), result.stderr
        assert read_summary(tmp_path)["status"] == "running"

    expected = read_curve(unbroken[0])
    growing = int(np.argmax(expected["load"])) + 2

    run_until("kill_in_checkpoint:0", 1, EVERY_STEP)
    assert not (tmp_path / "checkpoint.npz").exists()

    run_until(f"kill_in_checkpoint:{growing}", 2, EVERY_STEP)
    assert stored_step(tmp_path) == growing - 1 and len(read_curve(tmp_path)) == growing + 1

    run_until(f"kill_in_frame:{growing}", 1, ONLY_AT_THE_START)
    assert stored_step(tmp_path) == growing - 1 and len(read_curve(tmp_path)) > growing

    run_until(f"kill:{growing + 5}:1", 2, EVERY_STEP)
    assert stored_step(tmp_path) == growing + 4

    result = structce(*small_arguments(tmp_path), "--resume", ranks=3)
    assert result.returncode == 0 and f"Resuming after step {growing + 4}" in result.stdout
    assert_like_unbroken(tmp_path, unbroken)
    at_equal_steps(read_curve(tmp_path), 2.3, 23)
    assert len(frame_steps(tmp_path)) == 6 and not list(tmp_path.glob(".*partial"))


@pytest.mark.parametrize(
    ("name", "ranks"), [("SIGINT", 1), ("SIGINT", 2), ("SIGTERM", 2), ("SIGUSR1", 1)]
)
def test_a_signal_ends_the_run_with_a_checkpoint(tmp_path, unbroken, name, ranks):
    number = signal.Signals[name]
    arguments = small_arguments(tmp_path, "loading.steps=100000", ONLY_AT_THE_START)
    command = [*launcher(ranks), "-m", "dolfinx_structce", *arguments]
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes) as process:
        try:
            next(line for line in process.stdout if "step" in line)
            while len((tmp_path / "curve.csv").read_text().splitlines()) < 5:
                assert process.poll() is None
            process.send_signal(number)
            shown, errors = process.communicate(timeout=120)
        finally:
            process.kill()
    assert errors == "" and shown.count(f"stopped by {number.name}") == 1
    assert process.returncode == 128 + number
    assert read_summary(tmp_path)["status"] == "interrupted"
    assert stored_step(tmp_path) == len(read_curve(tmp_path)) - 1 == frame_steps(tmp_path)[-1]
    assert (tmp_path / "curve.png").exists()
    solve_small(tmp_path, resume=True)
    assert_like_unbroken(tmp_path, unbroken)


@pytest.mark.parametrize(("failing", "ranks"), [("1:2", 3), ("0:1", 2)])
def test_an_error_on_some_ranks_ends_all_with_one_message(tmp_path, failing, ranks):
    result = with_fault(f"bug:2:{failing}", small_arguments(tmp_path), ranks)
    assert result.returncode == 1
    assert "ZeroDivisionError: planted" in only_message(result)


def test_an_unwritable_folder_is_bad_input(tmp_path):
    blocker = tmp_path / "blocker"
    if os.geteuid() == 0:  # no permission stops root
        blocker.touch()
    else:
        blocker.mkdir(mode=0o555)
    result = structce(*small_arguments(blocker / "run"), ranks=2)
    assert result.returncode == 2 and str(blocker) in only_message(result)


@pytest.mark.parametrize(
    ("fault", "ranks", "reason"),
    [
        ("full_disk:20:0", 2, "No space left"),
        ("file_size_limit:20:1", 2, "File too large"),
        ("file_size_limit:8", 1, "File too large"),
    ],
)
def test_a_full_disk_ends_all_ranks_and_spares_the_checkpoint(
    tmp_path, unbroken, fault, ranks, reason
):
    result = with_fault(fault, small_arguments(tmp_path, EVERY_STEP), ranks)
    assert result.returncode == 4 and reason in only_message(result)
    assert read_summary(tmp_path)["status"] in ("failed", "running")
    assert len(read_curve(tmp_path)) > stored_step(tmp_path) >= 7
    solve_small(tmp_path, resume=True)
    assert_like_unbroken(tmp_path, unbroken)
