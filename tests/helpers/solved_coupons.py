"""Solved specimens, each kept for the tests that share it."""

import warnings
from functools import cache

from helpers.running import solve_case

import dolfinx_structce as ce
from benchmarks.verification.measures import Result


@cache
def solved(name, *overrides):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*too coarse", ce.ModelWarning)
        return Result(*solve_case(name, *overrides))
