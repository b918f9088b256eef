"""A checkpoint is a folder with a file for each step of a training run, from which the run can resume.

Each file is written atomically and records its origin, the config and data that it comes from. A file of another
origin is never used, whichever process wrote it.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dptk.runtime.console import log
from dptk.runtime.container import NewerFormatError, read_container, write_container
from dptk.runtime.errors import DataError
from dptk.runtime.version import __version__

FORMAT_VERSION = 1
DEFAULT_INTERVAL = 10.0
_MIN_SPARSE = 4096

State = Mapping[str, Any]  # each value is an array of numbers, or what JSON can hold
Origin = Mapping[str, Any]  # what the results depend on, as JSON


def _encode(state: State) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """Split a state into JSON values and arrays, storing only the non-zero entries of weight tables.

    Entries are compared with zero as bits, because -0.0 must be restored as it was.
    """
    values, tensors = {}, {}
    for name, value in state.items():
        if not isinstance(value, np.ndarray):
            values[name] = value
        elif value.dtype.kind == "f" and value.ndim == 1 and len(value) >= _MIN_SPARSE:
            used = value.view(f"u{value.itemsize}") != 0
            tensors[f"{name}:used"], tensors[f"{name}:size"] = np.packbits(used), np.array([len(value)], np.int64)
            tensors[name] = value[np.flatnonzero(used)]
        else:
            tensors[name] = value
    return values, tensors


def _decode(values: Mapping[str, Any], tensors: Mapping[str, NDArray[Any]]) -> State:
    arrays = {name: array for name, array in tensors.items() if ":" not in name}
    for name, array in arrays.items():
        if f"{name}:used" in tensors:
            arrays[name] = np.zeros(tensors[f"{name}:size"][0], array.dtype)
            arrays[name][np.flatnonzero(np.unpackbits(tensors[f"{name}:used"]).view(bool))] = array
    return {**values, **arrays}


class Checkpoint:
    """A checkpoint saves and loads the steps of one training run.

    `difference` describes how another origin differs from this run's, and returns "" if they are the same.
    """

    def __init__(self, folder: Path, origin: Origin, difference: Callable[[Origin], str], interval: float) -> None:
        self.folder, self.interval = folder, interval
        self._origin, self._difference = origin, difference
        self._has_warned = False

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.stage"

    def scratch_file(self, name: str) -> Path:
        """Return the path of a file with no header. Its name has a hash of the origin, so no other training uses it."""
        origin = hashlib.sha256(json.dumps(self._origin, sort_keys=True).encode()).hexdigest()[:8]
        return self.folder / f"{name}.{origin}.scratch-{FORMAT_VERSION}"

    def _read(self, path: Path) -> tuple[dict[str, Any], Mapping[str, NDArray[Any]]] | None:
        try:
            return read_container(path, "checkpoint", FORMAT_VERSION)
        except NewerFormatError:
            raise
        except DataError:
            with suppress(OSError):
                if path.exists():
                    log.warning(f"{path}: damaged or unreadable; this step will be done again")
                    path.unlink()
            return None

    def has_work(self) -> bool:
        return any(self.folder.glob("*.stage"))

    def stored_origin(self) -> Origin | None:
        """Return the origin of the first file in the folder that this dptk can read."""
        with suppress(NewerFormatError):
            for path in sorted(self.folder.glob("*.stage")):
                if found := self._read(path):
                    return found[0]["origin"]
        return None

    def conflict(self) -> str:
        """Return why this training run cannot use the files in the folder, or "" if it can."""
        for path in sorted(self.folder.glob("*.stage")):
            try:
                found = self._read(path)
            except NewerFormatError:
                return "a newer dptk"
            if found and (difference := self._difference(found[0]["origin"])):
                return difference
        return ""

    def load(self, name: str) -> State | None:
        found = self._read(self._path(name))
        if found is None or self._difference(found[0]["origin"]):
            return None
        return _decode(found[0]["values"], found[1])

    def write(self, name: str, state: State) -> None:
        values, tensors = _encode(state)
        header = {"dptk_version": __version__, "origin": self._origin, "values": values}
        write_container(self._path(name), "checkpoint", FORMAT_VERSION, header, tensors)

    def try_to_write(self, name: str, state: State) -> bool:
        """Save a step and return whether that worked. A failure only warns, so that training can go on."""
        try:
            self.write(name, state)
        except OSError as error:
            if not self._has_warned:
                self._has_warned = True
                log.warning(f"{self.folder}: cannot save a checkpoint: {error.strerror}; training goes on")
            return False
        return True

    def _remove(self, pattern: str) -> None:
        for path in list(self.folder.glob(pattern)):
            with suppress(OSError):
                path.unlink()

    def remove_parts(self, name: str) -> None:
        self._remove(f"{name}.*.stage")

    def remove_drafts(self) -> None:
        """Remove the half-written files that killed processes left behind."""
        self._remove(".*.part")

    def clear(self) -> None:
        self._remove("*.stage")
        self._remove("*.scratch-*")
        self.remove_drafts()
