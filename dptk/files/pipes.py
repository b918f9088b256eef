"""This module reads a pipe in large blocks while it flows, and notices when its writer is waiting for an answer."""

import select
import time
from collections.abc import Iterator
from typing import Any

PATIENCE = 0.25  # seconds; a writer that takes this long to fill a block is taken to be in conversation
_BRIEF_WAIT = 0.0005


def _has_data(stream: Any, seconds: float) -> bool:
    try:
        return bool(select.select([stream], [], [], seconds)[0])
    except (OSError, ValueError):  # a stream in memory, or a pipe on Windows
        return True


def blocks_and_pauses(start: bytes, stream: Any, sizes: Iterator[int]) -> Iterator[bytes]:
    """Yield `start` and the rest of a buffered stream in blocks, and an empty block whenever the writer pauses."""
    parts = [start]
    filled = len(start)
    waited = 0.0
    size = next(sizes)
    while True:
        began = time.monotonic()
        is_ready = _has_data(stream, max(PATIENCE - waited, _BRIEF_WAIT))
        waited += time.monotonic() - began
        if not is_ready:
            yield from [b"".join(parts), b""] if filled else [b""]
            parts, filled = [], 0
        if not (data := stream.read1(max(size - filled, 1))):
            break
        parts.append(data)
        filled += len(data)
        if filled >= size:
            yield b"".join(parts)
            parts = []
            filled = 0
            waited = 0.0
            size = next(sizes)
    if filled:
        yield b"".join(parts)
