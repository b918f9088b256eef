"""This module defines what a back end must do: compile a kernel to something that the cache can keep, and load that."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from dptk.runtime.compile_cache import entry_name, kept_in_turn, read_entry
from dptk.runtime.signatures import Layout, Runner, classes_in
from dptk.runtime.sources import fingerprint


class Backend(ABC):
    name: ClassVar[str]  # its value of DPTK_BACKEND

    @abstractmethod
    def cache_key(self, function: Callable[..., Any]) -> object:
        """Return what the function's code depends on, other than the toolchain and the kernels' sources."""

    @abstractmethod
    def build(self, function: Callable[..., Any], signature: Layout, name: str) -> Any:
        """Compile the function, and return its code as a value that can be pickled."""

    @abstractmethod
    def load(self, function: Callable[..., Any], signature: Layout, code: Any) -> Runner:
        """Return what runs the code."""

    def unroll(self, program: Any, row_count: int, weight_bytes: int, width: int) -> int:
        """Return the address of machine code for a program of templates, or 0 if kernels must read the program."""
        return 0

    def _entry(self, function: Callable[..., Any], signature: Layout) -> str:
        # The modules that define the named tuples among the arguments implement methods that the kernel may call.
        classes = [(owner.__module__, getattr(owner, "_fields", ())) for owner in classes_in(signature)]
        sources = fingerprint({function.__module__, *(module for module, _ in classes)})
        key = function.__module__, function.__qualname__, signature, classes, sources, self.cache_key(function)
        return entry_name(function.__name__, key)

    def cached(self, function: Callable[..., Any], signature: Layout) -> Any:
        """Return a kernel's code if the cache has it, and otherwise None."""
        return read_entry(f"{self._entry(function, signature)}.kernel")

    def compiled(self, function: Callable[..., Any], signature: Layout, waits: bool = True) -> Any:
        """Compile a kernel into the cache, and return its code. Without `waits`, return None if another process is."""
        name, lock = self._entry(function, signature), f"{function.__module__}.{function.__name__}"
        return kept_in_turn(f"{name}.kernel", lock, lambda: self.build(function, signature, name), waits)
