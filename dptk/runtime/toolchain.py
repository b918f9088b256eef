"""This module describes the compiler and the processor, without the cost of importing numba."""

import os
import re
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

_NUMBA_SETTINGS = "BOUNDSCHECK", "OPT", "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "LOOP_VECTORIZE", "SLP_VECTORIZE"


@cache
def is_switched_on(setting: str) -> bool:
    """Tell whether one of numba's environment variables, such as BOUNDSCHECK, is set."""
    return os.environ.get(f"NUMBA_{setting}", "0") not in ("", "0")


@cache
def numba_folder() -> Path:
    spec = find_spec("numba")
    if spec is None or spec.origin is None:
        raise ImportError("dptk needs numba; install it")
    return Path(spec.origin).parent


@cache
def numba_version() -> str:
    if "numba" not in sys.modules:
        with suppress(OSError):
            if found := re.search(r'"version": "(.+?)"', (numba_folder() / "_version.py").read_text()):
                return found[1]
    import numba

    return str(numba.__version__)


@cache
def toolchain() -> tuple[object, ...]:
    """Return all that machine code depends on, other than dptk's own sources."""
    from llvmlite import __version__ as llvmlite_version
    from llvmlite import binding as llvm

    settings = {name: os.environ.get(f"NUMBA_{name}") for name in _NUMBA_SETTINGS}
    processor = [llvm.get_process_triple()]
    if settings["CPU_NAME"] is None:
        processor.append(llvm.get_host_cpu_name())
    if settings["CPU_NAME"] != "generic" and settings["CPU_FEATURES"] is None:
        with suppress(RuntimeError):  # LLVM cannot list the features of every processor
            processor.append(llvm.get_host_cpu_features().flatten())
    return settings, processor, sys.version, np.__version__, llvmlite_version, numba_version()
