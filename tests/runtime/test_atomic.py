"""A large output is stored while it is written, and still appears whole or not at all."""

import errno
import os
import threading

import pytest

from dptk.runtime.atomic import atomic_write

BLOCK = bytes(range(256)) * 20_000


def test_a_large_file_is_stored_in_the_background_and_at_the_end(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(os, "fsync", lambda file: calls.append((threading.current_thread(), os.fstat(file).st_size)))
    with atomic_write(tmp_path / "file") as stream:
        stream.write(BLOCK)
        stream.write(b"end")
    assert (tmp_path / "file").read_bytes() == BLOCK + b"end"
    assert calls[0][0] is not threading.current_thread()
    assert calls[-1] == (threading.current_thread(), len(BLOCK) + 3)


@pytest.mark.parametrize("blocks", [1, 4])
def test_a_failure_in_the_background_keeps_the_old_file(tmp_path, monkeypatch, blocks):
    failures = [OSError(errno.EIO, "Input/output error")]

    def fail_once(file):
        if failures:
            raise failures.pop()

    monkeypatch.setattr(os, "fsync", fail_once)
    (path := tmp_path / "file").write_text("old")
    with pytest.raises(OSError, match="Input/output error") as raised, atomic_write(path) as stream:
        stream.writelines([BLOCK] * blocks)
    assert raised.value.filename == str(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
