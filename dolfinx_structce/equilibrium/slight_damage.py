"""Equilibrium with slight damage outside the window, as along the free edges of a stack.

A window that held it all would have a vast, dense rim. So its forces are taken as loads on the
rest, and are found by Anderson's iteration. They are too small to make a state unstable.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..linalg.window import Window
from ..system.system import System

_MOST_ROUNDS = 80
_FORCING = 0.02  # the share of a round's forces that its solve on the window may leave


def settle(
    system: System,
    window: Window,
    pairs: Array,
    residual: Array,
    tolerance: float,
    solve: Callable[[Array, float], Array],
) -> bool:
    """Balance this residual at u, while these pairs of the rest follow their law. Collective.

    `solve` balances a residual to a tolerance, and gives what it leaves of it on the window.
    It stops early once a pair has more than slight damage. Gives False if it has stalled.
    """
    sheets, u, form = system.sheets, system.u.x, system.correction(1, pairs)

    def correction() -> Array:
        return np.where(system.fixed, 0.0, system.assembled([form]))[: sheets.owned]

    wanted = window.dofs_of(system.interfaces.cells[pairs])
    at = np.flatnonzero((wanted & ~system.fixed)[: sheets.owned])
    mixing, first = _Anderson(sheets.total, system.diagonal[at]), correction()
    left = solve(residual, tolerance)
    start, applied, stalled = u.array.copy(), first.copy(), False
    with window.following_only(wanted):
        for _ in range(_MOST_ROUNDS):
            gap = (correction() - applied)[at]
            size = sheets.total(float(gap @ gap)) ** 0.5
            notable = system.interfaces.judge_damage(system.committed, pairs)[1].any()
            if sheets.total(notable) or not size > tolerance / 2:
                break
            step = np.zeros(sheets.owned)
            step[at] = mixing.step(gap)
            applied += step
            step[window.dofs] += left
            left = solve(step, max(tolerance, _FORCING * size))
        else:
            stalled = True
    inside = u.array[window.dofs]
    u.array[:], change = start, inside - start[window.dofs]
    u.array[window.dofs] = inside
    window.follow(u.array, change, applied - first, tolerance / 100)
    u.scatter_forward()
    return not stalled


class _Anderson:
    """Steps towards forces whose gap is zero, from the gaps that all steps so far have left."""

    def __init__(self, total: Callable[[Array], Array], stiffness: Array) -> None:
        self._total, self._weights = total, stiffness**-0.5
        self._last: tuple[Array, Array] | None = None
        self._changes, self._results = np.empty((2, _MOST_ROUNDS, len(stiffness)))
        self._products, self._count = np.empty((_MOST_ROUNDS, _MOST_ROUNDS)), 0

    def step(self, gap: Array) -> Array:
        step = gap
        if self._last is not None:
            self._learn(gap - self._last[0], self._last[1])
            known = slice(self._count)
            along = self._total(self._changes[known] @ (self._weights * gap))
            shares = np.linalg.lstsq(self._products[known, known], along, rcond=1e-10)[0]
            step = gap - shares @ self._results[known]
        self._last = gap, step
        return step

    def _learn(self, change: Array, step: Array) -> None:
        row, known = self._count, slice(self._count + 1)
        weighted = self._weights * change
        size = float(self._total(weighted @ weighted)) ** 0.5 or 1.0
        self._changes[row], self._results[row] = weighted / size, (step + change) / size
        products = self._total(self._changes[known] @ self._changes[row])
        self._products[row, known] = self._products[known, row] = products
        self._count += 1
