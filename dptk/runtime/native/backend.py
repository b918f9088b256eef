"""This module presents the native back end to the rest of dptk."""

from collections.abc import Callable
from typing import Any

from dptk.runtime.compiling import Backend
from dptk.runtime.native.machine_code import MachineCode, load
from dptk.runtime.signatures import Layout, Runner
from dptk.runtime.sources import fingerprint

_COMPILER = fingerprint(["dptk.runtime.native.compiler"])


class NativeBackend(Backend):
    name = "native"

    def cache_key(self, function: Callable[..., Any]) -> object:
        return _COMPILER

    def build(self, function: Callable[..., Any], signature: Layout, name: str) -> MachineCode:
        from dptk.runtime.native.compiler import compile_kernel

        return compile_kernel(function, signature, name)

    def load(self, function: Callable[..., Any], signature: Layout, code: MachineCode) -> Runner:
        return load(code, signature)

    def unroll(self, program: Any, row_count: int, weight_bytes: int, width: int) -> int:
        from dptk.runtime.native.unrolling import Shape, unrolled_address

        return unrolled_address(program, Shape(row_count, weight_bytes, width))
