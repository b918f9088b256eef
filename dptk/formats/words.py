"""This module makes a corpus of sentences that were not read from CoNLL."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dptk.corpus.corpus import Corpus
from dptk.corpus.word import Word
from dptk.files.source import Chunk
from dptk.formats.conll.reader import read_conll

_BATCH_WORDS = 5000


class Sentence(NamedTuple):
    words: Sequence[Word]  # at least one, and no more than MAX_WORDS
    comments: str = ""
    analyses: Sequence[tuple[str, str]] = ()  # each word's lemma and features, if the input has any


def _corpus(sentences: Sequence[Sentence], name: str) -> Corpus:
    rows = []
    for words, comments, analyses in sentences:
        rows.append(comments)
        for position, word in enumerate(words, 1):
            head = "_" if word.head is None else word.head
            lemma, features = analyses[position - 1] if analyses else ("_", "_")
            annotation = f"{lemma}\t{word.universal_tag}\t{word.tag}\t{features}\t{head}\t{word.label}"
            rows.append(f"{position}\t{word.form}\t{annotation}\t_\t{word.misc}\n")
        rows.append("\n")
    corpus = Corpus.join(list(read_conll([Chunk("".join(rows).encode(), 1)], name)))
    return replace(corpus, lines=np.array([word.line for sentence in sentences for word in sentence.words], np.int64))


def corpus_batches(sentences: Iterable[Sentence], name: str) -> Iterator[Corpus]:
    batch, size = [], 0
    for sentence in sentences:
        batch.append(sentence)
        size += len(sentence.words)
        if size >= _BATCH_WORDS:
            yield _corpus(batch, name)
            batch, size = [], 0
    if batch:
        yield _corpus(batch, name)
