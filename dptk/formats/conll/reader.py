"""This module reads CoNLL-U and CoNLL-X, a batch of sentences at a time."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.files.scanning import count_lines
from dptk.files.source import Chunk
from dptk.formats.conll.scanner import MAX_WORDS, Fault, Index, scan
from dptk.runtime.errors import DataError

MAX_SENTENCE_BYTES = 1 << 24
HEAD = re.compile("[0-9]{1,9}|_")
PAUSE = Corpus.empty()  # in a stream of batches, this says that the writer of the input may be waiting for an answer

MESSAGES = {
    Fault.COLUMN_COUNT: "wrong number of columns ({}); CoNLL needs 10, or 8 on every line, separated by tabs; "
    "for another table, pass --columns",
    Fault.BAD_ID: "ID is not a number, a range (1-2) or an empty node (1.1); correct it",
    Fault.ID_SEQUENCE: "ID is out of sequence, expected {}; renumber, or end each sentence with a blank line",
    Fault.EMPTY_FORM: "FORM is empty; give the word, or '_'",
    Fault.BAD_HEAD: "HEAD is not a word number; give a word's ID, 0 for the root, or '_'",
    Fault.HEAD_RANGE: "HEAD is out of range; give a number from 0 to {}, the sentence's length",
    Fault.TOO_LONG: f"the sentence has more than {MAX_WORDS:,} words; split it",
    Fault.BAD_RANGE: "this range does not cover the words that follow it; give one from {} to a later word",
    Fault.NO_WORDS: "the sentence has only ranges or empty nodes; add its words",
}


def read_conll(chunks: Iterable[Chunk], name: str, problems: list[DataError] | None = None) -> Iterator[Corpus]:
    """Yield the sentences. A fault is raised or, if `problems` is a list, put there while its sentence is skipped."""
    unfinished, line = b"", 0
    for chunk in chain(chunks, [None]):
        line = line or (chunk.first_line if chunk else 1)
        if chunk and chunk.is_pause:
            yield PAUSE
            continue
        data = unfinished + chunk.data if chunk else unfinished
        if not data:
            continue
        index = Index.for_text(len(data), count_lines(data) + 1)
        consumed, line, size, sentences, faults = scan(np.frombuffer(data, np.uint8), line, chunk is None, index)
        for fault_line, fault, detail in sorted(index.faults[:faults].tolist()):
            error = DataError(MESSAGES[fault].format(detail), f"{name}:{fault_line}")
            if problems is None:
                raise error
            if fault_line < line:  # the rest will be scanned again
                problems.append(error)
        unfinished = data[consumed:]
        if len(unfinished) > MAX_SENTENCE_BYTES:
            raise DataError("the sentence is longer than 16 MB; split it with blank lines", f"{name}:{line}")
        words = index.bounds[sentences]
        if size:
            yield Corpus(
                text=index.text[:size],
                fields=index.fields[:words],
                heads=index.heads[:words],
                lines=index.lines[:words],
                bounds=index.bounds[: sentences + 1],
                gaps=index.gaps[:sentences],
                source_ids=np.zeros(sentences, np.int32),
                sources=(name,),
            )
