"""This module chooses the back end that compiles the kernels.

The native one starts and runs faster, but relies on parts of numba that are not public. So it is used only where it has
passed the tests, and the plain one takes over if it fails all the same.
"""

import os
import platform
import sys
from collections.abc import Callable
from functools import cache
from typing import TypeVar

from dptk.runtime.compiling import Backend
from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError
from dptk.runtime.plain import PlainBackend
from dptk.runtime.toolchain import numba_version

Result = TypeVar("Result")
TESTED_NUMBA = ("0.68",)
TESTED_PLATFORMS = ("linux x86_64",)
_PLAIN = PlainBackend()
_reasons: list[str] = []  # why the native back end is out of use


def _fall_back(reason: str) -> None:
    if not _reasons:
        log.warning(f"using plain numba, which is slower, since {reason}; set DPTK_BACKEND=numba to hide this line")
    _reasons.append(reason)


@cache
def _asked() -> str:
    """Return the user's choice of back end. If there is none, rule out the native one where it is untested."""
    if (name := os.environ.get("DPTK_BACKEND", "")) not in ("", "native", "numba"):
        raise ConfigError(f"unknown back end '{name}'; choose native or numba, or leave it unset", "DPTK_BACKEND")
    if not name and (here := f"{sys.platform} {platform.machine()}") not in TESTED_PLATFORMS:
        _fall_back(f"the native back end is untested on {here}")
    if not name and ".".join(numba_version().split(".")[:2]) not in TESTED_NUMBA:
        _fall_back(f"the native back end is untested with numba {numba_version()}")
    return name


@cache
def _native() -> Backend:
    from dptk.runtime.native.backend import NativeBackend

    return NativeBackend()


def with_fall_back(work: Callable[[Backend], Result]) -> Result:
    """Do the work with the chosen back end. If that is the native one by default and it fails, use the plain one."""
    if _asked() == "native":
        return work(_native())
    if _asked() or _reasons:
        return work(_PLAIN)
    try:
        return work(_native())
    except Exception as error:  # a change inside numba or LLVM can raise anything
        _fall_back(
            f"the native back end failed ({type(error).__name__}: {str(error).strip()[:80].partition(chr(10))[0]})"
        )
    return work(_PLAIN)
