"""This module writes files atomically, so that they appear whole or not at all."""

import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

_STORED_BYTES = 1 << 22


class _Draft(io.FileIO):
    """A draft stores its bytes on the disk in the background, so that little is left to wait for at the end."""

    def __init__(self, path: Path) -> None:
        self._waiting, self._pool = 0, ThreadPoolExecutor(1)
        self._storing: Future[None] | None = None
        super().__init__(str(path), "xb")

    def write(self, data: Any, /) -> int:
        self._waiting += (count := super().write(data))
        if self._waiting >= _STORED_BYTES and (self._storing is None or self._storing.done()):
            self._finish_storing()
            self._waiting, self._storing = 0, self._pool.submit(os.fsync, self.fileno())
        return count

    def _finish_storing(self) -> None:
        if self._storing:
            self._storing.result()  # the system reports a failure to store only once

    def store(self) -> None:
        self._finish_storing()
        os.fsync(self.fileno())

    def close(self) -> None:
        self._pool.shutdown()
        super().close()


def is_special(path: Path) -> bool:
    """Return whether the path can be written to but not replaced, as with a device, a pipe or /dev/stdout."""
    is_descriptor = path.parent in (Path("/dev"), Path("/dev/fd")) and path.exists()
    return is_descriptor or (path.exists() and not path.is_file())


@contextmanager
def _named(path: str | Path, draft: Path | None = None) -> Iterator[None]:
    """Make an OSError name the file that the user asked for, and not its temporary draft."""
    try:
        yield
    except OSError as error:
        if error.filename in (None, str(draft)):
            error.filename = str(path)
        raise


def _refuse_folder(path: str | Path) -> None:
    if str(path).endswith(("/", os.sep)) or Path(path).is_dir():
        raise OSError(errno.EISDIR, "is a folder; name a file in it", str(path))


@contextmanager
def atomic_write(path: str | Path) -> Iterator[BinaryIO]:
    """Write beside `path`, and move the result there only if the block ends without an error."""
    _refuse_folder(path)
    if is_special(Path(path)):
        with _named(path), Path(path).open("ab") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with _named(path, draft):
            target.parent.mkdir(parents=True, exist_ok=True)
            with io.BufferedWriter(file := _Draft(draft)) as stream:
                yield stream
                stream.flush()
                file.store()
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    finally:
        if draft.exists():
            draft.unlink()


def require_writable(path: str | Path) -> None:
    """Raise OSError if the path cannot be written, so that a long job fails before it starts."""
    _refuse_folder(path)
    target = Path(path).resolve()
    folder = next(parent for parent in target.parents if parent.exists())
    if not (is_special(Path(path)) or (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK))):
        raise OSError(errno.EACCES, f"cannot be written in {folder}; choose another folder", str(path))
