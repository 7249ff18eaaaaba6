"""The machine code of one Numba function, which runs in a process that never imports Numba.

Importing Numba and preparing its compiler takes longer than solving a coupon. Compiled code needs
only LLVM's linker and three of Numba's extension modules, which load without their package.
"""

import builtins
import ctypes
import pickle
import sys
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, Self

from llvmlite import binding as llvm

from ..importing import extension

_UNPICKLE = "numba_unpickle"
_linkers: list[Any] = []  # Each owns the memory of its code, which must outlive every caller.


class MachineCode(NamedTuple):
    """An object file that holds a function and all that it calls."""

    contents: bytes
    entry: str
    needs: list[str]  # the symbols that it leaves undefined
    environment: str  # the variable through which it finds `constants`
    constants: list[Any]

    @classmethod
    def of(cls, compiled: Any, entry: str) -> Self:
        """From Numba's `CompileResult`, and the name of one of its wrappers."""
        library = compiled.library
        if library.has_dynamic_globals:
            raise ValueError("it holds addresses of this process")
        module = library._final_module
        symbols = (*module.functions, *module.global_variables)
        needs = [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")]
        constants = list(compiled.environment.consts)
        return cls(
            library._get_compiled_object(), entry, needs, compiled.fndesc.env_name, constants
        )

    def link(self) -> tuple[int, Any]:
        """Load the code, and give the address of its entry with its environment."""
        machine = _target().create_target_machine()
        linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        unpickle = llvm.address_of_symbol(_UNPICKLE)
        runtime = _runtime()
        for name in self.needs:
            if name not in runtime and not llvm.address_of_symbol(name):
                raise LookupError(f"it needs {name}")  # LLVM would end the process
        for name in runtime.keys() & self.needs:
            llvm.add_symbol(name, runtime[name])
        linker.add_object_file(llvm.ObjectFileRef.from_data(self.contents))
        linker.finalize_object()
        if unpickle:  # Other code keeps Numba's.
            llvm.add_symbol(_UNPICKLE, unpickle)
        environment = extension("numba._dynfunc").Environment({})
        environment.consts.extend(self.constants)
        _linkers.append((linker, environment))
        entry = linker.get_function_address(self.entry)
        variable = linker.get_global_value_address(self.environment)
        if not (entry and variable):
            raise LookupError(f"it lacks {self.entry}")
        ctypes.c_void_p.from_address(variable).value = id(environment)
        return entry, environment

    def as_function(self, name: str) -> Callable[..., Any]:
        """For an entry that takes Python objects. It does not check their types."""
        module = sys.modules[__name__]
        return extension("numba._dynfunc").make_function(module, name, "", *self.link(), None)  # type: ignore[no-any-return]


@cache
def processor() -> str:
    """The name and features of this one."""
    try:
        return f"{llvm.get_host_cpu_name()} {llvm.get_host_cpu_features().flatten()}"
    except RuntimeError:  # LLVM cannot tell the features, and Numba then uses none
        return str(llvm.get_host_cpu_name())


@cache
def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple())


@cache
def _runtime() -> dict[str, int]:
    """The addresses that Numba gives LLVM when it starts."""
    memory = extension("numba.core.runtime._nrt_python")
    memory.memsys_use_cpython_allocator()
    helpers = extension("numba._helperlib").c_helpers | extension("numba._dynfunc").c_helpers
    return {
        **{f"numba_{name}": address for name, address in helpers.items()},
        **{name if name[0] == "_" else f"NRT_{name}": at for name, at in memory.c_helpers.items()},
        **{
            f"PyExc_{value.__name__}": id(value)
            for value in vars(builtins).values()
            if isinstance(value, type) and issubclass(value, BaseException)
        },
        "_Py_NoneStruct": id(None),
        _UNPICKLE: ctypes.cast(_unpickle, ctypes.c_void_p).value,
    }


_unpickled: dict[int, Any] = {}


@ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
def _unpickle(address: int, size: int, _digest: int) -> Any:
    """A constant of the code, such as the class of an array. Numba's own would import Numba."""
    if address not in _unpickled:
        _unpickled[address] = pickle.loads(ctypes.string_at(address, size))
    return _unpickled[address]
