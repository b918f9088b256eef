"""A container is a safetensors file of arrays and one JSON header, with a format version and a checksum.

It never holds a pickle, so reading it runs no code.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from dptk.runtime.atomic import atomic_write
from dptk.runtime.errors import DataError

Tensors = Mapping[str, NDArray[Any]]
_KEY = "dptk"  # one key only: safetensors writes several in no fixed order
MISFITS = LookupError, ValueError, TypeError, AttributeError, OverflowError  # raised on content of the wrong shape


class NewerFormatError(DataError):
    """This error reports a file that may be sound, but that only a later version of dptk can read."""


def checksum_of(header: dict[str, Any], tensors: Tensors) -> str:
    digest = hashlib.sha256(json.dumps(header, sort_keys=True).encode())
    for name, array in sorted(tensors.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(array.data)
    return digest.hexdigest()


def write_container(path: str | Path, kind: str, version: int, header: dict[str, Any], tensors: Tensors) -> None:
    header = json.loads(json.dumps({"kind": kind, "format_version": version, **header}))
    arrays = {name: np.ascontiguousarray(array) for name, array in tensors.items()}
    header["checksum"] = checksum_of(header, arrays)
    with atomic_write(path) as stream:
        stream.write(save(arrays, {_KEY: json.dumps(header)}))


def read_container(path: str | Path, kind: str, newest_version: int) -> tuple[dict[str, Any], Tensors]:
    try:
        Path(path).open("rb").close()
    except OSError as error:
        raise DataError(f"cannot be read: {error.strerror}", str(path)) from None
    try:
        with safe_open(path, framework="numpy") as file:
            header = json.loads((file.metadata() or {})[_KEY])
            found_kind = header["kind"]
            version = int(header["format_version"])
            checksum = header.pop("checksum")
            tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
    except (SafetensorError, OSError, KeyError, TypeError, ValueError) as error:
        cause = f"not a dptk {kind}, or a truncated one; check the path, or copy the file again"
        raise DataError(cause, str(path)) from error
    if found_kind != kind:
        raise DataError(f"this is a dptk {found_kind}; give a {kind}", str(path))
    if version > newest_version:
        cause = f"{kind} format {version} is newer than this dptk reads ({newest_version}); upgrade dptk"
        raise NewerFormatError(cause, str(path))
    if checksum != checksum_of(header, tensors):
        raise DataError(f"the {kind} is damaged: its checksum is wrong; copy the file again", str(path))
    return header, tensors


def looks_like_container(path: str) -> bool:
    """Return whether the file starts as safetensors does, with an eight-byte length and then a JSON header."""
    if not Path(path).is_file():
        return False
    with Path(path).open("rb") as stream:
        return stream.read(9)[4:] == b"\0\0\0\0{"
