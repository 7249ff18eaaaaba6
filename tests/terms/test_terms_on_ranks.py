"""The general model does not depend on the number of ranks."""

import json
from pathlib import Path

import pytest
from helpers.running import mpirun
from pytest import approx


@pytest.mark.slow
def test_two_ranks_give_the_same_reactions_probes_and_energies():
    runs = [mpirun(ranks, Path(__file__).with_name("mixed_model.py")) for ranks in (1, 2)]
    assert [run.returncode for run in runs] == [0, 0], [run.stderr for run in runs]
    one, two = (json.loads(run.stdout) for run in runs)
    assert any(row["dissipated_energy"] > 0 for row in one.values())
    for name, row in one.items():
        assert two[name] == approx(row, rel=1e-3, abs=1e-6), name
