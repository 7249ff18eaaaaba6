"""Numba decorators with a disk cache, and the way kernels reach their tables.

Numba is imported only to compile, so kernels take `carray` and `intrinsic` from here.

DOLFINx 0.11 hands kernels no user data, and packing the history as a coefficient would copy it
in every assembly and pad it to the finest rule. So a form's constant holds the address and length
of each table, and its kernels read the tables in place.
"""

import inspect
from collections.abc import Callable, Hashable
from functools import cache, cached_property, update_wrapper
from typing import Any

import numpy as np

from ..arrays import Array
from .caching import cached
from .machine_code import MachineCode

# Reassociation lets sums vectorise; NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy"}
_C_ORDER, _FORTRAN_ORDER, _ALIGNED_AND_WRITEABLE = 0x1, 0x2, 0x100 | 0x400  # an array's flags


class _Deferred:
    """Stands for something of Numba's in compiled code, and makes it when that is compiled."""

    def __init__(self, make: Callable[[Any], Any]) -> None:
        self._make = make

    @cached_property
    def _made(self) -> Any:
        import numba.extending

        return self._make(numba)

    @property
    def _numba_type_(self) -> Any:
        from numba.core.registry import cpu_target

        made, context = self._made, cpu_target.typing_context
        context.refresh()  # an intrinsic has only now been registered
        return context.resolve_value_type(made)


class Compiled(_Deferred):
    """A function for compiled code and for Python, which gets machine code for each signature."""

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        super().__init__(lambda numba: numba.njit(**options, **_OPTIONS)(function))
        update_wrapper(self, function)
        self._function, self._count = function, function.__code__.co_argcount
        self._entries: dict[Hashable, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._count:
            bound = inspect.signature(self._function).bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        signature = _kind(arguments)
        if (entry := self._entries.get(signature)) is None:
            entry = self._entries[signature] = self._entry(signature, arguments)
        return entry(*arguments)

    def _entry(self, signature: Hashable, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        def build() -> tuple[Any, str, Callable[..., Any]]:
            types = tuple(map(self._made.typeof_pyval, arguments))
            entry = self._made.compile(types)
            result = self._made.overloads[types]
            return result, result.fndesc.llvm_cpython_wrapper_name, entry

        name = self._function.__name__
        return cached(self._function, repr(signature), build, lambda code: code.as_function(name))


def _kind(value: Any) -> Hashable:
    """All that decides Numba's type of an argument. Machine code would misread any other type."""
    kind: Any = type(value)
    if kind is np.ndarray:
        flags = value.flags.num  # one row or none is in both orders, which Numba takes for C's
        order = flags & _C_ORDER or flags & _FORTRAN_ORDER
        return value.dtype, value.ndim, order | flags & _ALIGNED_AND_WRITEABLE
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
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return Compiled(function, _nrt=False)  # type: ignore[return-value]


def kernel(function: Callable[..., None]) -> Callable[[], int]:
    """Make a UFCx `tabulate_tensor` kernel. Calling the result gives its compiled address."""
    alive = []

    def build() -> tuple[Any, str, int]:
        from numba import types
        from numba.core.ccallback import CFunc
        from numba.core.compiler_lock import global_compiler_lock

        arguments = (*[types.CPointer(types.float64)] * 4, *[types.voidptr] * 3)
        with global_compiler_lock:
            callback: Any = CFunc(function, (arguments, types.void), {}, dict(_OPTIONS))
            alive.append(result := callback._compile_uncached())
            entry = result.fndesc.llvm_cfunc_wrapper_name
            return result, entry, result.library.get_pointer_to_function(entry)

    def link(code: MachineCode) -> int:
        return code.link()[0]

    return update_wrapper(cache(lambda: cached(function, "kernel", build, link)), function)


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Numba's decorator of that name."""
    return _Deferred(lambda numba: numba.extending.intrinsic(definition))


carray: Any = _Deferred(lambda numba: numba.carray)


def handle_of(*tables: Array) -> list[float]:
    """The address and length of each table. Addresses have 48 bits, so doubles hold them."""
    assert all(table.flags.c_contiguous for table in tables)
    return [float(value) for table in tables for value in (table.ctypes.data, len(table))]


@intrinsic
def pointer(_context: Any, address: Any) -> Any:
    """Turn an address from `handle_of` back into a pointer, for `carray`."""
    from numba import types

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        integer = builder.fptoui(arguments[0], context.get_value_type(types.uint64))
        return builder.inttoptr(integer, context.get_value_type(types.voidptr))

    return types.voidptr(types.float64), generate
