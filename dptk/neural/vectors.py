"""The encoder is frozen, so a treebank is encoded once, into a file that every epoch reads."""

import hashlib
import os
import time
from tempfile import TemporaryFile

import numpy as np

from dptk.corpus.corpus import Column, Corpus
from dptk.learning.steps import scratch_file
from dptk.neural.encoder import Encoder, Vectors
from dptk.runtime.console import counted, log, progress
from dptk.runtime.threads import ordered_map

_BATCH_WORDS = 4000


def encode_to_file(encoder: Encoder, corpus: Corpus, name: str, threads: int) -> Vectors:
    """Return the vectors, mapped from a file in the checkpoint. A resumed training keeps the whole batches in it."""
    shape = corpus.word_count, len(encoder.layers), encoder.size
    if not corpus.word_count:
        return np.zeros(shape, np.float16)
    digest = hashlib.sha256(encoder.checksum.encode() + corpus.hashes(Column.FORM).tobytes() + corpus.bounds.tobytes())
    path, word_bytes = scratch_file(f"{name}-vectors-{digest.hexdigest()[:16]}"), 2 * shape[1] * shape[2]
    batches, started = corpus.batches(_BATCH_WORDS), time.perf_counter()
    ends = np.cumsum([0, *(batch.word_count for batch in batches)])
    with (
        path.open("a+b") if path else TemporaryFile() as file,
        progress(f"encoding {name}", "words", shape[0]) as advance,
    ):
        done = int(np.searchsorted(ends * word_bytes, file.seek(0, os.SEEK_END), side="right")) - 1
        file.truncate(ends[done] * word_bytes)
        advance(int(ends[done]))
        for vectors in ordered_map(encoder, batches[done:], threads):
            file.write(vectors.data)
            file.flush()
            advance(len(vectors))
        os.fsync(file.fileno())
        kept = f", and took {ends[done]:,} from the checkpoint" if done else ""
        log.info(
            f"encoded {counted(shape[0] - ends[done], f'{name} word')} in {time.perf_counter() - started:.1f} s{kept}"
        )
        return np.memmap(file, np.float16, "r", shape=shape)
