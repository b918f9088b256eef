"""This module loads a compiled kernel into the process and calls it, without the cost of importing numba."""

import ctypes
import pickle
import sys
import threading
from collections.abc import Callable
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from types import ModuleType
from typing import Any, NamedTuple

from dptk.runtime.native.calling import packer, rebuild
from dptk.runtime.signatures import NONE, Layout, Runner
from dptk.runtime.toolchain import numba_folder

# An entry takes the words of the arguments and room for those of the result. It returns NULL, or an exception.
# ctypes releases the GIL during the call.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_char_p, ctypes.c_char_p)
_loading = threading.Lock()


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str  # the name of the one function that the object file exports
    imports: list[str]  # the C functions that it calls
    result: Layout


class _Raised(ctypes.Structure):
    """numba describes an exception by a constant pickle of its class and its arguments."""

    _fields_ = (("address", ctypes.c_void_p), ("size", ctypes.c_int32))


def _extension(name: str) -> ModuleType:
    """Return one of numba's C extensions, without importing the packages above it."""
    if name in sys.modules:
        return sys.modules[name]
    spec = PathFinder.find_spec(name, [str(numba_folder().joinpath(*name.split(".")[1:-1]))])
    if spec is None or spec.loader is None:
        raise ImportError(f"{name} is missing; install numba again")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(name, None)  # a later import of numba must bind it to its package
    return module


def _machine() -> Any:
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)


@cache
def _runtime() -> tuple[Any, Callable[[int], None]]:
    """Return an LLVM engine that knows the C functions that kernels call, and the function that frees their arrays."""
    from llvmlite import binding as llvm

    memory, helpers = _extension("numba.core.runtime._nrt_python"), _extension("numba._helperlib")
    memory.memsys_use_cpython_allocator()
    for name, address in memory.c_helpers.items():
        llvm.add_symbol(name if name.startswith("_") else f"NRT_{name}", address)
    for name, address in helpers.c_helpers.items():
        llvm.add_symbol(f"numba_{name}", address)
    release = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(memory.c_helpers["MemInfo_release"])
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine()), release


def address_of(code: MachineCode) -> int:
    """Load the code into this process, and return the address of its entry."""
    from llvmlite import binding as llvm

    with _loading:
        engine = _runtime()[0]
        if missing := [callee for callee in code.imports if not llvm.address_of_symbol(callee)]:
            raise RuntimeError(f"the kernel {code.entry} calls {missing[0]}, which this process lacks")
        engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
        engine.finalize_object()
        return int(engine.get_function_address(code.entry))


def assemble(source: str, name: str) -> MachineCode:
    """Turn a module in LLVM's language into machine code, whose entry is the function called `name`."""
    from llvmlite import binding as llvm

    return MachineCode(_machine().emit_object(llvm.parse_assembly(source)), name, [], NONE)


def load(code: MachineCode, signature: Layout) -> Runner:
    """Return a function that runs the code, given the words of its arguments and the arguments themselves."""
    entry, release = _ENTRY(address_of(code)), _runtime()[1]
    pack, result = packer(signature).pack, packer(code.result, is_result=True)
    room, has_result = ctypes.c_char * result.size, code.result != NONE

    def run(words: list[Any], arguments: object) -> Any:
        returned = room()
        if failure := entry(pack(*words), returned):
            raised = _Raised.from_address(failure)
            error_class, details, _ = pickle.loads(ctypes.string_at(raised.address, raised.size))
            raise error_class(*details or ())
        return rebuild(code.result, iter(result.unpack(returned)), release, arguments) if has_result else None

    return run
