"""Numba decorators with a disk cache, and the way kernels reach their tables.

DOLFINx 0.11 hands kernels no user data, and packing the history as a coefficient would copy it
in every assembly and pad it to the finest rule. So a form's constant holds the address and length
of each table, and its kernels read the tables in place.
"""

import inspect
from collections.abc import Callable, Hashable
from functools import cache, cached_property, partial, update_wrapper
from typing import Any

import numba
import numpy as np
from numba import carray, types
from numba.extending import intrinsic, typeof_impl

from ..arrays import Array
from .caching import cached

__all__ = ["carray", "compiled", "handle_of", "intrinsic", "kernel", "plain", "pointer"]

# Reassociation lets sums vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}
_TABULATE_TENSOR = types.void(*[types.CPointer(types.float64)] * 4, *[types.voidptr] * 3)


class Compiled:
    """A function for compiled code and for Python.

    Only what Python calls is cached, once for each signature. That code holds all its callees.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self._function, self._count = function, function.__code__.co_argcount
        self._options = _OPTIONS | options
        self._entries: dict[Hashable, Callable[..., Any]] = {}

    @cached_property
    def callee(self) -> Any:
        """What other compiled functions call."""
        return numba.njit(**self._options)(self._function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._count:
            bound = inspect.signature(self._function).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        signature = _kind(arguments)
        if (entry := self._entries.get(signature)) is None:
            decorator = partial(numba.njit, tuple(map(numba.typeof, arguments)), **self._options)
            entry = self._entries[signature] = cached(decorator, self._function, repr(signature))
        return entry(*arguments)


@typeof_impl.register(Compiled)
def _type_of_compiled(function: Compiled, _context: Any) -> Any:
    return numba.typeof(function.callee)


def _kind(value: Any) -> Hashable:
    """All that decides Numba's type of an argument. `numba.typeof` is too slow for every call."""
    kind: Any = type(value)
    if kind is np.ndarray:
        flags = value.flags  # one row or none is in both orders, which Numba takes for C's
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, order, flags.aligned, flags.writeable
    if isinstance(value, tuple):
        return kind, *map(_kind, value)
    if kind in (float, int, bool, complex) or value is None:
        return kind
    if isinstance(value, np.generic):
        return value.dtype
    raise TypeError(f"compiled functions take arrays, numbers and tuples, not {kind.__name__}")


def compiled[F: Callable[..., Any]](function: F) -> F:
    """Compile a function on first use."""
    return Compiled(function)  # type: ignore[return-value]


def plain[F: Callable[..., Any]](function: F) -> F:
    """Compile a helper of the hot loops into its callers, which spares it counting references."""
    return Compiled(function, forceinline=True)  # type: ignore[return-value]


def kernel(function: Callable[..., None]) -> Callable[[], int]:
    """Make a UFCx `tabulate_tensor` kernel. Calling the result gives its compiled address."""
    decorator = partial(numba.cfunc, _TABULATE_TENSOR, **_OPTIONS)
    callback = cache(lambda: cached(decorator, function, "kernel"))  # which keeps the code alive
    return update_wrapper(lambda: int(callback().address), function)


def handle_of(*tables: Array) -> list[float]:
    """The address and length of each table. Addresses have 48 bits, so doubles hold them."""
    assert all(table.flags.c_contiguous for table in tables)
    return [float(value) for table in tables for value in (table.ctypes.data, len(table))]


@intrinsic
def pointer(_context: Any, address: Any) -> Any:
    """Turn an address from `handle_of` back into a pointer, for `carray`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        integer = builder.fptoui(arguments[0], context.get_value_type(types.uint64))
        return builder.inttoptr(integer, context.get_value_type(types.voidptr))

    return types.voidptr(types.float64), generate
