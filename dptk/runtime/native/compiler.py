"""This module turns a kernel into machine code with numba. It is imported only when the cache lacks a kernel.

numba optimises each function that a kernel calls, makes machine code for it, and does both again in every caller.
Here each function is only translated to LLVM's language, and the kernel as a whole is optimised once.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import overload

from dptk.runtime.declarations import Declaration, new_declarations
from dptk.runtime.native.arguments import Framed
from dptk.runtime.native.entry import entry_module, layout_of
from dptk.runtime.native.instructions import INSTRUCTIONS
from dptk.runtime.native.machine_code import MachineCode
from dptk.runtime.signatures import Layout, numba_type

# These steps of numba's serve closures, array expressions and other things that kernels do without.
_UNUSED_STEPS = {
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "WithLifting",
}


class _Pipeline(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        steps = DefaultPassBuilder.define_nopython_pipeline(self.state)
        steps.passes = [(step, title) for step, title in steps.passes if step.__name__ not in _UNUSED_STEPS]
        steps.finalize()
        return [steps]


_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True, "pipeline_class": _Pipeline}
_DECLARED: set[Any] = set()
_CALLS: dict[Any, Any] = {}
_translating = threading.local()


class _Unoptimised(JITCodeLibrary):
    """This library holds one function as numba translated it, and only notes the libraries that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def reached(self) -> list[Any]:
        """Return this library and all that it calls, directly or not."""
        found: list[Any] = [self]
        for library in found:
            if isinstance(library, _Unoptimised):
                found += [callee for callee in dict.fromkeys(library._linking_libraries) if callee not in found]
        return found

    def _get_module_for_linking(self) -> Any:
        """Serve the host program's own numba functions, which share numba's versions of `np.zeros` and the like."""
        if self._shared_module is None:
            self._final_module = _linked(self.reached())
        return super()._get_module_for_linking()


def _linked(libraries: list[Any]) -> Any:
    whole = libraries[0]._final_module.clone()
    parts = [library for library in libraries if isinstance(library, _Unoptimised) and not library._shared_module]
    for library in parts[1:]:
        whole.link_in(library._final_module, preserve=True)
    for library in libraries:  # the finished ones come last, since they give only what has been asked for so far
        if library not in parts:
            whole.link_in(library._get_module_for_linking(), preserve=True)
    return whole


def _remembering(resolve: Callable[..., Any]) -> Callable[..., Any]:
    """Make numba work out the type of a call only once for the same arguments.

    It would otherwise compile a helper again for each kind of caller. What numba's own functions do with an array
    depends on whether the caller counts references, so those that return one are left alone.
    """

    def resolve_once(function: Any, arguments: Any, keywords: Any) -> Any:
        is_own = getattr(function, "typing_key", None) in _DECLARED
        key = function, tuple(map(types.unliteral, arguments) if is_own else arguments)
        if keywords or any(isinstance(kind, types.SliceLiteral | slice) for kind in arguments):  # these have no hash
            return resolve(function, arguments, keywords)
        if key not in _CALLS:
            found = resolve(function, arguments, keywords)
            if found is None or not (is_own or isinstance(found.return_type, types.Number | types.Boolean)):
                return found
            _CALLS[key] = found
        return _CALLS[key]

    return resolve_once


@contextmanager
def _translating_only() -> Iterator[None]:
    """Change how numba works, only while its lock is held, so that other users of numba are not affected."""
    codegen, typing = cpu_target.target_context.codegen(), cpu_target.typing_context
    codegen._library_class, codegen.set_env = _Unoptimised, lambda *_: None
    typing.resolve_function_type = _remembering(typing.resolve_function_type)
    _translating.is_on = True
    try:
        yield
    finally:
        del _translating.is_on, codegen._library_class, codegen.set_env, typing.resolve_function_type


def _optimised(compiled: Any, name: str) -> MachineCode:
    """Return the machine code of a translated kernel and its entry."""
    codegen = compiled.target_context.codegen()
    library = _Unoptimised(codegen, name)
    library.add_ir_module(entry_module(compiled, name))
    module = _linked([library, *compiled.library.reached()])
    for value in (*module.functions, *module.global_variables):
        if value.name.startswith("numba.dynamic.globals"):
            raise ValueError(f"{name} reads a large or scattered global array; pass it as an argument")
        if not value.is_declaration and not value.name.startswith(name):
            value.linkage = "internal"  # LLVM may then drop what is unused, and change how the rest is called
    # A higher level takes twice as long, and unrolling loops a quarter longer. Neither makes the kernels much faster.
    options = llvm.create_pipeline_tuning_options(speed_level=1)
    options.loop_unrolling, options.loop_vectorization = False, bool(numba.config.LOOP_VECTORIZE)
    builder = llvm.create_pass_builder(codegen._tm, options)
    steps = builder.getModulePassManager()
    steps.add_refprune_pass()
    steps.run(module, builder)
    imports = [value.name for value in module.functions if value.is_declaration and not value.name.startswith("llvm.")]
    return MachineCode(codegen._tm.emit_object(module), name, imports, layout_of(compiled.signature.return_type))


def _register(declaration: Declaration) -> None:
    """Tell numba of a function. Outside this compiler the body is withheld, so the plain back end can take over."""
    function, select, options = declaration
    instruction = None if numba.config.BOUNDSCHECK else INSTRUCTIONS.get(function)

    def body(*kinds: Any) -> Any:
        return (instruction or select(*kinds)) if hasattr(_translating, "is_on") else None

    overload(function, jit_options={**_OPTIONS, **options}, strict=False)(body)


def compile_kernel(function: Callable[..., Any], signature: Layout, name: str) -> MachineCode:
    """Compile the function for one signature, as machine code whose entry has the given name."""
    with global_compiler_lock:
        for declaration in new_declarations(_DECLARED):
            _register(declaration)
        cpu_target.target_context.refresh()  # this builds numba's own runtime, which must be real machine code
        arguments = tuple(numba_type(layout, Framed) for layout in signature[2])
        with _translating_only():
            dispatcher = numba.njit(_nrt=True, **_OPTIONS)(function)
            dispatcher.compile(arguments)
        return _optimised(dispatcher.overloads[arguments], name)
